import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import { InputError } from '@shared/errors';
import { countVoxels } from '@shared/geometry/grid';
import { createVolume, getScaling, type Mask, type Volume } from '../volume/volume';
import { findLabelValues } from '../volume/labels';

/** Overlapping segments are stored in several frames, so a voxel counts if it passes in any frame. */
function createMaskWhere(volume: Volume, predicate: (value: number) => boolean): Mask {
  const { slope, intercept } = getScaling(volume);
  const frameSize = countVoxels(volume);
  const { data } = volume;
  const mask = new Uint8Array(frameSize);
  for (let first = 0; first < data.length; first += frameSize) {
    for (let voxel = 0; voxel < frameSize; voxel++)
      if (predicate(data[first + voxel] * slope + intercept)) mask[voxel] = 1;
  }
  return createVolume(volume, mask);
}

export function createLabelMask(map: Volume, label: number): Mask {
  const mask = createMaskWhere(map, (value) => Math.abs(value - label) < 0.5);
  if (mask.data.includes(1)) return mask;
  const labels = findLabelValues(map) ?? [];
  throw new InputError(createDiagnostic('body.label-absent', { label, labels }));
}

/** Every labelled voxel; or, in a mask with soft edges, those above half its highest value. */
export function binariseMask(volume: Volume): Mask {
  const { slope, intercept } = getScaling(volume);
  let maxValue = 0;
  if (!findLabelValues(volume)) {
    for (let voxel = 0, count = countVoxels(volume); voxel < count; voxel++) {
      maxValue = Math.max(maxValue, volume.data[voxel] * slope + intercept || 0);
    }
  }
  const mask = createMaskWhere(volume, (value) => value > maxValue / 2);
  if (mask.data.includes(1)) return mask;
  throw new InputError(createDiagnostic('body.mask-empty'));
}

/** The mask of `label`, or of every marked voxel if `label` is undefined. */
export const extractMask = (volume: Volume, label?: number): Mask =>
  label === undefined ? binariseMask(volume) : createLabelMask(volume, label);
