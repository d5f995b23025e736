import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import { getReviewReasons, withReviewReasons } from '@shared/diagnostics/quality';
import type { Progress } from '@shared/progress';
import { fitMirrorImage, type SurfaceMirrorFit } from '../../core/body/mirror/mirror';
import { assessOrgan, type OrientedOrgan } from '../../core/body/oriented-organ';

/**
 * Fits the mirror image of `healthy` to `other`, or without `other` to itself. The verdict includes
 * the review reasons of both organs, because two truncated bones can fit well.
 */
export function mirrorOrgan(
  healthy: OrientedOrgan,
  other: OrientedOrgan | undefined,
  progress: Progress,
): SurfaceMirrorFit {
  const fit = fitMirrorImage(healthy, other ?? healthy, progress);
  const otherReasons = other ? getReviewReasons(assessOrgan(other)) : [];
  const quality = withReviewReasons(fit.measurements.quality, [
    ...getReviewReasons(assessOrgan(healthy)),
    ...otherReasons.map((cause) => createDiagnostic('body.other-side', { cause })),
  ]);
  return { ...fit, measurements: { ...fit.measurements, quality } };
}
