import { formatDiagnostics } from '@shared/diagnostics/format';
import { AXIS_NAMES, type AveragedOrganReport } from '@shared/results/body-result';
import { getReviewReasons } from '@shared/diagnostics/quality';
import type { SurfaceMirrorFit } from '../../core/body/mirror/mirror';
import {
  encodeNumberTable,
  formatCsv,
  formatNumberCell,
  formatPathCell,
  formatTextCell,
} from '../../io/results/csv';

type Cell = [column: string, text: string];

const DECIMALS = 4;

const formatDecimal = (value: number): string => formatNumberCell(value, DECIMALS);

const createVectorCells = (name: string, vector: readonly number[]): Cell[] =>
  vector.map((value, i) => [`${name}${'XYZ'[i]}`, formatDecimal(value)]);

const createOrganCells = (organ: AveragedOrganReport): Cell[] => [
  ['input', formatPathCell(organ.input)],
  ['volumeMm3', formatDecimal(organ.volumeMm3)],
  ['areaMm2', formatDecimal(organ.areaMm2)],
  ['lengthMm', formatDecimal(organ.extentsMm[0])],
  ['widthMm', formatDecimal(organ.extentsMm[1])],
  ['heightMm', formatDecimal(organ.extentsMm[2])],
  ['meanValue', formatDecimal(organ.meanValue)],
  ...createVectorCells('centre', organ.centre),
  ...organ.axes.flatMap((axis, i) => createVectorCells(AXIS_NAMES[i], axis)),
  ['mirrored', String(organ.mirrored)],
  ['verdict', organ.quality.verdict],
  [
    'reasons',
    formatTextCell(formatDiagnostics(getReviewReasons(organ.quality), { frontEnd: 'cli' })),
  ],
];

/** One row for each organ. */
export function formatMeasurementsCsv(organs: readonly AveragedOrganReport[]): string {
  const rows = organs.map(createOrganCells);
  return formatCsv([
    rows[0].map(([column]) => column),
    ...rows.map((row) => row.map(([, text]) => text)),
  ]);
}

/** One row for each vertex of the mirror image. */
export const encodeDistancesCsv = ({
  surface: { positions },
  distancesMm,
}: SurfaceMirrorFit): Uint8Array =>
  encodeNumberTable(
    ['x', 'y', 'z', 'distanceMm'],
    distancesMm.length,
    (vertex, column) => (column < 3 ? positions[3 * vertex + column] : distancesMm[vertex]),
    DECIMALS,
  );
