import type { Space } from '@shared/geometry/affine';
import { countVoxels } from '@shared/geometry/grid';
import type { Interpolation } from '@shared/scans/interpolation';
import type { ScanKind } from '@shared/scans/scan-kind';
import { isHounsfield } from '../volume/hounsfield';
import { countFrames, type Volume } from '../volume/volume';
import { findThickSliceAxis } from './slice-axis';

/**
 * `guided` follows the anatomy between thick slices, and `morphed` the outlines of labels. Both
 * need a volume for which `findThickSliceAxis` finds an axis.
 */
export type InterpolationMethod = Exclude<Interpolation, 'auto'> | 'guided' | 'morphed';

/** Thick-slice methods hold a whole frame in the kernels' memory, so larger ones do without. */
const MAX_THICK_SLICE_VOXELS = 2 ** 27;

/** The method for a requested interpolation. With `auto`, CT never overshoots. */
export function selectInterpolationMethod(
  volume: Volume<Space>,
  kind: ScanKind,
  requested: Interpolation = 'auto',
  frameCount = countFrames(volume),
): InterpolationMethod {
  if (requested !== 'auto') return requested;
  const hasThickSlices =
    findThickSliceAxis(volume) !== undefined && countVoxels(volume) <= MAX_THICK_SLICE_VOXELS;
  if (kind === 'labels') return hasThickSlices ? 'morphed' : 'nearest';
  // Each frame would get its own displacements, and a voxel's frames would then sample different tissue.
  // Without Hounsfield units, `guided` cannot tell bone from brain, and uses a cubic.
  const isGuidable = kind === 'intensities' && frameCount === 1 && !volume.isUncalibratedCt;
  if (hasThickSlices && isGuidable) return 'guided';
  // A cubic overshoots: in CT that looks like air or blood, and a tensor can become indefinite.
  const isCt = isHounsfield(volume) || volume.isUncalibratedCt;
  return isCt || kind === 'tensors' ? 'linear' : 'cubic';
}
