import { scaleProgress } from '@shared/progress';
import type { AlignmentResult } from '@shared/results/alignment-result';
import type { Scan } from '../io/scans/scan';
import {
  findOtherStudyScans,
  selectBestSurvey,
  surveyReference,
  type BrainSurvey,
} from '../workflows/brain/brain-reference';
import { surveyScan } from '../workflows/brain/survey-scan';
import type { ScanDescriptor } from '../workflows/discovery/scan-descriptor';
import { memoiseLatest } from './memoise-latest';
import type { JobContext } from './route';

export interface SurveyRequest {
  readonly scan: string;
  readonly reference?: { readonly id: string; readonly label: string };
  readonly others: readonly string[];
}

/**
 * The label that the series list shows. A path is not used, because it can identify the patient.
 */
const getSeriesLabel = ({ header, series }: ScanDescriptor): string =>
  header.description ?? `Series ${series}`;

/** The cached survey of the requested reference, or of the most suitable scan of the study. */
export async function loadSurvey(
  scan: Scan,
  alignment: AlignmentResult,
  request: SurveyRequest,
  job: JobContext,
): Promise<BrainSurvey> {
  const { scan: id, reference, others } = request;
  const progress = scaleProgress(job.progress, 0, 0.6);
  if (reference) {
    return memoiseLatest(job, id, { name: 'reference', inputs: reference }, async () =>
      surveyReference(scan, await job.loadScan(reference.id), reference.label, progress),
    );
  }
  const ownSurvey = await memoiseLatest(job, id, { name: 'survey', inputs: alignment.plane }, () =>
    surveyScan(scan, alignment, progress),
  );
  if (others.length === 0) return ownSurvey;
  return memoiseLatest(
    job,
    id,
    { name: 'best survey', inputs: [alignment.plane, others] },
    async () => {
      const otherPaths = new Set(others.map((other) => job.getSourcePath(other)));
      return selectBestSurvey(
        scan,
        ownSurvey,
        await findOtherStudyScans(scan, [...otherPaths]),
        progress,
        getSeriesLabel,
      );
    },
  );
}
