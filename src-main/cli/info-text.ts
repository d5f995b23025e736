import { formatDiagnostic } from '@shared/diagnostics/format';
import { getFormatName } from '@shared/scans/scan-formats';
import type { SeriesSummary } from '@shared/scans/series';
import { getSeriesSubdirectory } from '../io/dicom/series-subdirectory';
import type { InputInfo, ScanInfo } from '../workflows/discovery/info';
import { formatFixed, createLabelledRows, formatRows, type LabelledRow } from './rows';
import { formatColumns } from './pacs/columns';

/** Smaller angles are rounding errors in a header. */
const MIN_REPORTED_ANGLE_DEG = 0.05;

const formatNumber = (value: number, digits = 4): string =>
  String(Number(value.toPrecision(digits)));
const formatDimensions = (sizes: readonly number[]): string =>
  sizes.map((size) => formatNumber(size, 5)).join(' × ');
const formatDimensionsMm = (sizes: readonly number[]): string =>
  `${formatDimensions(sizes.map((size) => Number(formatNumber(size))))} mm`;

function formatOrientation({ axes, obliquityDeg, shearDeg }: ScanInfo): string {
  if (axes === null) return 'unknown';
  const oblique =
    obliquityDeg > MIN_REPORTED_ANGLE_DEG ? `, oblique by ${obliquityDeg.toFixed(1)}°` : '';
  return (
    axes +
    oblique +
    (shearDeg > MIN_REPORTED_ANGLE_DEG ? `, sheared by ${shearDeg.toFixed(1)}°` : '')
  );
}

function createScanRows(scanInfo: ScanInfo): LabelledRow[] {
  const { shape, frames, secondsPerFrame, scaling, valueRange } = scanInfo;
  const timing = secondsPerFrame ? `, ${formatNumber(secondsPerFrame)} s apart` : '';
  const scaled =
    scaling &&
    `, slope ${formatNumber(scaling.slope)}, intercept ${formatNumber(scaling.intercept)}`;
  return [
    ['Modality', scanInfo.modality],
    ['Holds', scanInfo.kind === 'intensities' ? undefined : scanInfo.kind],
    ['Description', scanInfo.description],
    ['Voxels', formatDimensions(shape)],
    ['Frames', frames > 1 ? frames + timing : undefined],
    ['Voxel size', formatDimensionsMm(scanInfo.spacingMm)],
    [
      'Field of view',
      formatDimensionsMm(scanInfo.spacingMm.map((size, axis) => size * shape[axis])),
    ],
    ['Data type', scanInfo.dataType + (scaled ?? '')],
    ['Values', valueRange?.map((value) => formatNumber(value, 7)).join(' to ')],
    ['Orientation', formatOrientation(scanInfo)],
    ['Placed by', scanInfo.placedBy],
    ...createLabelledRows(
      'Voxel to RAS',
      scanInfo.affine
        .slice(0, 3)
        .map((row) => row.map((value) => formatFixed(value, 4).padStart(10)).join(' ')),
    ),
    ['Sidecars', scanInfo.sidecars.join(', ')],
  ];
}

function formatSeriesTable(input: string, series: readonly SeriesSummary[]): string {
  const subdirectories = series.map((summary) => getSeriesSubdirectory(input, summary));
  const rows = series.map((summary, index) => [
    summary.id,
    summary.modality ?? '',
    summary.study.studyDate ?? '',
    formatDimensions(summary.frames > 1 ? [...summary.shape, summary.frames] : summary.shape),
    summary.spacingMm ? formatDimensionsMm(summary.spacingMm) : '',
    summary.orientation ?? '',
    `${summary.description ?? ''}${summary.unusable ? ` (not usable: ${formatDiagnostic(summary.unusable)})` : ''}`.trim(),
    subdirectories[index],
  ]);
  const headings = [
    'Series',
    'Modality',
    'Date',
    'Voxels',
    'Voxel size',
    'Slices',
    'Description',
    subdirectories.some(Boolean) ? 'Folder' : '',
  ];
  return formatColumns(headings, rows);
}

export function formatInputInfo(info: InputInfo): string {
  const listing = info.series && formatSeriesTable(info.input, info.series);
  const selectionHint = info.series?.some(({ unusable }) => !unusable)
    ? '\n\nPick one with --series.'
    : '';
  if (!info.shape) return listing + selectionHint;
  const name = getFormatName(info.format);
  const scanInfo = formatRows([
    ['Input', info.input],
    ['Format', info.encoding ?? name],
    ...createScanRows(info),
  ]);
  return listing ? `${listing}\n\n${scanInfo}` : scanInfo;
}
