import { exportRegionsCall, measureRegionsCall } from '@shared/api/regions';
import type { ReviewState } from '@shared/api/reviews';
import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import { getReviewReasons } from '@shared/diagnostics/quality';
import { InputError } from '@shared/errors';
import { getSpacingMm } from '@shared/geometry/grid';
import { vec3 } from '@shared/geometry/vector';
import { scaleProgress } from '@shared/progress';
import type { LabelVolume } from '../../core/registration/displacement-field';
import { resample } from '../../core/resample/resample';
import { createCoarserGrid } from '../../core/volume/downsample';
import { writeFileAtomic } from '../../io/output/atomic-write';
import { addSourceInputs, writeScan } from '../../io/scans/write-scan';
import { createReviewedAlignment } from '../../workflows/alignment/stored-plane';
import {
  measureLabelledRegions,
  measureTemplateRegions,
  toLesionMask,
  type RegionMeasurement,
} from '../../workflows/regions/measure-regions';
import { formatRegionTable } from '../../workflows/regions/region-table';
import { loadSurvey, type SurveyRequest } from '../load-survey';
import { memoiseLatest } from '../memoise-latest';
import { defineRoute, type JobContext } from '../route';

/** Finer labels would only take longer to transfer. */
const MIN_DISPLAY_SPACING_MM = 1;

export interface RegionsRequest extends SurveyRequest {
  readonly review: ReviewState;
  readonly labels?: string;
  readonly lesion?: string;
}

/** The cached regions of a scan, with the registration that names its findings. */
export async function loadRegions(
  request: RegionsRequest,
  job: JobContext,
): Promise<RegionMeasurement> {
  const scan = await job.loadScan(request.scan);
  const reviewedAlignment = createReviewedAlignment(scan, request.review);
  const inputs = [
    reviewedAlignment,
    request.reference,
    request.others,
    request.labels,
    request.lesion,
  ];
  return memoiseLatest(job, request.scan, { name: 'regions', inputs }, async () => {
    const lesion =
      request.lesion === undefined
        ? undefined
        : toLesionMask(scan, await job.loadScan(request.lesion));
    if (request.labels !== undefined)
      return measureLabelledRegions(scan, await job.loadScan(request.labels), { lesion });
    const survey = await loadSurvey(scan, reviewedAlignment, request, job);
    const referenceAlignment =
      request.review.used === 'manual' ? undefined : survey.reference?.alignment;
    return measureTemplateRegions(
      scan,
      survey,
      referenceAlignment ?? reviewedAlignment,
      { lesion },
      scaleProgress(job.progress, 0.6, 1),
    );
  });
}

function reduceForDisplay(labels: LabelVolume): LabelVolume {
  const factors = vec3((axis) => Math.max(1, MIN_DISPLAY_SPACING_MM / getSpacingMm(labels)[axis]));
  return resample(labels, createCoarserGrid(labels, factors), {
    interpolation: 'nearest',
    outside: 0,
  });
}

export const routes = [
  defineRoute(measureRegionsCall, async (request, job) => {
    const { result, labels, warnings } = await loadRegions(request, job);
    return { result, labels: labels && reduceForDisplay(labels), warnings };
  }),

  defineRoute(exportRegionsCall, async ({ product, target, ...request }, job) => {
    const source = await job.loadScan(request.scan);
    const { result, labels } = await loadRegions(request, job);
    if (!labels) {
      throw new InputError(
        createDiagnostic('api.export-of-failed-result', { file: source.path, analysis: 'brain' }),
      );
    }
    const file = job.getTargetPath(target);
    const otherIds = [request.labels, request.lesion, request.reference?.id, ...request.others];
    const writeOptions = {
      force: true,
      inputs: otherIds.map((id) => id && job.getSourcePath(id)),
      source,
    };
    const reviewReasons = getReviewReasons(result.quality);
    if (product === 'labels')
      return [...reviewReasons, ...(await writeScan(file, labels, writeOptions)).warnings];
    await writeFileAtomic(
      file,
      formatRegionTable(source.path, result),
      addSourceInputs(writeOptions),
    );
    return reviewReasons;
  }),
];
