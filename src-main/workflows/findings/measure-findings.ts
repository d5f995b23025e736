// Measures what the option `findings` sends to an archive.
import type { ReviewState } from '@shared/api/reviews';
import {
  createDiagnostic,
  excludeDiagnostics,
  hasCode,
  type Diagnostic,
} from '@shared/diagnostics/diagnostic';
import type { FindingsMeasurement } from '@shared/diagnostics/messages/findings';
import {
  createQuality,
  getReviewReasons,
  withReviewReasons,
  type Quality,
} from '@shared/diagnostics/quality';
import { InputError } from '@shared/errors';
import { ignoreProgress, scaleProgress, type Progress } from '@shared/progress';
import type { AlignmentResult } from '@shared/results/alignment-result';
import type { Finding } from '@shared/results/asymmetry-result';
import type { RegionResult } from '@shared/results/region-result';
import { createOutlinedMask, type OutlineLabels } from '../../core/asymmetry/outlines';
import type { LabelVolume } from '../../core/registration/displacement-field';
import { downsample } from '../../core/volume/downsample';
import { isHounsfield } from '../../core/volume/hounsfield';
import { computeReferenceFrame } from '../../core/volume/reference-frame';
import type { Scan } from '../../io/scans/scan';
import type { OutlinedFindings } from '../asymmetry/asymmetry-picture';
import { locateBrain, type LocatedBrain } from '../brain/locate-brain';
import { measureTemplateRegions, type RegionMeasurement } from '../regions/measure-regions';
import { measureReportedShift, type ReportedShift } from './reported-shift';
import { measureReviewedAsymmetry } from './review-findings';

/** How far a measurement can be trusted. */
export interface Assessment {
  readonly quality: Quality;
  /** Whether a person accepted a review that showed this measurement. */
  readonly isChecked: boolean;
}

export interface StudyFindings {
  readonly alignment: Pick<AlignmentResult, 'plane' | 'pitchDeg'> & Assessment;
  /** Absent for a scan that shows no anatomy. */
  readonly shift?: ReportedShift & Assessment;
  readonly asymmetry: OutlinedFindings & Assessment;
  readonly regions: { readonly result: RegionResult; readonly labels?: LabelVolume } & Assessment;
}

/** A scan that cannot be measured is still straightened, so its error is a result. */
export type FindingsOutcome = StudyFindings | { readonly error: Diagnostic };

export type FindingsReview = Pick<
  ReviewState,
  'decision' | 'measuredShift' | 'correctedShift' | 'findingReviews'
>;

/** The template is no finer than this, and finer voxels would take several times as long. */
const MIN_REGION_SPACING_MM = 1;

/** The regions, with the findings' outlines as their lesion mask. */
function measureFindingRegions(
  scan: Scan,
  brain: LocatedBrain,
  alignment: AlignmentResult,
  outlines: OutlineLabels,
  progress: Progress,
): Promise<RegionMeasurement> {
  const frame = computeReferenceFrame(scan.volume);
  const volume = { ...downsample(frame, MIN_REGION_SPACING_MM), hounsfield: isHounsfield(frame) };
  const mask = createOutlinedMask(outlines, volume);
  const lesion = mask.data.includes(1) ? mask : undefined;
  return measureTemplateRegions(
    { ...scan, volume, acquired: undefined },
    brain,
    alignment,
    { lesion },
    progress,
  );
}

async function measureAll(
  scan: Scan,
  alignment: AlignmentResult,
  review: FindingsReview,
  progress: Progress,
): Promise<StudyFindings> {
  const isAccepted = review.decision === 'accepted';
  const shift = await measureReportedShift(
    scan,
    alignment,
    review,
    scaleProgress(progress, 0, 0.2),
  );
  const brain = await locateBrain(scan, alignment, scaleProgress(progress, 0.2, 0.4));
  const { result, outlines, isChecked, reviewWarnings, reviewedFindings } =
    await measureReviewedAsymmetry(
      scan,
      alignment,
      review,
      { survey: brain },
      scaleProgress(progress, 0.4, 0.7),
    );
  const regions = await measureFindingRegions(
    scan,
    brain,
    alignment,
    outlines,
    scaleProgress(progress, 0.7, 1),
  );
  const { plane, pitchDeg, quality } = alignment;
  const showedShift = Boolean(review.correctedShift ?? review.measuredShift);
  return {
    alignment: { plane, pitchDeg, quality, isChecked: isAccepted },
    shift: shift && { ...shift, isChecked: isAccepted && showedShift },
    asymmetry: {
      result,
      outlines,
      dismissedCount: reviewedFindings.filter(({ isDismissed }) => isDismissed).length,
      quality: withReviewReasons(result.quality, reviewWarnings),
      isChecked: isAccepted && isChecked,
    },
    regions: {
      result: regions.result,
      labels: regions.labels,
      quality: regions.result.quality,
      isChecked: false,
    },
  };
}

/** A shift in `review` is reported as it is, and its edits of the findings are applied. `alignment` must have a plane. */
export async function measureFindings(
  scan: Scan,
  alignment: AlignmentResult,
  review: FindingsReview = { decision: 'undecided' },
  progress: Progress = ignoreProgress,
): Promise<FindingsOutcome> {
  try {
    return await measureAll(scan, alignment, review, progress);
  } catch (error) {
    if (error instanceof InputError) return { error: error.diagnostic };
    throw error;
  }
}

const checkFindingSide = ({ sideCertain }: Finding, index: number): Diagnostic | false =>
  !sideCertain && createDiagnostic('findings.side-uncertain', { findingNumber: index + 1 });

/** The assessment of the finding at `index`. */
export const assessFinding = (
  { result, quality, isChecked }: StudyFindings['asymmetry'],
  index: number,
): Assessment => ({
  quality: withReviewReasons(quality, [checkFindingSide(result.findings[index], index)]),
  isChecked,
});

/**
 * `review` if the shift or the findings failed or are in doubt, for a reason that the plane does not
 * have. The regions do not count: any large lesion puts them in doubt, and must not delay its study.
 */
export function assessFindings(findings: FindingsOutcome): Quality {
  if ('error' in findings)
    return createQuality(
      [createDiagnostic('findings.not-measured', { cause: findings.error })],
      [],
    );
  const planeReasons = findings.alignment.quality.reasons;
  const checkMeasurement = (measurement: FindingsMeasurement): Diagnostic[] => {
    const quality = findings[measurement]?.quality;
    return excludeDiagnostics(quality ? getReviewReasons(quality) : [], planeReasons)
      .filter((cause) => !hasCode(cause, 'alignment.plane-needs-review'))
      .map((cause) => createDiagnostic('findings.needs-review', { measurement, cause }));
  };
  return createQuality(
    [
      ...checkMeasurement('shift'),
      ...checkMeasurement('asymmetry'),
      ...findings.asymmetry.result.findings.map(checkFindingSide),
    ],
    [createDiagnostic('findings.measured')],
  );
}
