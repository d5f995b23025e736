import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import { InputError } from '@shared/errors';
import type { Space } from '@shared/geometry/affine';
import { countVoxels } from '@shared/geometry/grid';
import { VOXEL_ARRAYS, type Volume } from '../core/volume/volume';
import { isUsableAffine } from '../io/scans/grid-checks';

/** Throws for a malformed volume from a caller. `file` names its scan in the error. */
export function checkVolume(file: string | undefined, volume: Volume<Space>): void {
  const { shape, affine, data } = volume;
  if (shape?.length !== 3 || !shape.every((size) => Number.isInteger(size) && size > 0)) {
    throw new InputError(createDiagnostic('library.invalid-shape', { file, shape: String(shape) }));
  }
  if (!Object.values(VOXEL_ARRAYS).some((arrayType) => data instanceof arrayType)) {
    throw new InputError(createDiagnostic('library.invalid-data', { file }));
  }
  const voxelCount = countVoxels(volume);
  if (data.length === 0 || data.length % voxelCount !== 0) {
    const parameters = { file, valueCount: data.length, voxelCount };
    throw new InputError(createDiagnostic('library.data-length-mismatch', parameters));
  }
  if (!(affine?.length >= 3) || !isUsableAffine(affine)) {
    throw new InputError(createDiagnostic('library.invalid-affine', { file }));
  }
}
