import { createDiagnostic, type Diagnostic } from '@shared/diagnostics/diagnostic';
import { withFileContext } from '@shared/errors';
import { getColumn, type Affine } from '@shared/geometry/affine';
import {
  findNearestAxes,
  getShearDeg,
  getSpacingMm,
  countVoxels,
  type Grid,
} from '@shared/geometry/grid';
import { getVectorAngleDeg, vec3, type Vec3 } from '@shared/geometry/vector';
import { scaleProgress, ignoreProgress, type Progress } from '@shared/progress';
import type { ScanKind } from '@shared/scans/scan-kind';
import type { SeriesSummary } from '@shared/scans/series';
import { getFrame, getVoxelType, type Volume, type VoxelArray } from '../../core/volume/volume';
import { openScan } from '../../io/scans/open-scan';
import { classifyScan } from '../../io/scans/classify-scan';
import { countScanFrames } from '../../io/scans/frame-count';
import { detectScanFormat } from '../../io/scans/read-scan';
import type { ReadOptions, Scan, ScanFormat } from '../../io/scans/scan';
import { listSidecarFiles } from '../../io/sidecars/find-sidecars';
import { checkScanGradients } from '../../io/sidecars/sidecars';

export interface ScanInfo {
  readonly encoding?: string;
  readonly modality?: string;
  /** The meaning of the values, which decides how they are interpolated and rotated. */
  readonly kind?: ScanKind;
  readonly description?: string;
  readonly shape: Vec3;
  readonly frames: number;
  readonly secondsPerFrame?: number;
  readonly spacingMm: Vec3;
  readonly dataType: string;
  readonly scaling?: Volume['scaling'];
  /** The minimum and maximum after scaling. Absent if no voxel is finite. */
  readonly valueRange?: readonly [number, number];
  readonly nonFiniteVoxels: number;
  /** Voxel indices to RAS millimetres. */
  readonly affine: Affine<'voxel', 'world'>;
  readonly placedBy?: string;
  /** Where each voxel axis points, such as `LPS`. Null when the file does not say. */
  readonly axes: string | null;
  /** The largest angle between a voxel axis and its nearest world axis. */
  readonly obliquityDeg: number;
  /** The deviation of the voxel axes from right angles, as gantry tilt causes. */
  readonly shearDeg: number;
  readonly sidecars: readonly string[];
}

/** It has no `ScanInfo` fields if the input contains several series and none is selected. */
export type InputInfo = (ScanInfo | { readonly shape?: undefined }) & {
  readonly input: string;
  readonly format: ScanFormat;
  readonly series?: readonly SeriesSummary[];
  readonly warnings: readonly Diagnostic[];
};

/** Computing the value range of a larger 4D scan would take many seconds. */
const MAX_RANGE_VOXELS = 2 ** 29;

const canScanAllFrames = (scan: Scan): boolean =>
  !scan.run || countVoxels(scan.volume) * scan.run.frames <= MAX_RANGE_VOXELS;

type ValueStatistics = Pick<ScanInfo, 'valueRange' | 'nonFiniteVoxels'>;

function computeValueRange(data: VoxelArray): [min: number, max: number, nonFinite: number] {
  let min = Infinity;
  let max = -Infinity;
  let nonFinite = 0;
  for (let index = 0; index < data.length; index++) {
    const value = data[index];
    if (!Number.isFinite(value)) {
      nonFinite++;
      continue;
    }
    if (value < min) min = value;
    if (value > max) max = value;
  }
  return [min, max, nonFinite];
}

async function computeValueStatistics(scan: Scan): Promise<ValueStatistics> {
  const { volume, run } = scan;
  const chunks = canScanAllFrames(scan)
    ? (run?.readChunks() ?? [volume.data])
    : [getFrame(volume, 0).data];
  let min = Infinity;
  let max = -Infinity;
  let nonFiniteVoxels = 0;
  for await (const chunk of chunks) {
    const [chunkMin, chunkMax, nonFinite] = computeValueRange(chunk);
    min = Math.min(min, chunkMin);
    max = Math.max(max, chunkMax);
    nonFiniteVoxels += nonFinite;
  }
  const { scaling } = volume;
  if (min > max) return { nonFiniteVoxels };
  const ends = [min, max].map((value) => value * (scaling?.slope ?? 1) + (scaling?.intercept ?? 0));
  return { valueRange: [Math.min(...ends), Math.max(...ends)], nonFiniteVoxels };
}

