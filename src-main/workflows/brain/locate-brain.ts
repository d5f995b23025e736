// The template's fit to a scan or to its reference, for the analyses that need no survey of the tissues.
import { scaleProgress, type Progress } from '@shared/progress';
import type { AlignmentResult } from '@shared/results/alignment-result';
import { computeReferenceFrame } from '../../core/volume/reference-frame';
import type { Scan } from '../../io/scans/scan';
import { placeTemplate } from '../alignment/place-template';
import type { ScanDescriptor } from '../discovery/scan-descriptor';
import {
  findOtherStudyScans,
  selectBestSurvey,
  surveyScanOrReference,
  type BrainSurvey,
} from './brain-reference';
import { surveyHead } from '../../core/brain/survey';

export type LocatedBrain = Pick<BrainSurvey, 'placed' | 'reference'>;

export const locateBrain = async (
  { volume }: Scan,
  { plane }: Pick<AlignmentResult, 'plane'>,
  progress?: Progress,
): Promise<LocatedBrain> => ({
  placed: await placeTemplate(computeReferenceFrame(volume), plane, progress),
});

/** As `selectBestSurvey`. The scan itself is surveyed only if there is another to compare it with. */
export const selectBestLocatedBrain = async (
  scan: Scan,
  own: LocatedBrain,
  others: readonly ScanDescriptor[],
  progress: Progress,
): Promise<LocatedBrain> =>
  others.length === 0
    ? own
    : selectBestSurvey(
        scan,
        surveyHead(computeReferenceFrame(scan.volume), own.placed),
        others,
        progress,
      );

/** Selects the same scan as `surveyScanOrReference`. */
export async function locateBrainInScanOrReference(
  scan: Scan,
  alignment: Pick<AlignmentResult, 'plane'>,
  referenceName: string | false | undefined,
  progress: Progress,
): Promise<LocatedBrain> {
  if (referenceName) return surveyScanOrReference(scan, alignment, referenceName, progress);
  const own = await locateBrain(scan, alignment, scaleProgress(progress, 0, 0.4));
  const searchesStudy = referenceName === undefined && scan.format === 'dicom';
  const others = searchesStudy ? await findOtherStudyScans(scan, [scan.path]) : [];
  return selectBestLocatedBrain(scan, own, others, scaleProgress(progress, 0.4, 1));
}
