import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import { InputError } from '@shared/errors';
import { scaleProgress, type Progress } from '@shared/progress';
import type { Quality } from '@shared/diagnostics/quality';
import { extractBrain } from '../../core/brain/extract';
import { surveyHead } from '../../core/brain/survey';
import { findPlane } from '../../core/plane/find-plane';
import { computeReferenceFrame } from '../../core/volume/reference-frame';
import type { Mask } from '../../core/volume/volume';
import type { Scan } from '../../io/scans/scan';
import { placeTemplate } from '../alignment/place-template';

/** The brain mask that the rays of surface matching end on. */
export async function segmentBrainSurface(
  scan: Scan,
  progress: Progress,
): Promise<{ mask: Mask; quality: Quality }> {
  const volume = computeReferenceFrame(scan.volume);
  const { plane } = findPlane(volume, {}, scaleProgress(progress, 0, 0.3));
  const placed = await placeTemplate(volume, plane, scaleProgress(progress, 0.3, 0.7));
  progress('Finding the brain', 0.7);
  const { workingMask: mask, quality } = extractBrain(volume, surveyHead(volume, placed));
  if (quality.verdict !== 'failed') return { mask, quality };
  throw new InputError(
    createDiagnostic('brain.surface-not-found', {
      file: scan.path,
      cause: quality.reasons[0],
    }),
  );
}
