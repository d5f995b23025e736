import { createDiagnostic, type Diagnostic } from '@shared/diagnostics/diagnostic';
import { withFileContext } from '@shared/errors';
import { vec3 } from '@shared/geometry/vector';
import { scaleProgress, ignoreProgress, type Progress } from '@shared/progress';
import { checkVolumeSize } from '../bytes/limits';
import { getScanKind } from '../scans/classify-scan';
import type { ReadOptions, Scan } from '../scans/scan';
import { chooseSeries } from './choose-series';
import { getSeriesFiles, indexDicom, type DicomIndex } from './dicom-index';
import { getFrameDetails } from './frame-details';
import { TAG } from './header/attributes';
import { getElementText } from './header/data-set';
import { readSeriesDescriptions } from './header/descriptions';
import { getDeclaredScanKind } from './header/image-kind';
import { readSliceHeader } from './header/slice-header';
import { readStack } from './pixels/read-stack';
import { interpolateUniformSlices } from './pixels/uniform-slices';
import { readDicomSource } from './read-source';
import { readSegmentation } from './segments/read-segmentation';
import { readStructureSet } from './segments/read-structure-set';
import { SIDES_UNKNOWN } from './source';
import type { SliceStack } from './stack/stack';

type StackContents = Pick<Scan, 'volume' | 'acquired' | 'keyValues' | 'warnings'> & {
  readonly inverted: boolean;
};

/** The fraction of the reading time that the headers of uncompressed slices take. */
const HEADER_PROGRESS_FRACTION = 0.3;

async function readStackContents(stack: SliceStack, progress: Progress): Promise<StackContents> {
  const { grid, positions } = stack.geometry;
  const [[first]] = stack.frames;
  const { image } = first;
  if (image.isStructureSet || image.segmentation) {
    const readLabelMap = image.isStructureSet ? readStructureSet : readSegmentation;
    const { data, ...labelFields } = await readLabelMap(stack, progress);
    return { volume: { ...grid, data }, ...labelFields, inverted: false };
  }
  const { inverted, ...voxels } = await readStack(stack, progress);
  const warnings = inverted ? [createDiagnostic('dicom.values-inverted')] : [];
  if (!positions) return { volume: { ...grid, ...voxels }, warnings, inverted };
  const acquired = { data: voxels.data, positions };
  const acquiredShape = vec3((axis) => (axis === 2 ? positions.length : grid.shape[axis]));
  const kind = getScanKind({
    kind: getDeclaredScanKind(readSliceHeader(first), first.kind),
    volume: { ...grid, ...voxels, shape: acquiredShape },
  });
  // Linear interpolation would invent labels, and would cross the wrap of a phase image.
  const data = interpolateUniformSlices(
    grid,
    acquired,
    kind === 'intensities' ? 'linear' : 'nearest',
  );
  return { volume: { ...grid, ...voxels, data }, acquired, warnings, inverted };
}

/** Reads one of the volumes in `dicomIndex`. */
export async function readIndexedSeries(
  input: string,
  dicomIndex: DicomIndex,
  { progress = ignoreProgress, ...selection }: ReadOptions,
): Promise<Scan> {
  const {
    series,
    stack,
    warnings: choiceWarnings,
  } = await chooseSeries(input, dicomIndex, selection);
  const { frames, geometry } = stack;
  const [[first]] = frames;
  checkVolumeSize(input, [...geometry.grid.shape, ...(frames.length > 1 ? [frames.length] : [])]);

  const { inverted, ...contents } = await readStackContents(stack, progress);
  const details = getFrameDetails(frames.map(([slice]) => slice));
  const warnings: Diagnostic[] = [
    ...choiceWarnings,
    ...stack.warnings,
    ...contents.warnings,
    ...details.warnings,
  ];
  const header = readSliceHeader(first);
  if (getElementText(header, TAG.orientationType) === 'QUADRUPED') {
    warnings.push(createDiagnostic('dicom.quadruped'));
  }
  if (first.orderAssumed) {
    const imageType = first.image.modality === 'NM' ? 'SPECT' : 'mosaic';
    warnings.push(createDiagnostic('dicom.slice-order-unknown', { imageType }));
  }
  const { failures } = dicomIndex;
  if (failures.length > 0) {
    const firstFailure = failures[0].diagnostic;
    warnings.push(
      createDiagnostic('dicom.unreadable-files', { fileCount: failures.length, firstFailure }),
    );
  }
  const descriptions = await readSeriesDescriptions(first, header);
  return {
    path: input,
    format: 'dicom',
    ...contents,
    orientationKnown: !first.orderAssumed && !descriptions.description?.includes(SIDES_UNKNOWN),
    modality: first.image.modality,
    files: dicomIndex.archive ? undefined : getSeriesFiles(series),
    ...descriptions,
    ...details,
    dicom: readDicomSource(series.id, frames, inverted),
    warnings,
  };
}

/** Reads one volume from a directory, a zip, a DICOMDIR, or one file of a series. */
export const readSeries = (input: string, options: ReadOptions = {}): Promise<Scan> =>
  withFileContext(input, async () => {
    const { progress = ignoreProgress } = options;
    const dicomIndex = await indexDicom(
      input,
      scaleProgress(progress, 0, HEADER_PROGRESS_FRACTION),
    );
    return readIndexedSeries(input, dicomIndex, {
      ...options,
      progress: scaleProgress(progress, HEADER_PROGRESS_FRACTION, 1),
    });
  });
