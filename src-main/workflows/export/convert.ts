import type { Diagnostic } from '@shared/diagnostics/diagnostic';
import { createIdentity, type Affine } from '@shared/geometry/affine';
import type { Shape } from '@shared/geometry/grid';
import { scaleProgress, ignoreProgress, type Progress } from '@shared/progress';
import type { ConvertOptions } from '@shared/schemas/study-options';
import type { RunInfo } from '@shared/results/run-info';
import { createOrthogonalGrid } from '../../core/reslice/orthogonal-grid';
import { convertAffineToQform } from '../../io/nifti/qform';
import { checkOutputs } from '../../io/output/output-names';
import { openScan } from '../../io/scans/open-scan';
import { countScanFrames } from '../../io/scans/frame-count';
import type { ScanFormat } from '../../io/scans/scan';
import { resolveOutputFormat } from '../../io/scans/write-scan';
import { writeResampledScan } from './write-resampled-scan';
import { resolveOutputOptions } from './output-options';
import { createRunInfo } from '../../io/shipped/run-info';

export interface ConversionResult extends RunInfo {
  readonly input: string;
  readonly output: string;
  readonly format: ScanFormat;
  /** Everything written: the scan's own files and its sidecars. */
  readonly files: readonly string[];
  /** The grid as it was read, or the orthogonal one. */
  readonly shape: Shape;
  readonly frames: number;
  readonly affine: Affine<'voxel', 'world'>;
  readonly warnings: readonly Diagnostic[];
}

/** Writes a scan in another format. No voxel moves, unless `square` resamples a sheared grid. */
export async function convertScan(
  input: string,
  output: string,
  options: ConvertOptions = {},
  progress: Progress = ignoreProgress,
): Promise<ConversionResult> {
  resolveOutputOptions(options);
  checkOutputs({ scan: output }, { ...options, inputs: [input] });
  const source = await openScan(input, { ...options, progress: scaleProgress(progress, 0, 0.6) });
  const { volume } = source;
  const isSheared = !convertAffineToQform(volume.affine);
  const grid = options.square && isSheared ? createOrthogonalGrid(volume) : undefined;
  const { force, format, orientation, thicknessMm } = options;
  const { files, warnings } = await writeResampledScan(
    source,
    { transform: createIdentity<'world'>(), grid },
    {},
    { path: output, encoding: { format, orientation, thicknessMm }, guard: { force } },
    scaleProgress(progress, 0.6, 1),
  );
  return {
    input,
    output,
    ...createRunInfo(options),
    format: resolveOutputFormat(output, options.format),
    files,
    shape: (grid ?? volume).shape,
    frames: countScanFrames(source),
    affine: (grid ?? volume).affine,
    warnings: [...source.warnings, ...warnings],
  };
}
