import { ignoreProgress, scaleProgress, type Progress } from '@shared/progress';
import type { AlignmentResult } from '@shared/results/alignment-result';
import { surveyHead, type HeadSurvey } from '../../core/brain/survey';
import { computeReferenceFrame } from '../../core/volume/reference-frame';
import type { Scan } from '../../io/scans/scan';
import { placeTemplate } from '../alignment/place-template';

/** Registers the template and measures the tissues. It is slow and independent of the options. */
export async function surveyScan(
  { volume }: Scan,
  { plane }: Pick<AlignmentResult, 'plane'>,
  progress: Progress = ignoreProgress,
): Promise<HeadSurvey> {
  const referenceFrame = computeReferenceFrame(volume);
  const placed = await placeTemplate(referenceFrame, plane, scaleProgress(progress, 0, 0.7));
  progress('Measuring the tissues', 0.7);
  return surveyHead(referenceFrame, placed);
}
