import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import { createQuality, type Quality } from '@shared/diagnostics/quality';
import type { InpaintMeasurements } from '@shared/results/inpaint-result';

/** A mask that only touches the midline has a few voxels across it. */
const MAX_MINOR_FRACTION = 0.02;

export function assessInpainting({
  lesionMl,
  leftMl,
  rightMl,
  interpolatedMl,
}: InpaintMeasurements): Quality {
  const maxMinorMl = MAX_MINOR_FRACTION * lesionMl;
  return createQuality(
    [
      Math.min(leftMl, rightMl) > maxMinorMl &&
        createDiagnostic('inpaint.both-sides', { leftMl, rightMl }),
      interpolatedMl > maxMinorMl &&
        createDiagnostic('inpaint.no-counterpart', {
          interpolatedMl,
          fraction: interpolatedMl / lesionMl,
        }),
    ],
    [createDiagnostic('inpaint.filled')],
  );
}
