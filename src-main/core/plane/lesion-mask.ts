// A large lesion is symmetric about planes of its own, so the mirror search must not compare it.
import type { Plane } from '@shared/geometry/plane';
import { cropVolume } from '../volume/boxes';
import { computeMaskVolumeMm3, sampleMaskPositions, subtractMasks } from '../volume/masks';
import { dilate, erode } from '../volume/morphology';
import { thresholdImage, type Mask } from '../volume/volume';
import { getMaskBox, type Head } from './head';
import type { IntensityWindow } from './intensity';
import { measureMirroredFraction } from './positions';

/** Fat, vessels and the CSF of most heads are outliers too, but are thinner than twice this. */
const MIN_LESION_RADIUS_MM = 8;
/** Covers the partial-volume voxels at a lesion's boundary. */
const BOUNDARY_MM = 4;
/** A lesion with a smaller eroded core is a minor outlier in the fit, and not worth excluding. */
const MIN_CORE_MM3 = 4000;
/** A lesion of one hemisphere that crosses the midline mirrors less of itself than this. */
const MIN_SYMMETRIC_FRACTION = 0.85;
const SAMPLE_COUNT = 300;

export interface LargeLesion {
  readonly mask: Mask;
  /** The plane of surface matching, about which the lesion is asymmetric. */
  readonly outlinePlane: Plane;
}

/**
 * The thick regions of the head whose intensities are outside the tissue's window. The result is
 * undefined if there are none, or if they are symmetric about the outline's plane, as large
 * ventricles and the inserts of a phantom are.
 */
export function segmentLargeLesions(
  head: Head,
  window: IntensityWindow,
  findOutlinePlane: () => Plane,
): LargeLesion | undefined {
  const values = cropVolume(head.coarse, getMaskBox(head.coarse));
  const outliers = subtractMasks(head.mask, thresholdImage(values, ...window));
  const core = erode(outliers, MIN_LESION_RADIUS_MM);
  if (computeMaskVolumeMm3(core) < MIN_CORE_MM3) return undefined;
  const lesions = dilate(core, MIN_LESION_RADIUS_MM + BOUNDARY_MM);
  const outlinePlane = findOutlinePlane();
  const positions = new Float32Array(sampleMaskPositions(core, SAMPLE_COUNT));
  const mirroredFraction = measureMirroredFraction(positions, lesions, outlinePlane);
  return mirroredFraction < MIN_SYMMETRIC_FRACTION ? { mask: lesions, outlinePlane } : undefined;
}
