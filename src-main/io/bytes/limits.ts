import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import { InputError } from '@shared/errors';
import { MAX_ARRAY_BYTES } from '../../core/volume/size-limit';

/** For plane files, reports and sidecars. Far above any real one, and still fast to parse. */
export const MAX_TEXT_BYTES = 2 ** 26;

/** Rejects invalid or excessive `dimensions`, frames included, before any allocation. */
export function checkVolumeSize(
  file: string | undefined,
  dimensions: readonly number[],
  bytesPerVoxel = 1,
  maxBytes = MAX_ARRAY_BYTES,
): void {
  if (!dimensions.every((count) => Number.isInteger(count) && count > 0)) {
    throw new InputError(createDiagnostic('formats.invalid-size', { file, dimensions }));
  }
  if (dimensions.reduce((product, count) => product * count, bytesPerVoxel) > maxBytes) {
    throw new InputError(
      createDiagnostic('formats.volume-too-large', { file, dimensions, maxBytes }),
    );
  }
}

/** Returns the `value` of a header field if it is an integer from `min` to `max`. */
export function checkFieldRange(
  file: string,
  field: string,
  value: number,
  [min, max]: readonly [min: number, max: number],
): number {
  if (Number.isInteger(value) && value >= min && value <= max) return value;
  throw new InputError(
    createDiagnostic('formats.header-field-out-of-range', { file, field, value, min, max }),
  );
}
