import { createDiagnostic, type Diagnostic } from '@shared/diagnostics/diagnostic';
import { InputError, UsageError } from '@shared/errors';
import type { Affine, Space } from '@shared/geometry/affine';
import type { Grid } from '@shared/geometry/grid';
import type { Progress } from '@shared/progress';
import type { Orientation } from '@shared/scans/series';
import type { Volume } from '../../core/volume/volume';
import type { VoxelStream } from '../../core/volume/voxel-stream';
import type { SeriesSet } from '../dicom/write/series-set';
import { shiftValues } from './ct-units';
import { getFormatFromName } from './file-names';
import { createProvenance } from './provenance';
import { findStaleSidecars } from '../output/stale-sidecars';
import { listKeyFields } from './key-values';
import { isMirrorImage, createMirroredDicomError } from './mirror-mark';
import { writeFilesAtomic } from '../output/atomic-write';
import { checkOutputFile, checkOutputDirectory, type OutputOptions } from '../output/output-checks';
import type { Scan, ScanFormat } from './scan';
import { listScanFiles } from './scan-files';
import { checkGradientDirections } from '../sidecars/gradient-checks';
import { createSidecars, type OutputSidecars } from '../sidecars/sidecars';

export interface WriteOptions extends OutputOptions {
  /**
   * By default the extension selects the format. DICOM, which is a directory, must be requested.
   */
  readonly format?: ScanFormat;
  /** The scan that the volume came from. Its files are protected, and its header is inherited. */
  readonly source?: Scan;
  /** The rigid transform from the source's world to the volume's space, if any. */
  readonly outputFromSource?: Affine<'world', Space>;
  /** Copies the source's sidecars and value metadata. False for a mask or map derived from it. */
  readonly sidecars?: boolean;
  /** The header's description, except in MGH and DICOM. A mark for unknown or mirrored sides replaces it. */
  readonly description?: string;
  /** The command's other outputs, which take precedence over a JSON sidecar of the same name. */
  readonly otherOutputs?: readonly (string | undefined)[];
  /** For DICOM: the slices to write, their thickness, and a word for the series description. */
  readonly orientation?: Orientation;
  readonly thicknessMm?: number;
  readonly label?: string;
  /**
   * The scan whose world coordinates the volume uses. It gives the frame of reference or NIfTI
   * forms.
   */
  readonly worldReference?: Scan;
  /** For DICOM: the transform from that scan's world to the volume's space, if they differ. */
  readonly outputFromWorld?: Affine<'world', Space>;
  /** For DICOM: the command's other series, which share this one's study. */
  readonly seriesSet?: SeriesSet;
  /** For DICOM: the scan whose patient, study and frame of reference a non-DICOM source takes. */
  readonly studyScan?: Scan;
  /** For a label map as DICOM: the series on whose images it lies. */
  readonly segmentedScan?: Scan;
  /**
   * For NIfTI and DICOM: voxels that are computed during the write. The volume gives their grid and
   * type.
   */
  readonly stream?: VoxelStream;
  readonly progress?: Progress;
}

export interface WrittenScan {
  readonly files: readonly string[];
  readonly warnings: readonly Diagnostic[];
}

export function resolveOutputFormat(output: string, requestedFormat?: ScanFormat): ScanFormat {
  const namedFormat = getFormatFromName(output);
  if (requestedFormat === 'dicom' && namedFormat) {
    throw new UsageError(createDiagnostic('output.dicom-has-extension', { file: output }));
  }
  if (requestedFormat === 'dicom') return requestedFormat;
  if (namedFormat && (requestedFormat ?? namedFormat) === namedFormat) return namedFormat;
  throw new UsageError(
    requestedFormat
      ? createDiagnostic('output.format-mismatch', { file: output, format: requestedFormat })
      : createDiagnostic('output.format-unknown', { file: output, allowsDicom: false }),
  );
}

