import { computeAutoWindow } from '@shared/scans/auto-window';
import type { Space } from '@shared/geometry/affine';
import { isHounsfield } from '../core/volume/hounsfield';
import { getScaling, type Volume } from '../core/volume/volume';

const BRAIN_WINDOW_HOUNSFIELD = [0, 80] as const;

/**
 * The values to display as black and white. `range` is used if the sampled voxels have no contrast.
 */
export function computeInitialWindow(
  frame: Volume<Space>,
  range: readonly [number, number] = [0, 1],
): readonly [number, number] {
  if (isHounsfield(frame)) return BRAIN_WINDOW_HOUNSFIELD;
  const measured = computeAutoWindow({
    shape: frame.shape,
    data: frame.data,
    ...getScaling(frame),
  });
  return measured ?? [range[0], range[1] > range[0] ? range[1] : range[0] + 1];
}
