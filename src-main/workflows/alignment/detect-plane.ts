import { createDiagnostic, type Diagnostic } from '@shared/diagnostics/diagnostic';

import { InputError, withFileContext } from '@shared/errors';
import type { PlaneOptions, PlaneQuality, PlaneResult } from '@shared/results/plane-result';
import { scaleProgress, ignoreProgress, type Progress } from '@shared/progress';
import { getReviewReasons, withReviewReasons } from '@shared/diagnostics/quality';
import { findPlane } from '../../core/plane/find-plane';
import type { RegionOfInterest } from '../../core/volume/region-of-interest';
import { computeReferenceFrame } from '../../core/volume/reference-frame';
import { getScanKind } from '../../io/scans/classify-scan';
import { checkCtUnits } from '../../io/scans/ct-units';
import type { Scan } from '../../io/scans/scan';

/** Review reasons if the file leaves left and right uncertain. */
export function checkScanOrientation({ orientationKnown, mirroredHeader }: Scan): Diagnostic[] {
  if (!orientationKnown) return [createDiagnostic('alignment.orientation-unknown')];
  return mirroredHeader ? [createDiagnostic('alignment.orientation-conflict')] : [];
}

/** For a result that names a side. The plane itself is as valid on a mirror image. */
export const checkMirrorImage = ({ mirrored }: Scan): Diagnostic[] =>
  mirrored ? [createDiagnostic('alignment.mirror-image')] : [];

/** False for PET and SPECT, which show uptake and no falx. */
export const showsAnatomy = ({ modality }: Pick<Scan, 'modality'>): boolean =>
  modality !== 'PT' && modality !== 'NM';

/** Adds the scan's own review reasons. The shift inherits those of the plane that it rests on. */
export function withScanReviewReasons(
  scan: Scan,
  result: PlaneResult,
  reviewReasons: readonly Diagnostic[] = [],
): PlaneResult {
  const { midlineShift: shift, ...plane } = result;
  const quality = withReviewReasons(result.quality, [
    getScanKind(scan) === 'labels' && createDiagnostic('labels.plane-from-label-map'),
    ...checkScanOrientation(scan),
    ...reviewReasons,
  ]);
  if (!shift || quality.verdict === 'failed') return { ...plane, quality };
  const midlineShift = {
    ...shift,
    quality: withReviewReasons(shift.quality, [
      ...getReviewReasons(quality),
      ...checkMirrorImage(scan),
      ...checkCtUnits(scan),
    ]),
  };
  return { ...plane, quality, midlineShift };
}

/** If detection within a mask or a box is not `ok`, that region is the most likely cause. */
function withRegionHint(quality: PlaneQuality, { mask, box }: RegionOfInterest): PlaneQuality {
  if (quality.verdict === 'ok' || !(mask ?? box)) return quality;
  const hint = createDiagnostic('alignment.region-restricted', { region: box ? 'box' : 'mask' });
  return { ...quality, reasons: [...quality.reasons, hint] };
}

/** Detects the symmetry plane of a loaded scan. */
export async function detectPlane(
  scan: Scan,
  options: Partial<PlaneOptions> & RegionOfInterest & { readonly tracesFissure?: boolean } = {},
  progress: Progress = ignoreProgress,
): Promise<PlaneResult> {
  if (scan.volume.shape.includes(1)) {
    throw new InputError(createDiagnostic('alignment.single-slice', { file: scan.path }));
  }
  const brain =
    options.surface === 'brain'
      ? await (
          await import('../brain/brain-surface')
        ).segmentBrainSurface(scan, scaleProgress(progress, 0, 0.8))
      : undefined;
  const searchProgress = brain ? scaleProgress(progress, 0.8, 1) : progress;
  const result = await withFileContext(scan.path, () =>
    findPlane(
      computeReferenceFrame(scan.volume),
      {
        ...options,
        brain: brain?.mask,
        tracesFissure: options.tracesFissure ?? showsAnatomy(scan),
      },
      searchProgress,
    ),
  );
  // The automatic method only starts from the surface, so an uncertain surface does not affect it.
  const dependsOnBrain = result.method !== 'auto' && brain?.quality.verdict === 'review';
  const reviewReasons = dependsOnBrain ? brain.quality.reasons : [];
  return withScanReviewReasons(
    scan,
    { ...result, quality: withRegionHint(result.quality, options) },
    reviewReasons,
  );
}
