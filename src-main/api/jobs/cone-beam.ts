import { getReviewReasons } from '@shared/diagnostics/quality';
import {
  findMotionCall,
  openProjectionsCall,
  previewVolumeCall,
  saveCorrectedCall,
  saveVolumeCall,
  getScanGeometryCall,
  getViewPairCall,
  type ProjectionSource,
} from '@shared/api/cone-beam';
import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import type { PairChoice, ProjectionPlane } from '@shared/results/cone-beam';
import { UsageError, withFileContext } from '@shared/errors';
import { createIdentity } from '@shared/geometry/affine';
import type { Plane } from '@shared/geometry/plane';
import { scaleProgress } from '@shared/progress';
import { getSourcePosition } from '../../core/cone-beam/camera';
import { computeConsistencyGrid, computePairEvidence } from '../../core/cone-beam/evidence';
import { measureObjectExtent } from '../../core/cone-beam/extent';
import { searchProjectionPlane } from '../../core/cone-beam/find-plane';
import { applyPosesToProjections } from '../../core/cone-beam/poses';
import type { Projections } from '../../core/cone-beam/projections';
import type { Image } from '../../core/volume/volume';
import { readProjections, type ProjectionSet } from '../../io/projections/read-projections';
import { orientPlaneToRight, assessPlaneForAlignment } from '../../workflows/cone-beam/axes';
import {
  estimateMotionWithPlane,
  writeCorrectedProjections,
  type MotionResult,
} from '../../workflows/cone-beam/motion';
import { summariseProjections, getTrajectoryWarnings } from '../../workflows/cone-beam/plane';
import {
  getReconstructionWarnings,
  reconstructHounsfieldVolume,
  writeReconstruction,
  isOrientationKnown,
} from '../../workflows/cone-beam/reconstruct';
import { simulateDemonstration } from '../../workflows/cone-beam/simulate';
import { createDisplayVolume } from '../display-volume';
import { defineRoute, type JobContext } from '../route';

interface CorrectionState {
  readonly scan: ProjectionSource;
  readonly correctedBy?: PairChoice;
}

interface LoadedProjections {
  readonly set: ProjectionSet;
  readonly found: ProjectionPlane;
}

const PREVIEW_VOXELS = 160;

const memoiseForProjections = <T>(
  job: JobContext,
  { source, raw, axes }: ProjectionSource,
  key: string,
  compute: () => T | Promise<T>,
): Promise<T> => job.memoise(source ?? 'demonstration', `${key} ${raw} ${axes}`, compute);

function loadProjections(job: JobContext, scan: ProjectionSource): Promise<LoadedProjections> {
  const path = scan.source && job.getSourcePath(scan.source);
  return memoiseForProjections(job, scan, 'opened', async () => {
    const set = await (path
      ? readProjections(path, { air: scan.raw ? 'auto' : undefined })
      : simulateDemonstration(scaleProgress(job.progress, 0, 0.4)));
    const progress = scaleProgress(job.progress, path ? 0 : 0.4, 1);
    const found = await withFileContext(set.path, () =>
      searchProjectionPlane(set.projections, progress),
    );
    return { set, found: { ...found, plane: orientPlaneToRight(found.plane, scan) } };
  });
}

async function loadMotion(
  job: JobContext,
  scan: ProjectionSource,
  pairs: PairChoice,
): Promise<MotionResult> {
  const { set, found } = await loadProjections(job, scan);
  return memoiseForProjections(job, scan, pairs, () =>
    withFileContext(set.path, () =>
      estimateMotionWithPlane(set.projections, () => found, { pairs }, job.progress),
    ),
  );
}

async function loadCorrectedProjections(
  job: JobContext,
  { scan, correctedBy }: CorrectionState,
): Promise<{ projections: Projections; plane: Plane }> {
  const { set, found } = await loadProjections(job, scan);
  if (!correctedBy) return { projections: set.projections, plane: found.plane };
  const { poses, plane } = await loadMotion(job, scan, correctedBy);
  return {
    projections: applyPosesToProjections(set.projections, poses),
    plane: plane ?? found.plane,
  };
}

