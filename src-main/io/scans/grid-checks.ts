import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import { InputError } from '@shared/errors';
import { getColumn, computeDeterminant, type Affine } from '@shared/geometry/affine';
import { norm } from '@shared/geometry/vector';

/** A voxel size below a nanometre or above a kilometre indicates a corrupt header. */
const SPACING_RANGE_MM = [1e-6, 1e6];
const MAX_ORIGIN_DISTANCE_MM = 1e9;
/** A voxel's volume relative to an unsheared one. The steepest gantry tilt gives 0.87. */
const MIN_VOXEL_VOLUME_FRACTION = 1e-3;

/** Whether an affine is finite, non-singular and of a plausible scale. */
export function isUsableAffine(affine: Affine): boolean {
  const [x, y, z, origin] = [0, 1, 2, 3].map((index) => norm(getColumn(affine, index)));
  return (
    [x, y, z].every((size) => size >= SPACING_RANGE_MM[0] && size <= SPACING_RANGE_MM[1]) &&
    origin <= MAX_ORIGIN_DISTANCE_MM &&
    Math.abs(computeDeterminant(affine)) >= MIN_VOXEL_VOLUME_FRACTION * x * y * z
  );
}

/** The description of an output whose source had no orientation. */
export const LATERALITY_UNKNOWN_MARK = 'Midplane: left and right unknown';

export const createSingularAffineError = (file: string): InputError =>
  new InputError(createDiagnostic('formats.singular-affine', { file }));
