// Simulates a chronic infarct in a healthy T1: an irregular cavity of fluid with a gliotic rim.
import { composeAffines, invertAffine, transformPoint } from '@shared/geometry/affine';
import { unravelIndex } from '@shared/geometry/grid';
import { clamp, type Vec3 } from '@shared/geometry/vector';
import {
  MIN_WHITE_MATTER_T1,
  resampleAtlas,
  type PlacedTemplate,
} from '../../src-main/core/brain/atlas';
import { median } from '../../src-main/core/statistics';
import { createMaskFromIndices, sampleVoxelIndices } from '../../src-main/core/volume/masks';
import { toImage, type Image, type Mask, type Volume } from '../../src-main/core/volume/volume';

export interface InfarctSite {
  /** An ellipsoid in the right half of the template. */
  readonly centre: Vec3;
  readonly radiiMm: Vec3;
}

export const INFARCT_SITES = {
  'middle cerebral territory': { centre: [50, -15, 15], radiiMm: [30, 48, 28] },
  frontal: { centre: [45, 18, 25], radiiMm: [22, 22, 20] },
  parietal: { centre: [42, -55, 40], radiiMm: [22, 22, 22] },
  occipital: { centre: [16, -82, 4], radiiMm: [14, 24, 16] },
} as const satisfies Record<string, InfarctSite>;

/** As fractions of white matter's signal. */
const FLUID_SIGNAL = 0.25;
const GLIOSIS_SIGNAL = 0.75;
/** The outer part of the radius over which the signal rises from fluid to gliosis. */
const RIM_FRACTION = 0.4;

export function simulateChronicInfarct(
  healthy: Volume,
  placed: PlacedTemplate,
  { centre, radiiMm }: InfarctSite,
  side: 'left' | 'right',
): { volume: Image; lesion: Mask } {
  const volume = toImage(healthy);
  const { data } = volume;
  const { depthMm, t1 } = resampleAtlas(placed, volume);
  const white = median(
    sampleVoxelIndices(
      volume,
      50_000,
      (index) => depthMm[index] > 10 && t1[index] > MIN_WHITE_MATTER_T1,
    ).map((index) => data[index]),
  );
  const templateFromVoxel = composeAffines(invertAffine(placed.worldFromTemplate), volume.affine);
  const indices: number[] = [];
  for (let index = 0; index < data.length; index++) {
    if (depthMm[index] < 0) continue;
    const [x, y, z] = transformPoint(templateFromVoxel, unravelIndex(volume, index));
    const offsets = [side === 'right' ? x : -x, y, z].map(
      (position, axis) => (position - centre[axis]) / radiiMm[axis],
    );
    const radius =
      Math.hypot(...offsets) + 0.15 * Math.sin(x / 5 + z / 7) * Math.sin(y / 6 - z / 4);
    if (radius > 1) continue;
    const signal =
      GLIOSIS_SIGNAL - (GLIOSIS_SIGNAL - FLUID_SIGNAL) * clamp((1 - radius) / RIM_FRACTION, 0, 1);
    data[index] = Math.min(data[index], signal * white);
    indices.push(index);
  }
  return { volume, lesion: createMaskFromIndices(volume, indices) };
}