/**
 * The corrected and uncorrected volumes are aligned to the same plane, and only if its verdict is
 * `ok`.
 */
async function reconstructRequestedVolume(
  job: JobContext,
  scan: ProjectionSource,
  pairs: PairChoice,
  isCorrected: boolean,
  maxVoxelsAcross?: number,
): Promise<Image> {
  const { set, found } = await loadProjections(job, scan);
  const { projections, plane } = await loadCorrectedProjections(job, { scan, correctedBy: pairs });
  const quality = (await loadMotion(job, scan, pairs)).planeQuality ?? found.quality;
  const { verdict } = assessPlaneForAlignment(plane, quality, scan);
  const options = { waterPerMm: set.waterPerMm, maxVoxelsAcross, axes: scan.axes };
  const views = isCorrected ? projections : set.projections;
  return reconstructHounsfieldVolume(
    views,
    verdict === 'ok' ? plane : undefined,
    options,
    job.progress,
  );
}

export const routes = [
  defineRoute(openProjectionsCall, async ({ scan }, job) => {
    const { set, found } = await loadProjections(job, scan);
    const { views, detector, arcDeg } = summariseProjections(set);
    const warnings = [...getTrajectoryWarnings(found), ...getReconstructionWarnings(set, scan)];
    return {
      ...found,
      views,
      detector,
      arcDeg,
      orientationKnown: isOrientationKnown(set, scan),
      warnings,
    };
  }),

  defineRoute(getScanGeometryCall, (state, job) =>
    memoiseForProjections(job, state.scan, `geometry ${state.correctedBy}`, async () => {
      const { projections, plane } = await loadCorrectedProjections(job, state);
      const grid = computeConsistencyGrid(projections, plane, job.progress);
      return { plane, sources: projections.cameras.map(getSourcePosition), grid };
    }),
  ),

  defineRoute(getViewPairCall, async ({ views, mirrored, ...state }, job) => {
    const { projections, plane } = await loadCorrectedProjections(job, state);
    const { width, height, cameras } = projections;
    const viewIndex = Math.max(...views);
    if (viewIndex >= cameras.length) {
      const parameters = { viewIndex, viewCount: cameras.length };
      throw new UsageError(createDiagnostic('api.view-out-of-range', parameters));
    }
    const extent = await memoiseForProjections(job, state.scan, 'extent', () =>
      measureObjectExtent(projections),
    );
    const images = views.map((view) =>
      createDisplayVolume({
        shape: [width, height, 1],
        affine: createIdentity<'voxel', 'world'>(),
        data: projections.view(view),
      }),
    );
    return {
      images,
      evidence: computePairEvidence(projections, views, extent, mirrored ? plane : undefined),
    };
  }),

  defineRoute(findMotionCall, ({ scan, pairs }, job) => loadMotion(job, scan, pairs)),

  defineRoute(previewVolumeCall, async ({ scan, pairs, isCorrected }, job) =>
    createDisplayVolume(
      await reconstructRequestedVolume(job, scan, pairs, isCorrected, PREVIEW_VOXELS),
    ),
  ),

  defineRoute(saveVolumeCall, async ({ scan, pairs, target }, job) => {
    const output = job.getTargetPath(target);
    const { set } = await loadProjections(job, scan);
    const volume = await reconstructRequestedVolume(job, scan, pairs, true);
    await writeReconstruction(output, volume, set, { axes: scan.axes, force: true });
    const { quality } = await loadMotion(job, scan, pairs);
    return [...getReviewReasons(quality), ...getReconstructionWarnings(set, scan)];
  }),

  defineRoute(saveCorrectedCall, async ({ scan, pairs, target }, job) => {
    const output = job.getTargetPath(target);
    const { set } = await loadProjections(job, scan);
    const motion = await loadMotion(job, scan, pairs);
    await writeCorrectedProjections(output, set, motion, { force: true });
    return [...getReviewReasons(motion.quality)];
  }),
];
