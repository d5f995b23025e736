// Applies a reader's edits to the findings. The window, the report and a batch all use this.
import type { ReviewState } from '@shared/api/reviews';
import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import { transformPoint } from '@shared/geometry/affine';
import { createReflection } from '@shared/geometry/plane';
import type { Progress } from '@shared/progress';
import type { AlignmentResult } from '@shared/results/alignment-result';
import type { Finding } from '@shared/results/asymmetry-result';
import {
  createStoredFindings,
  getFindingReview,
  isEdited,
  isFindingReviewCurrent,
  type FindingReviewStatus,
  type ReviewedFinding,
} from '@shared/results/reviewed-findings';
import type { FindingEdit, FindingReview } from '@shared/schemas/finding-review';
import { createOutlineMask, listOutlineVoxels } from '../../core/asymmetry/adjust-outline';
import { findNearestPoint, type OutlineLabels } from '../../core/asymmetry/outlines';
import { convertVoxelsToMl } from '../../core/volume/masks';
import { countFrames, createVolume, getFrame } from '../../core/volume/volume';
import type { Scan } from '../../io/scans/scan';
import { computeFingerprint } from '../../io/store/fingerprint';
import { measureAsymmetry, type Asymmetry, type AsymmetryInputs } from '../asymmetry/asymmetry';

/** `result` and `outlines` omit the dismissed findings, and number the others consecutively. */
export interface ReviewedAsymmetry extends Asymmetry, FindingReviewStatus {
  /** Before the edits. Its labels follow the order of `reviewedFindings`. */
  readonly measuredOutlines: OutlineLabels;
}

export const getScanFindingReview = (
  scan: Scan,
  review: Pick<ReviewState, 'findingReviews'>,
): FindingReview | undefined =>
  review.findingReviews &&
  getFindingReview(review, computeFingerprint(scan.volume, scan.run?.frames));

/** An enlarged outline takes no voxel from another finding that is reported. */
function applyEdits(
  { result, outlines: measuredOutlines }: Asymmetry,
  edits: readonly FindingEdit[],
): { reportedFindings: (Finding | undefined)[]; outlines: OutlineLabels } {
  const measuredLabels = measuredOutlines.data;
  const labels = new Uint16Array(measuredLabels.length);
  let findingCount = 0;
  const reportedFindings = result.findings.map((finding, index): Finding | undefined => {
    const { isDismissed, marginMm } = edits[index];
    if (isDismissed) return undefined;
    const isAvailable = (voxel: number): boolean =>
      labels[voxel] === 0 &&
      ([0, index + 1].includes(measuredLabels[voxel]) ||
        edits[measuredLabels[voxel] - 1].isDismissed);
    const mask = createOutlineMask(measuredOutlines, index + 1, marginMm);
    const voxels = listOutlineVoxels(measuredOutlines, mask).filter(isAvailable);
    if (voxels.length === 0) return undefined;
    findingCount++;
    for (const voxel of voxels) labels[voxel] = findingCount;
    if (marginMm === 0) return finding;
    const volumeMl = convertVoxelsToMl(measuredOutlines, voxels.length);
    const centre = findNearestPoint(measuredOutlines, voxels, finding.centre);
    const mirrorCentre = transformPoint(createReflection(result.plane), centre);
    // The low-flow volume was measured in the original outline, and does not describe this one.
    return { ...finding, volumeMl, centre, mirrorCentre, lowFlowMl: undefined };
  });
  return { reportedFindings, outlines: createVolume(measuredOutlines, labels) };
}

export function applyFindingReview(
  asymmetry: Asymmetry,
  review?: FindingReview,
): ReviewedAsymmetry {
  const { result } = asymmetry;
  const edits = createStoredFindings(result.findings, review);
  const editCount = edits.filter(isEdited).length;
  const { reportedFindings, outlines } =
    editCount > 0
      ? applyEdits(asymmetry, edits)
      : { reportedFindings: result.findings, outlines: asymmetry.outlines };
  const findings = reportedFindings.filter((finding) => finding !== undefined);
  const reviewedFindings = result.findings.map((measured, index): ReviewedFinding => {
    const { isDismissed, marginMm } = edits[index];
    const reported = reportedFindings[index];
    return {
      measured,
      reported,
      number: reported && findings.indexOf(reported) + 1,
      isDismissed,
      marginMm,
    };
  });
  const isChecked = !!review && isFindingReviewCurrent(review, result.findings, result.plane);
  const unmatchedCount = (review?.findings.filter(isEdited).length ?? 0) - editCount;
  return {
    ...asymmetry,
    result: { ...result, findings },
    outlines,
    measuredOutlines: asymmetry.outlines,
    reviewedFindings,
    isChecked,
    reviewWarnings: [
      ...(review && !isChecked ? [createDiagnostic('finding-review.outdated')] : []),
      ...(unmatchedCount > 0
        ? [createDiagnostic('finding-review.edits-unmatched', { count: unmatchedCount })]
        : []),
    ],
  };
}

/** As `measureAsymmetry`, with the options and the edits that `review` has for this scan. */
export async function measureReviewedAsymmetry(
  scan: Scan,
  alignment: AlignmentResult,
  review: Pick<ReviewState, 'findingReviews'>,
  options: AsymmetryInputs = {},
  progress?: Progress,
): Promise<ReviewedAsymmetry> {
  const findingReview = getScanFindingReview(scan, review);
  const { frame, ...storedOptions } = findingReview?.options ?? {};
  const hasFrame = frame !== undefined && frame < countFrames(scan.volume);
  const measuredScan = hasFrame ? { ...scan, volume: getFrame(scan.volume, frame) } : scan;
  const asymmetry = await measureAsymmetry(
    measuredScan,
    alignment,
    { ...options, ...storedOptions },
    progress,
  );
  return applyFindingReview(asymmetry, findingReview);
}
