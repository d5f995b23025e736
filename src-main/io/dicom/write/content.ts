import { createDiagnostic, hasCode } from '@shared/diagnostics/diagnostic';
import { InputError } from '@shared/errors';
import { createIdentity, invertAffine, type Space } from '@shared/geometry/affine';
import { getGridCorners, type Grid } from '@shared/geometry/grid';
import { distance } from '@shared/geometry/vector';
import type { ScanKind } from '@shared/scans/scan-kind';
import type { Orientation } from '@shared/scans/series';
import {
  reformatGrid,
  reorderGrid,
  isReorderingSufficient,
} from '../../../core/reslice/slice-grid';
import { isHounsfield } from '../../../core/volume/hounsfield';
import { findLabelValues } from '../../../core/volume/labels';
import { resampleByKind } from '../../../core/resample/resample-by-kind';
import { selectInterpolationMethod } from '../../../core/resample/select-method';
import { countFrames, type Volume } from '../../../core/volume/volume';
import { collectVoxelStream, type VoxelStream } from '../../../core/volume/voxel-stream';
import { checkVolumeSize } from '../../bytes/limits';
import { getScanKind } from '../../scans/classify-scan';
import type { Diffusion, Scan } from '../../scans/scan';
import type { WriteOptions } from '../../scans/write-scan';
import type { SourceFrame } from '../source';
import { reorderVoxels } from './reorder-voxels';
import { decodeSourceHeader, type SourceHeader } from './source-header';
import { convertToClassicHeader } from './modalities';
import { applyGainsToMappings, applyPetGains, computePetGains } from './pet-gains';
import { canKeepStoredValues, convertToPixels, type OutputPixels } from './pixels';

export interface SeriesWriteOptions extends WriteOptions {
  readonly orientation: Orientation;
  /** In the volume's space. */
  readonly diffusion?: Diffusion;
}

/** The pixels and metadata of a series that is ready to be encoded. */
export interface SeriesContent {
  /**
   * With a `stream`, this holds only the grid, and `pixels` describes the source's stored values.
   */
  readonly sections: Volume<Space>;
  readonly pixels: OutputPixels;
  readonly stream?: VoxelStream;
  readonly frames: number;
  readonly modality: string;
  readonly kind: ScanKind;
  /** The source's header, converted to classic attributes. */
  readonly header: SourceHeader;
  /** The header that gives the patient and the study. */
  readonly studyHeader: SourceHeader;
  /** False if the source's display window does not apply to the written values. */
  readonly keepsWindow: boolean;
  readonly sourceFrames: readonly SourceFrame[];
  /**
   * `own`: the source's values. `multiplied`: those times the PET gains. `other`: a mask or a map.
   */
  readonly values: 'own' | 'multiplied' | 'other';
}

/** Enough for a run of 1200 frames of 160 slices. */
const MAX_FILE_COUNT = 200_000;
export const MAX_IMAGE_SIDE = 65535;
/** Viewers do not display objects of these modalities as images. */
const NON_IMAGE_MODALITY = /^(SEG|RTSTRUCT|RTDOSE|RWV)$/;

const isSameGrid = (a: Grid<Space>, b: Grid<Space>): boolean =>
  String(a.shape) === String(b.shape) &&
  getGridCorners(a).every((corner, index) => distance(corner, getGridCorners(b)[index]) < 1e-6);

const hasOutputAxisOrder = (grid: Grid<Space>, options: SeriesWriteOptions): boolean =>
  isReorderingSufficient(grid, options) && isSameGrid(reorderGrid(grid, options.orientation), grid);

/** Reorders the voxels, and interpolates only if a new thickness or a sheared grid requires it. */
export function resliceVolume(
  volume: Volume<Space>,
  kind: ScanKind,
  options: SeriesWriteOptions,
): Volume<Space> {
  if (hasOutputAxisOrder(volume, options)) return volume;
  if (isReorderingSufficient(volume, options)) {
    return reorderVoxels(volume, reorderGrid(volume, options.orientation));
  }
  const grid = reformatGrid(volume, options);
  checkVolumeSize(options.source?.path, [...grid.shape, countFrames(volume)]);
  const acquired = volume === options.source?.volume ? options.source.acquired : undefined;
  const interpolation = selectInterpolationMethod(volume, kind);
  return resampleByKind(volume, kind, grid, {
    interpolation,
    samplesPerSlice: grid.samplesPerSlice,
    acquired,
  }).volume;
}

