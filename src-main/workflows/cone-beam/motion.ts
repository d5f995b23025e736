import { createDiagnostic, type Diagnostic } from '@shared/diagnostics/diagnostic';
import type { MotionEstimate, ProjectionPlane } from '@shared/results/cone-beam';
import { InputError, withFileContext } from '@shared/errors';
import { scaleProgress, ignoreProgress, type Progress } from '@shared/progress';
import type { MotionCorrectionOptions } from '@shared/schemas/cone-beam-options';
import type { RunInfo } from '@shared/results/run-info';
import { reduceProjections } from '../../core/cone-beam/binning';
import { estimateMotion } from '../../core/cone-beam/estimate-motion';
import { searchProjectionPlane } from '../../core/cone-beam/find-plane';
import { applyPosesToProjections } from '../../core/cone-beam/poses';
import type { Projections } from '../../core/cone-beam/projections';
import type { OutputOptions } from '../../io/output/output-checks';
import {
  listProjectionFiles,
  readProjections,
  type ProjectionSet,
} from '../../io/projections/read-projections';
import {
  checkProjectionsCopyable,
  checkProjectionOutput,
  writeProjectionDirectory,
  writeWithCameras,
} from '../../io/projections/write-projections';
import { orientPlaneToRight } from './axes';
import { summariseProjections, getTrajectoryWarnings, type ProjectionSummary } from './plane';
import { createRunInfo } from '../../io/shipped/run-info';

export type MotionChoices = Pick<MotionCorrectionOptions, 'pairs' | 'knots'>;

export interface MotionResult extends MotionEstimate {
  /** Absent when no plane was looked for. */
  readonly planeQuality?: ProjectionPlane['quality'];
  readonly warnings: readonly Diagnostic[];
}

export interface MotionReport extends ProjectionSummary, MotionResult, RunInfo {
  /** Absent when the verdict is `failed`. */
  readonly output?: string;
}

const getPlaneWarnings = ({ quality }: ProjectionPlane): Diagnostic[] =>
  quality.verdict === 'ok'
    ? []
    : [
        createDiagnostic('cone-beam.plane-needs-review', {
          cause: quality.reasons[0],
        }),
      ];

/**
 * Motion can hide the plane. Acquired pairs need no plane, and correct enough motion to reveal it.
 */
function retryPlaneAfterCorrection(
  projections: Projections,
  first: ProjectionPlane,
  progress: Progress,
): ProjectionPlane {
  if (first.quality.verdict === 'ok') return first;
  const { moved, poses } = estimateMotion(projections, {}, scaleProgress(progress, 0, 0.5));
  return moved
    ? searchProjectionPlane(
        applyPosesToProjections(projections, poses),
        scaleProgress(progress, 0.5, 1),
      )
    : first;
}

/** `getPlane` is called only if mirrored pairs are requested. */
export function estimateMotionWithPlane(
  projections: Projections,
  getPlane: () => ProjectionPlane,
  { pairs = 'both', knots }: MotionChoices,
  progress: Progress,
): MotionResult {
  const first = pairs === 'acquired' ? undefined : getPlane();
  const found =
    first && retryPlaneAfterCorrection(projections, first, scaleProgress(progress, 0, 0.5));
  const usable = found?.quality.verdict === 'failed' ? undefined : found;
  if (!usable && pairs === 'mirrored') {
    throw new InputError(createDiagnostic('cone-beam.no-plane-for-pairs'));
  }
  const options = { knots, plane: usable?.plane, withoutAcquiredPairs: pairs === 'mirrored' };
  const warnings = usable
    ? [...getTrajectoryWarnings(usable), ...getPlaneWarnings(usable)]
    : [
        ...(found ? [createDiagnostic('cone-beam.mirrored-pairs-unused')] : []),
        createDiagnostic('cone-beam.acquired-pairs-only'),
      ];
  const remainingProgress = found === first ? progress : scaleProgress(progress, 0.5, 1);
  return {
    ...estimateMotion(projections, options, remainingProgress),
    planeQuality: found?.quality,
    warnings,
  };
}

export function estimateScanMotion(
  projections: Projections,
  choices: MotionChoices,
  progress: Progress,
): MotionResult {
  const reduced = reduceProjections(projections);
  const getPlane = (): ProjectionPlane =>
    searchProjectionPlane(reduced, scaleProgress(progress, 0, 0.35));
  return estimateMotionWithPlane(reduced, getPlane, choices, scaleProgress(progress, 0.35, 1));
}

/** Writes the scan again with the corrected matrices, and the motion beside it. */
export async function writeCorrectedProjections(
  output: string,
  set: ProjectionSet,
  { poses, ...record }: MotionResult,
  options: OutputOptions,
): Promise<void> {
  checkProjectionsCopyable(set);
  await writeProjectionDirectory(
    output,
    { poses, record },
    { ...options, inputs: listProjectionFiles(set) },
    (directory) =>
      writeWithCameras(directory, set, applyPosesToProjections(set.projections, poses).cameras),
  );
}

export async function runMotionCorrection(
  input: string,
  output: string,
  options: MotionCorrectionOptions = {},
  progress: Progress = ignoreProgress,
): Promise<MotionReport> {
  return withFileContext(input, async () => {
    const set = await readProjections(input, options);
    checkProjectionOutput(output, { ...options, inputs: listProjectionFiles(set) });
    checkProjectionsCopyable(set);
    const found = estimateScanMotion(set.projections, options, progress);
    const motion = { ...found, plane: found.plane && orientPlaneToRight(found.plane, options) };
    if (motion.quality.verdict === 'failed')
      return { ...createRunInfo(options), ...summariseProjections(set), ...motion };
    await writeCorrectedProjections(output, set, motion, options);
    return { ...createRunInfo(options), ...summariseProjections(set), output, ...motion };
  });
}
