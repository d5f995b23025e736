import type { Diagnostic } from '@shared/diagnostics/diagnostic';
import {
  BRAIN_PRODUCTS,
  hasGrowthOptions,
  type BrainOptions,
  type BrainProduct,
  type BrainResult,
} from '@shared/results/brain-result';
import { scaleProgress, ignoreProgress, type Progress } from '@shared/progress';
import type { RunInfo } from '@shared/results/run-info';
import { createBrainMesh } from '../../core/brain/cortex';
import { stripScan } from '../../core/brain/measure';
import { writeFileAtomic } from '../../io/output/atomic-write';
import { type OutputOptions } from '../../io/output/output-checks';
import { checkOutputs, type OutputNames } from '../../io/output/output-names';
import { readScan } from '../../io/scans/read-scan';
import { encodeStl } from '../../io/results/stl';
import { addSourceInputs, writeScan, type WrittenScan } from '../../io/scans/write-scan';
import { surveyScanOrReference } from './brain-reference';
import { segmentBrain, type SegmentedBrain } from './segment-brain';
import { readOrDetectPlane } from '../alignment/dividing-plane';
import { createRunInfo } from '../../io/shipped/run-info';

export interface BrainFileOptions extends BrainOptions {
  readonly series?: string;
  readonly force?: boolean;
  /** A report, a review or a typed plane that divides the hemispheres. */
  readonly plane?: string;
  /**
   * The scan to segment: a file, a directory, or a series in the input's directory. `false` is the
   * input itself. By default a DICOM series uses the most suitable scan of its study.
   */
  readonly reference?: string | false;
  /** Additional outputs: the scan with only the brain, and the brain's surface as STL. */
  readonly stripped?: string;
  readonly mesh?: string;
  /** Write even when the verdict is `failed`, to see what went wrong. */
  readonly keepFailed?: boolean;
}

export interface BrainReport extends BrainResult, RunInfo {
  readonly input: string;
  /** The mask. A failed result writes nothing. */
  readonly output?: string;
  readonly files: readonly string[];
  readonly warnings: readonly Diagnostic[];
}

/** Writes the mask, the stripped scan or the mesh, in the scan's own space. */
export async function writeBrainProduct(
  { scan: source, survey, extraction }: SegmentedBrain,
  product: BrainProduct,
  output: string,
  { force, inputs: extraInputs = [] }: OutputOptions,
): Promise<WrittenScan> {
  const inputs = [...extraInputs, ...(survey.reference?.files ?? [])];
  if (product !== 'mesh') {
    const { mask } = extraction;
    const volume = product === 'mask' ? mask : stripScan(source.volume, mask);
    return writeScan(output, volume, { force, inputs, source });
  }
  const outputOptions = addSourceInputs({ force, inputs, source });
  await writeFileAtomic(output, encodeStl(createBrainMesh(survey, extraction)), outputOptions);
  return { files: [output], warnings: [] };
}

/** Writes the brain's mask on the input's grid, unless the verdict is `failed`. */
export async function extractBrainToFiles(
  input: string,
  output: string,
  options: BrainFileOptions = {},
  progress: Progress = ignoreProgress,
): Promise<BrainReport> {
  const { force, mesh } = options;
  const names: OutputNames = { images: [output, options.stripped], files: [[mesh, '.stl']] };
  const inputs = [input, options.plane, options.reference || undefined];
  checkOutputs(names, { force, inputs });
  const scan = await readScan(input, { ...options, progress: scaleProgress(progress, 0, 0.1) });
  checkOutputs(names, { force, inputs, source: scan });

  const alignment = await readOrDetectPlane(scan, options.plane, scaleProgress(progress, 0.1, 0.3));
  // A seed or a growth parameter applies to the input, so it rules out an automatic reference.
  const referenceName = options.reference ?? (hasGrowthOptions(options) ? false : undefined);
  const survey = await surveyScanOrReference(
    scan,
    alignment,
    referenceName,
    scaleProgress(progress, 0.3, 0.7),
  );
  const readFiles = [...inputs, ...(survey.reference?.files ?? [])];
  const outputOptions = checkOutputs(names, { force, inputs: readFiles, source: scan });
  progress('Growing the brain', 0.7);
  const brain = await segmentBrain(scan, survey, alignment, {
    ...options,
    keepsPlane: !!options.plane,
  });
  const files: string[] = [];
  const warnings = [...scan.warnings];
  if (brain.result.quality.verdict === 'failed' && !options.keepFailed) {
    return { input, ...createRunInfo(options), ...brain.result, files, warnings };
  }
  const outputs = { mask: output, stripped: options.stripped, mesh };
  for (const product of BRAIN_PRODUCTS) {
    if (outputs[product] === undefined) continue;
    progress('Writing the brain', 0.9);
    const written = await writeBrainProduct(brain, product, outputs[product], outputOptions);
    files.push(...written.files);
    warnings.push(...written.warnings);
  }
  return { input, output, ...createRunInfo(options), ...brain.result, files, warnings };
}
