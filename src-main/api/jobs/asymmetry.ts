import type { AsymmetryOptions } from '@shared/schemas/asymmetry-options';
import { isFunctionalScan, prepareForReference } from '../../workflows/asymmetry/map-reference';
import { loadSurvey, type SurveyRequest } from '../load-survey';
import { exportAsymmetryCall, findAsymmetryCall, mirrorRegionCall } from '@shared/api/asymmetry';
import type { ReviewState } from '@shared/api/reviews';
import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import { InputError } from '@shared/errors';
import { scaleProgress } from '@shared/progress';
import { getReviewReasons } from '@shared/diagnostics/quality';
import { maskMapToOutlines, resampleAsymmetryMap } from '../../core/asymmetry/compare-sides';
import { measureMirroredRegion } from '../../core/asymmetry/mirrored-region';
import { writeScan } from '../../io/scans/write-scan';
import { measureAsymmetry, type Asymmetry } from '../../workflows/asymmetry/asymmetry';
import { createReviewedAlignment } from '../../workflows/alignment/stored-plane';
import { selectScanFrame } from '../scan-frame';
import { createDisplayVolume } from '../display-volume';
import { defineRoute, type JobContext } from '../route';
import { memoiseLatest } from '../memoise-latest';
import { createOutlineMask } from '../../core/asymmetry/adjust-outline';
import {
  applyFindingReview,
  getScanFindingReview,
  type ReviewedAsymmetry,
} from '../../workflows/findings/review-findings';

interface AsymmetryRequest extends SurveyRequest, AsymmetryOptions {
  readonly review: ReviewState;
  readonly frame: number;
}

/** Only a map takes its brain from another of the study's scans without being asked to. */
async function loadAsymmetry(request: AsymmetryRequest, job: JobContext): Promise<Asymmetry> {
  const scan = await job.loadScan(request.scan);
  const reviewedAlignment = createReviewedAlignment(scan, request.review);
  const others = isFunctionalScan(scan, request) ? request.others : [];
  const survey = await loadSurvey(
    prepareForReference(scan, request),
    reviewedAlignment,
    { ...request, others },
    job,
  );
  const referenceAlignment =
    request.review.used === 'manual' ? undefined : survey.reference?.alignment;
  return measureAsymmetry(
    selectScanFrame(scan, request.frame),
    referenceAlignment ?? reviewedAlignment,
    { ...request, survey },
    scaleProgress(job.progress, 0.6, 1),
  );
}

/** The cached measurement, with the edits that the review has for this scan. */
export async function loadReviewedAsymmetry(
  request: AsymmetryRequest,
  job: JobContext,
): Promise<ReviewedAsymmetry> {
  const { review, reference, others, frame, quantity, measure, thresholdPercent } = request;
  const scan = await job.loadScan(request.scan);
  const inputs = [
    createReviewedAlignment(scan, review),
    reference,
    others,
    frame,
    quantity,
    measure,
    thresholdPercent,
  ];
  const asymmetry = await memoiseLatest(job, request.scan, { name: 'asymmetry', inputs }, () =>
    loadAsymmetry(request, job),
  );
  return applyFindingReview(asymmetry, getScanFindingReview(scan, review));
}

export const routes = [
  defineRoute(findAsymmetryCall, async (request, job) => {
    const asymmetry = await loadReviewedAsymmetry(request, job);
    const { result, map, outlines, measuredOutlines, reviewedFindings, isChecked, reviewWarnings } =
      asymmetry;
    const masks = reviewedFindings.map(({ number }, index) =>
      number ? createOutlineMask(outlines, number) : createOutlineMask(measuredOutlines, index + 1),
    );
    return {
      result,
      reviewedFindings,
      isChecked,
      reviewWarnings,
      masks,
      overlay: createDisplayVolume(maskMapToOutlines(map, outlines)),
    };
  }),

  defineRoute(exportAsymmetryCall, async ({ target, product, ...request }, job) => {
    const source = await job.loadScan(request.scan);
    const { result, map, outlines, reviewWarnings } = await loadReviewedAsymmetry(request, job);
    if (result.quality.verdict === 'failed') {
      throw new InputError(
        createDiagnostic('api.export-of-failed-result', {
          file: source.path,
          analysis: 'asymmetry',
        }),
      );
    }
    const volume = product === 'outlines' ? outlines : resampleAsymmetryMap(map, source.volume);
    const { warnings } = await writeScan(job.getTargetPath(target), volume, {
      source,
      force: true,
      inputs: [request.reference?.id, ...request.others].map((id) => id && job.getSourcePath(id)),
    });
    return [...getReviewReasons(result.quality), ...reviewWarnings, ...warnings];
  }),

  defineRoute(mirrorRegionCall, async ({ scan, plane, frame, outline }, job) =>
    measureMirroredRegion(selectScanFrame(await job.loadScan(scan), frame).volume, plane, outline),
  ),
];
