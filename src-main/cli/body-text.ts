import { AXIS_NAMES, type DistanceSummary } from '@shared/results/body-result';
import type { AverageReport } from '../workflows/body/average';
import type { AxesReport } from '../workflows/body/axes';
import type { SectionReport } from '../workflows/body/outputs';
import {
  formatFixed,
  formatNumberList,
  createQualityRows,
  createLabelledRows,
  formatRows,
  createOutputRows,
  type LabelledRow,
} from './rows';

function createSectionRow({ direction, distanceMm, percent, areaMm2 }: SectionReport): LabelledRow {
  const axisName = AXIS_NAMES[direction.indexOf(1)] ?? formatNumberList(direction, 2, ',');
  return [
    'Section',
    `${axisName} at ${formatFixed(distanceMm, 1)} mm (${formatFixed(percent, 0)}%): ${formatFixed(areaMm2, 1)} mm²`,
  ];
}

const formatDistances = ({ meanMm, percentile95Mm, maxMm }: DistanceSummary): string =>
  `mean ${formatFixed(meanMm, 2)} mm, 95% within ${formatFixed(percentile95Mm, 2)} mm, largest ${formatFixed(maxMm, 2)} mm`;

function createMirrorRows({ mirror }: AxesReport): LabelledRow[] {
  if (!mirror) return [];
  const other = mirror.other ? 'the other side' : 'the organ itself';
  return createLabelledRows('Mirror', [
    `to ${other}: ${formatDistances(mirror.mirroredToOther)}`,
    `from ${other}: ${formatDistances(mirror.otherToMirrored)}`,
    ...mirror.quality.reasons,
  ]);
}

export function formatAxesReport(report: AxesReport): string {
  const { yaw, roll, pitch, angle } = report.rotation;
  return formatRows([
    ['Centre', `${formatNumberList(report.centre, 2)} mm`],
    ...createLabelledRows(
      'Axes',
      report.axes.map((axis, i) => `${formatNumberList(axis, 4)} (${AXIS_NAMES[i]})`),
    ),
    ['Volume', `${formatFixed(report.volumeMm3, 0)} mm³`],
    ['Area', `${formatFixed(report.areaMm2, 0)} mm²`],
    ['Extents', `${formatNumberList(report.extentsMm, 1, ' × ')} mm`],
    [
      'Rotation',
      `${formatFixed(angle, 1)}°: yaw ${formatFixed(yaw, 1)}°, roll ${formatFixed(roll, 1)}°, pitch ${formatFixed(pitch, 1)}°`,
    ],
    ...report.sections.map(createSectionRow),
    ...createQualityRows(report.quality),
    ...createMirrorRows(report),
    ...createOutputRows(...report.files),
  ]);
}

export function formatAverageReport({
  organs,
  summary,
  sections,
  quality,
  files,
}: AverageReport): string {
  const createStatisticRow = (
    label: string,
    name: keyof typeof summary,
    digits: number,
    unit: string,
  ): LabelledRow => [
    label,
    `${formatFixed(summary[name].mean, digits)} ± ${formatFixed(summary[name].sd, digits)} ${unit}`,
  ];
  const mirroredCount = organs.filter((organ) => organ.mirrored).length;
  return formatRows([
    ['Organs', `${organs.length}${mirroredCount > 0 ? `, ${mirroredCount} mirrored` : ''}`],
    createStatisticRow('Volume', 'volumeMm3', 0, 'mm³'),
    createStatisticRow('Area', 'areaMm2', 0, 'mm²'),
    createStatisticRow('Length', 'lengthMm', 1, 'mm'),
    createStatisticRow('Width', 'widthMm', 1, 'mm'),
    createStatisticRow('Height', 'heightMm', 1, 'mm'),
    ...sections.map(createSectionRow),
    ...createQualityRows(quality),
    ...createOutputRows(...files),
  ]);
}