function describeAxes(grid: Grid): { axes: string; obliquityDeg: number; shearDeg: number } {
  const nearest = findNearestAxes(grid);
  const steps = [0, 1, 2].map((axis) => getColumn(grid.affine, axis));
  const ends = steps.map((step, axis) => {
    const world = nearest.indexOf(axis);
    const ideal = vec3((index) => (index === world ? Math.sign(step[world]) : 0));
    const letter = (step[world] > 0 ? 'RAS' : 'LPI')[world];
    return { letter, deviationDeg: getVectorAngleDeg(step, ideal) };
  });
  return {
    axes: ends.map(({ letter }) => letter).join(''),
    obliquityDeg: Math.max(...ends.map(({ deviationDeg }) => deviationDeg)),
    shearDeg: getShearDeg(grid),
  };
}

async function describeScan(scan: Scan): Promise<ScanInfo> {
  const { volume } = scan;
  const directions = describeAxes(volume);
  return {
    encoding: scan.encoding,
    modality: scan.modality,
    kind: scan.kind,
    description: scan.description,
    shape: volume.shape,
    frames: countScanFrames(scan),
    secondsPerFrame: scan.secondsPerFrame,
    spacingMm: getSpacingMm(volume),
    dataType: scan.wideType ?? getVoxelType(volume.data),
    scaling: volume.scaling,
    ...(await computeValueStatistics(scan)),
    affine: volume.affine,
    placedBy: scan.placedBy,
    ...directions,
    axes: scan.orientationKnown ? directions.axes : null,
    sidecars: listSidecarFiles(scan),
  };
}

function checkScanInfo({ shape, nonFiniteVoxels }: ScanInfo): Diagnostic[] {
  const warnings: Diagnostic[] = [];
  if (shape.includes(1)) warnings.push(createDiagnostic('discovery.single-slice'));
  if (nonFiniteVoxels > 0) {
    warnings.push(createDiagnostic('discovery.non-finite-voxels', { voxelCount: nonFiniteVoxels }));
  }
  return warnings;
}

interface IndexedInput {
  readonly series?: readonly SeriesSummary[];
  read(options: ReadOptions): Promise<Scan>;
}

/** Reads the DICOM headers once, for both the listing and the scan. */
async function indexInput(
  input: string,
  format: ScanFormat,
  progress: Progress,
): Promise<IndexedInput> {
  if (format !== 'dicom') return { read: (options) => openScan(input, options) };
  const { indexDicom } = await import('../../io/dicom/dicom-index');
  const { listIndexedSeries } = await import('../../io/dicom/list-series');
  const { readIndexedSeries } = await import('../../io/dicom/read-series');
  const dicomIndex = await indexDicom(input, progress);
  return {
    series: await listIndexedSeries(input, dicomIndex),
    read: (options) =>
      withFileContext(input, async () =>
        classifyScan(await readIndexedSeries(input, dicomIndex, options)),
      ),
  };
}

/** Lists the series of a file or directory, and describes the scan that would be read. */
export async function describeInput(input: string, options: ReadOptions = {}): Promise<InputInfo> {
  const format = await detectScanFormat(input);
  const { progress = ignoreProgress } = options;
  const { series, read } = await indexInput(input, format, scaleProgress(progress, 0, 0.3));
  const usable = series?.filter(({ unusable }) => !unusable) ?? [];
  const volumeCount = usable.filter(({ companion }) => !companion).length || usable.length;
  if (series?.length && volumeCount !== 1 && options.series === undefined) {
    return {
      input,
      format,
      series,
      warnings: volumeCount ? [] : [createDiagnostic('discovery.no-volume')],
    };
  }
  const scan = await read({ ...options, progress: scaleProgress(progress, 0.3, 1) });
  const scanInfo = await describeScan(scan);
  const warnings = [...scan.warnings, ...checkScanGradients(scan), ...checkScanInfo(scanInfo)];
  if (!canScanAllFrames(scan)) warnings.push(createDiagnostic('discovery.first-frame-range'));
  return { input, format, ...scanInfo, series, warnings };
}
