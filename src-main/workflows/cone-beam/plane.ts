import { createDiagnostic, type Diagnostic } from '@shared/diagnostics/diagnostic';
import type { ProjectionFormat, ProjectionPlane } from '@shared/results/cone-beam';
import { withFileContext } from '@shared/errors';
import { getPlaneOffsetMm } from '@shared/geometry/plane';
import { RADIANS_PER_DEGREE } from '@shared/geometry/vector';
import { ignoreProgress, type Progress } from '@shared/progress';
import type { ProjectionFileOptions } from '@shared/schemas/cone-beam-options';
import type { RunInfo } from '@shared/results/run-info';
import { measureScanInconsistency } from '../../core/cone-beam/consistency';
import { searchProjectionPlane } from '../../core/cone-beam/find-plane';
import { fitTrajectory } from '../../core/cone-beam/trajectory';
import { readProjections, type ProjectionSet } from '../../io/projections/read-projections';
import { orientPlaneToRight } from './axes';
import { createRunInfo } from '../../io/shipped/run-info';

export interface ProjectionSummary {
  readonly input: string;
  readonly format: ProjectionFormat;
  readonly views: number;
  /** Columns, then rows. */
  readonly detector: readonly [number, number];
  /** From the first source to the last. */
  readonly arcDeg: number;
}

export interface ProjectionPlaneReport extends ProjectionSummary, ProjectionPlane, RunInfo {
  /** From the matrices' origin to the plane, along its normal. */
  readonly offsetMm: number;
  readonly warnings: readonly Diagnostic[];
}

export const summariseProjections = ({
  path,
  geometry,
  projections,
}: ProjectionSet): ProjectionSummary => ({
  input: path,
  format: geometry.format,
  views: projections.cameras.length,
  detector: [projections.width, projections.height],
  arcDeg: fitTrajectory(projections.cameras).arc / RADIANS_PER_DEGREE,
});

export function getTrajectoryWarnings({ xTrajectory, quality }: ProjectionPlane): Diagnostic[] {
  if (xTrajectory.revealsInPlaneMotion || quality.verdict === 'failed') return [];
  return [createDiagnostic('cone-beam.small-x-angle', { angleDeg: xTrajectory.angleDeg })];
}

export async function runProjectionPlane(
  input: string,
  options: ProjectionFileOptions = {},
  progress: Progress = ignoreProgress,
): Promise<ProjectionPlaneReport> {
  return withFileContext(input, async () => {
    const set = await readProjections(input, options);
    const found = searchProjectionPlane(set.projections, progress);
    const plane = orientPlaneToRight(found.plane, options);
    const warnings = getTrajectoryWarnings(found);
    return {
      ...createRunInfo(options),
      ...summariseProjections(set),
      ...found,
      plane,
      offsetMm: getPlaneOffsetMm(plane),
      warnings,
    };
  });
}

export async function checkProjections(
  input: string,
  options: ProjectionFileOptions = {},
  progress: Progress = ignoreProgress,
): Promise<RunInfo & ProjectionSummary & { readonly inconsistency: number }> {
  return withFileContext(input, async () => {
    const set = await readProjections(input, options);
    const inconsistency = measureScanInconsistency(set.projections, progress);
    return { ...createRunInfo(options), ...summariseProjections(set), inconsistency };
  });
}
