// The `midplane cone-beam` commands. Each returns what `--json` prints.
import { serializeDiagnostics, type WithDiagnosticText } from '@shared/diagnostics/serialize';
import type { Progress } from '@shared/progress';
import {
  motionOptionsSchema,
  projectionOptionsSchema,
  reconstructOptionsSchema,
  type MotionCorrectionOptions,
  type ProjectionFileOptions,
  type ReconstructOptions,
} from '@shared/schemas/cone-beam-options';
import type { MotionReport } from '../workflows/cone-beam/motion';
import type { ProjectionPlaneReport } from '../workflows/cone-beam/plane';
import type { ReconstructionReport } from '../workflows/cone-beam/reconstruct';
import { parseLibraryOptions } from './options';

export interface ProjectionOptions extends ProjectionFileOptions {
  readonly progress?: Progress;
}

/** The symmetry plane, from raw projections alone. */
export async function findProjectionPlane(
  input: string,
  options: ProjectionOptions = {},
): Promise<WithDiagnosticText<ProjectionPlaneReport>> {
  const [parsed, progress] = parseLibraryOptions(projectionOptionsSchema.shape, options);
  const { runProjectionPlane } = await import('../workflows/cone-beam/plane');
  return serializeDiagnostics(await runProjectionPlane(input, parsed, progress));
}

/** Estimates rigid motion, and writes the views with corrected matrices into `outputDirectory`. */
export async function correctMotion(
  input: string,
  outputDirectory: string,
  options: ProjectionOptions & MotionCorrectionOptions = {},
): Promise<WithDiagnosticText<MotionReport>> {
  const [parsed, progress] = parseLibraryOptions(motionOptionsSchema.shape, options);
  const { runMotionCorrection } = await import('../workflows/cone-beam/motion');
  return serializeDiagnostics(await runMotionCorrection(input, outputDirectory, parsed, progress));
}

/** Writes the volume, in Hounsfield units. */
export async function reconstruct(
  input: string,
  output: string,
  options: ProjectionOptions & ReconstructOptions = {},
): Promise<WithDiagnosticText<ReconstructionReport>> {
  const [parsed, progress] = parseLibraryOptions(reconstructOptionsSchema.shape, options);
  const { reconstructScan } = await import('../workflows/cone-beam/reconstruct');
  return serializeDiagnostics(await reconstructScan(input, output, parsed, progress));
}
