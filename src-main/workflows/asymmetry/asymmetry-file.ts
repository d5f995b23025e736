import { resolveAsymmetrySource } from './map-reference';
import { parseOrThrow } from '@shared/api/values';
import type { Diagnostic } from '@shared/diagnostics/diagnostic';
import { ignoreProgress, scaleProgress, type Progress } from '@shared/progress';
import type { AsymmetryResult } from '@shared/results/asymmetry-result';
import {
  asymmetryFileOptionsSchema,
  type AsymmetryFileOptions,
} from '@shared/schemas/asymmetry-options';
import type { RunInfo } from '@shared/results/run-info';
import {
  streamAsymmetryMap,
  maskMapToOutlines,
  resampleAsymmetryMap,
} from '../../core/asymmetry/compare-sides';
import { writeFileAtomic } from '../../io/output/atomic-write';
import { checkOutputs, type OutputNames } from '../../io/output/output-names';
import { readScan } from '../../io/scans/read-scan';
import { resolveOutputFormat, supportsStreaming, writeScan } from '../../io/scans/write-scan';
import { createRunInfo } from '../../io/shipped/run-info';
import { measureAsymmetry } from './asymmetry';

export interface AsymmetryReport extends AsymmetryResult, RunInfo {
  readonly input: string;
  /** The map and the label map. A failed result writes nothing. */
  readonly output?: string;
  readonly outline?: string;
  readonly picture?: string;
  readonly files: readonly string[];
  readonly warnings: readonly Diagnostic[];
}

/** Measures a scan's asymmetry, and writes the requested files unless the verdict is `failed`. */
export async function measureAsymmetryFile(
  input: string,
  uncheckedOptions: AsymmetryFileOptions = {},
  progress: Progress = ignoreProgress,
): Promise<AsymmetryReport> {
  const options = parseOrThrow(asymmetryFileOptionsSchema, uncheckedOptions);
  const { output, outline, picture, force, series } = options;
  const outputNames: OutputNames = { images: [output, outline], files: [[picture, '.png']] };
  const inputs = [input, options.plane, options.reference || undefined];
  checkOutputs(outputNames, { force, inputs });
  const scan = await readScan(input, { series, progress: scaleProgress(progress, 0, 0.1) });
  checkOutputs(outputNames, { force, inputs, source: scan });

  const { alignment, survey } = await resolveAsymmetrySource(
    scan,
    options,
    scaleProgress(progress, 0.1, 0.3),
  );
  const guard = checkOutputs(outputNames, {
    force,
    inputs: [...inputs, ...(survey?.reference?.files ?? [])],
    source: scan,
  });
  const { result, map, outlines } = await measureAsymmetry(
    scan,
    alignment,
    { ...options, survey },
    scaleProgress(progress, 0.3, 0.9),
  );
  const report = {
    input,
    ...createRunInfo(options),
    ...result,
  } as const;
  if (result.quality.verdict === 'failed') return { ...report, files: [], warnings: scan.warnings };

  progress('Writing the asymmetry', 0.9);
  const writeOptions = { ...guard, source: scan };
  const written = [];
  if (output !== undefined) {
    const outputMap = options.oneSided ? maskMapToOutlines(map, outlines) : map;
    const { volume, stream } = supportsStreaming(resolveOutputFormat(output))
      ? streamAsymmetryMap(outputMap, scan.volume)
      : { volume: resampleAsymmetryMap(outputMap, scan.volume), stream: undefined };
    written.push(await writeScan(output, volume, { ...writeOptions, stream }));
  }
  if (outline !== undefined) written.push(await writeScan(outline, outlines, writeOptions));
  if (picture !== undefined) {
    const { encodeAsymmetryPng } = await import('./asymmetry-picture');
    await writeFileAtomic(picture, encodeAsymmetryPng(scan, result, outlines), guard);
    written.push({ files: [picture], warnings: [] });
  }
  return {
    ...report,
    output,
    outline,
    picture,
    files: written.flatMap(({ files }) => files),
    warnings: [...scan.warnings, ...written.flatMap(({ warnings }) => warnings)],
  };
}
