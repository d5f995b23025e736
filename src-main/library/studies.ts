import { z } from 'zod';
import { parseOrThrow } from '@shared/api/values';
import { serializeDiagnostics, type WithDiagnosticText } from '@shared/diagnostics/serialize';
import { scaleProgress, type Progress } from '@shared/progress';
import type { BatchResult } from '@shared/results/cohort';
import type { Applied, StudyReport } from '@shared/results/study-report';
import type * as Options from '@shared/schemas/study-options';
import {
  applyOptionsSchema,
  batchOptionsSchema,
  studyOptionsSchema,
} from '@shared/schemas/study-options';
import { parseLibraryOptions, pathSchema, runCancellable } from './options';

type WithProgress<Fields> = Fields & { readonly progress?: Progress };

export type StudyOptions = WithProgress<Options.StudyOptions>;
export type BatchOptions = WithProgress<Options.BatchOptions>;
export type ApplyOptions = WithProgress<Options.ApplyOptions>;

/** Straightens all scans of one visit by one transform, as `midplane study` does. */
export async function straightenStudy(
  inputs: string | readonly string[],
  outputDirectory: string,
  options: StudyOptions = {},
): Promise<WithDiagnosticText<StudyReport>> {
  const [parsed, progress] = parseLibraryOptions(studyOptionsSchema.shape, options);
  const paths = parseOrThrow(z.array(pathSchema).min(1), [inputs].flat());
  const { runStudyOnInputs } = await import('../workflows/study/run-study');
  const report = await runCancellable(progress, (cancellableProgress) =>
    runStudyOnInputs(paths, outputDirectory, parsed, cancellableProgress),
  );
  return serializeDiagnostics(report);
}

/** Straightens every scan in a tree, or resumes doing so, as `midplane batch` does. */
export async function straightenBatch(
  inputDirectory: string,
  outputDirectory: string,
  options: BatchOptions = {},
): Promise<WithDiagnosticText<BatchResult>> {
  const [parsed, progress] = parseLibraryOptions(batchOptionsSchema.shape, options);
  const { runBatch } = await import('../workflows/batch/run-batch');
  const result = await runBatch(parseOrThrow(pathSchema, inputDirectory), outputDirectory, parsed, {
    progress: scaleProgress(progress, 0, 0),
    onScanDone: (doneCount, totalCount) =>
      progress('Straightening the scans', totalCount > 0 ? doneCount / totalCount : 1),
  });
  return serializeDiagnostics(result);
}

/** Transforms a file by the report or review in the file `transform`, as `midplane apply` does. */
export async function applyTransform(
  input: string,
  transform: string,
  output: string,
  options: ApplyOptions = {},
): Promise<WithDiagnosticText<Applied>> {
  const [parsed, progress] = parseLibraryOptions(applyOptionsSchema.shape, options);
  const transformFile = parseOrThrow(pathSchema, transform);
  const { applyStoredTransform } = await import('../workflows/export/apply');
  return serializeDiagnostics(
    await applyStoredTransform(input, transformFile, output, parsed, progress),
  );
}
