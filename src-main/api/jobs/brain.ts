import {
  exportBrainCall,
  findBrainCall,
  showCortexCall,
  type CortexResponse,
} from '@shared/api/brain';
import type { ReviewState } from '@shared/api/reviews';
import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import type { BrainOptions } from '@shared/results/brain-result';
import { InputError } from '@shared/errors';
import { getReviewReasons } from '@shared/diagnostics/quality';
import { createCortexImage, getPialLevel } from '../../core/brain/cortex';
import { computeReferenceFrame } from '../../core/volume/reference-frame';
import { writeBrainProduct } from '../../workflows/brain/brain';
import { segmentBrain, type SegmentedBrain } from '../../workflows/brain/segment-brain';
import { createReviewedAlignment } from '../../workflows/alignment/stored-plane';
import { createDisplayVolume } from '../display-volume';
import { loadSurvey, type SurveyRequest } from '../load-survey';
import { memoiseLatest } from '../memoise-latest';
import { defineRoute, type JobContext } from '../route';

/**
 * A downsampled mask holds voxel fractions, which locate the outline just as well and transfer
 * faster.
 */
const MAX_MASK_VOXELS = 3_000_000;
/** The byte value of white matter, with headroom for brighter tissue. */
const STORED_WHITE = 200;

interface BrainRequest extends SurveyRequest {
  readonly review: ReviewState;
  readonly options: BrainOptions;
}

async function loadBrain(request: BrainRequest, job: JobContext): Promise<SegmentedBrain> {
  const { scan: id, review, options } = request;
  const scan = await job.loadScan(id);
  const alignment = createReviewedAlignment(scan, review);
  const survey = await loadSurvey(scan, alignment, request, job);
  job.progress('Growing the brain', 0.6);
  const keepsPlane = review.used === 'manual';
  const inputs = [alignment, options, keepsPlane, request.reference, request.others];
  return memoiseLatest(job, id, { name: 'brain', inputs }, () =>
    segmentBrain(scan, survey, alignment, { ...options, keepsPlane }),
  );
}

function createCortexVolume({ scan, survey, extraction }: SegmentedBrain): CortexResponse {
  const { shape, affine, data } = createCortexImage(
    survey.reference?.volume ?? computeReferenceFrame(scan.volume),
    survey,
    extraction,
  );
  const bytes = new Uint8ClampedArray(data.length);
  for (let i = 0; i < data.length; i++) bytes[i] = STORED_WHITE * data[i];
  const pial = STORED_WHITE * getPialLevel(survey);
  return { shape, affine, data: new Uint8Array(bytes.buffer), pial, white: STORED_WHITE };
}

export const routes = [
  defineRoute(findBrainCall, async (request, job) => {
    const { result, extraction } = await loadBrain(request, job);
    return { result, mask: createDisplayVolume(extraction.mask, MAX_MASK_VOXELS) };
  }),

  defineRoute(showCortexCall, async (request, job) => {
    const brain = await loadBrain(request, job);
    job.progress('Preparing the cortex', 0.7);
    return createCortexVolume(brain);
  }),

  defineRoute(exportBrainCall, async ({ product, target, ...request }, job) => {
    const brain = await loadBrain(request, job);
    const { quality } = brain.result;
    if (quality.verdict === 'failed') {
      throw new InputError(
        createDiagnostic('api.export-of-failed-result', {
          file: brain.scan.path,
          analysis: 'brain',
        }),
      );
    }
    const { warnings } = await writeBrainProduct(brain, product, job.getTargetPath(target), {
      force: true,
    });
    return [...getReviewReasons(quality), ...warnings];
  }),
];
