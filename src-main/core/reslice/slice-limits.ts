import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import { InputError } from '@shared/errors';
import type { Space } from '@shared/geometry/affine';
import { getSpacingMm, type Grid } from '@shared/geometry/grid';

/** A whole body in 0.5 mm slices has fewer. Each slice becomes a file. */
const BASE_MAX_SLICE_COUNT = 4096;
/** A slab is sampled once for each source slice in it, so this bounds the work for one slice. */
const MAX_SAMPLES_PER_SLICE = 10_000;

/** Rejects a thickness that is out of proportion to `source`, before anything is resampled. */
export function checkSliceThickness(
  source: Grid<Space>,
  thicknessMm: number,
  sliceCount: number,
): void {
  const maxCount = Math.max(BASE_MAX_SLICE_COUNT, 2 * Math.max(...source.shape));
  if (sliceCount > maxCount) {
    throw new InputError(
      createDiagnostic('dicom-export.too-many-slices', { thicknessMm, sliceCount, maxCount }),
    );
  }
  const maxMm = MAX_SAMPLES_PER_SLICE * Math.min(...getSpacingMm(source));
  if (thicknessMm > maxMm) {
    throw new InputError(createDiagnostic('dicom-export.slice-too-thick', { thicknessMm, maxMm }));
  }
}