export const supportsStreaming = (format: ScanFormat): boolean =>
  format === 'nifti' || format === 'dicom';

/** Adds the source's files to `inputs`. */
export const addSourceInputs = (options: WriteOptions): WriteOptions => ({
  ...options,
  inputs: [...(options.inputs ?? []), ...(options.source ? listScanFiles(options.source) : [])],
});

function prepareSidecars(
  output: string,
  grid: Grid<Space> | undefined,
  options: WriteOptions,
): OutputSidecars {
  const { source, sidecars } = options;
  if (!sidecars || !source || !grid) return { files: [], warnings: [] };
  return createSidecars(output, grid, { ...options, source });
}

/** Throws the errors that `writeScan` would throw for the output's path or an invalid sidecar. */
export function checkScanOutput(output: string, options: WriteOptions = {}): void {
  const protectedOptions = addSourceInputs(options);
  if (options.format === 'dicom' && isMirrorImage(options.source, options.outputFromSource)) {
    throw createMirroredDicomError(output);
  }
  if (options.format === 'dicom' && options.sidecars && options.source?.components?.axes) {
    throw new InputError(
      createDiagnostic('vector-field.dicom-output', { file: options.source.path }),
    );
  }
  if (resolveOutputFormat(output, options.format) === 'dicom')
    return checkOutputDirectory(output, protectedOptions);
  checkOutputFile(output, protectedOptions);
  for (const [file] of prepareSidecars(output, options.source?.volume, options).files)
    checkOutputFile(file, protectedOptions);
}

/** Writes a volume and its sidecars atomically. Only that format's module is loaded. */
export async function writeScan(
  output: string,
  volume: Volume<Space>,
  options: WriteOptions = {},
): Promise<WrittenScan> {
  checkScanOutput(output, options);
  options.progress?.('Writing the scan', 0);
  const format = resolveOutputFormat(output, options.format);
  const { source, worldReference, outputFromSource, stream } = options;
  const needsStream = options.sidecars && source?.run;
  if (stream ? !supportsStreaming(format) : needsStream)
    throw new Error(
      `A streamed run needs options.stream and a format that supports it, not ${format}.`,
    );
  const sidecars = prepareSidecars(output, volume, options);
  const { diffusion } = sidecars;
  const original = options.sidecars ? source : undefined;
  const provenance = createProvenance(volume, {
    source,
    original,
    worldReference,
    outputFromSource,
    diffusion,
    stream,
    description: options.description,
  });
  const { encodeScan, checkMetadataLoss } = await import('./encode-scan');
  if (format === 'dicom') {
    const { writeSeries } = await import('../dicom/write/write-series');
    const written = await writeSeries(output, volume, { ...addSourceInputs(options), diffusion });
    // A segmentation has attributes for 3D Slicer's segment fields.
    const droppedPairs = (original?.keyValues ?? []).filter(
      ([key]) => !(written.isSegmentation && key.startsWith('Segment')),
    );
    const gradientWarnings = diffusion ? checkGradientDirections(diffusion) : [];
    const warnings = [
      ...written.warnings,
      ...checkMetadataLoss(format, provenance, listKeyFields(droppedPairs)),
      ...gradientWarnings,
    ];
    return { files: written.files, warnings };
  }
  const offset = original?.hounsfieldOffset;
  const inSourceUnits = offset ? shiftValues(volume, offset) : volume;
  const encoded = await encodeScan(format, output, inSourceUnits, provenance);
  const files = [...encoded.files, ...sidecars.files];
  const names = files.map(([file]) => file);
  const protectedOptions = addSourceInputs(options);
  const kept = [...names, ...(protectedOptions.inputs ?? []), ...(options.otherOutputs ?? [])];
  const { staleFiles, warnings } = findStaleSidecars(output, { force: options.force, kept });
  await writeFilesAtomic(files, { ...protectedOptions, staleFiles });
  return { files: names, warnings: [...encoded.warnings, ...sidecars.warnings, ...warnings] };
}