function getOutputModality(volume: Volume<Space>, { source }: SeriesWriteOptions): string {
  if (source?.modality) return NON_IMAGE_MODALITY.test(source.modality) ? 'OT' : source.modality;
  if (source?.warnings.some((warning) => hasCode(warning, 'ct.not-hounsfield'))) return 'OT';
  return isHounsfield(source?.volume ?? volume) ? 'CT' : 'MR';
}

/** The source, if the volume holds its values and not a mask or a map of it. */
const getValueSource = (
  volume: Volume<Space>,
  { source, sidecars }: WriteOptions,
): Scan | undefined => (source && (sidecars || volume === source.volume) ? source : undefined);

export function getOutputKind(volume: Volume<Space>, options: WriteOptions): ScanKind {
  const valueSource = getValueSource(volume, options);
  if (valueSource) return getScanKind(valueSource);
  return options.source && findLabelValues(volume)?.length ? 'labels' : 'intensities';
}

export function checkSliceSize(output: string, { shape: [columns, rows] }: Grid<Space>): void {
  if (Math.max(columns, rows) <= MAX_IMAGE_SIDE) return;
  const parameters = { file: output, columns, rows, maxSide: MAX_IMAGE_SIDE };
  throw new InputError(createDiagnostic('dicom-export.slice-too-large', parameters));
}

/** Throws an `InputError` for content that classic DICOM images cannot represent. */
export async function prepareSeriesContent(
  output: string,
  volume: Volume<Space>,
  options: SeriesWriteOptions,
): Promise<SeriesContent> {
  const { source, outputFromSource = createIdentity<'world', Space>() } = options;
  const valueSource = getValueSource(volume, options);
  const kind = getOutputKind(volume, options);
  if (kind === 'vectors' || kind === 'tensors') {
    throw new InputError(createDiagnostic('dicom-export.unsupported-kind', { file: output, kind }));
  }
  const modality = getOutputModality(volume, options);
  // PET gains, reordering and requantising each need all the voxels in memory.
  const isStreamable =
    modality !== 'PT' &&
    canKeepStoredValues(volume, modality) &&
    hasOutputAxisOrder(volume, options);
  const stream =
    valueSource && isStreamable && options.stream?.digestInputs ? options.stream : undefined;
  const fullVolume =
    options.stream && !stream ? await collectVoxelStream(volume, options.stream) : volume;
  const resliced = resliceVolume(fullVolume, kind, options);
  const sliceCount = resliced.shape[2];
  const fileCount = sliceCount * (stream?.frames ?? countFrames(resliced));
  if (fileCount > MAX_FILE_COUNT)
    throw new InputError(
      createDiagnostic('dicom-export.too-many-files', {
        file: output,
        fileCount,
        maxCount: MAX_FILE_COUNT,
      }),
    );
  checkSliceSize(output, resliced);

  const sourceAttributes = await decodeSourceHeader(source?.dicom);
  const frames = source?.dicom?.frames ?? [];
  const gains =
    valueSource && modality === 'PT' ? computePetGains(sourceAttributes, frames) : undefined;
  const sourceGeometry = { frames, fromOutput: invertAffine(outputFromSource) };
  const sections =
    valueSource && gains
      ? applyPetGains(resliced, gains, { ...sourceGeometry, grid: valueSource.volume })
      : resliced;
  const pixels = convertToPixels(stream && valueSource ? valueSource.volume : sections, modality);
  return {
    sections,
    pixels,
    stream,
    frames: stream?.frames ?? countFrames(sections),
    modality,
    kind,
    header: {
      ...sourceAttributes,
      ...convertToClassicHeader(sourceAttributes, modality, source?.dicom),
    },
    studyHeader: source?.dicom
      ? sourceAttributes
      : await decodeSourceHeader(options.studyScan?.dicom),
    keepsWindow: !source?.hounsfieldOffset,
    sourceFrames: gains ? applyGainsToMappings(gains, frames) : frames,
    values: !valueSource || valueSource.dicom?.inverted ? 'other' : gains ? 'multiplied' : 'own',
  };
}
