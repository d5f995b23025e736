import { formatDiagnostic, formatDiagnostics } from '@shared/diagnostics/format';
import type { CohortRow } from '@shared/results/cohort';
import {
  formatCsv,
  formatNumberCell,
  formatPathCell,
  formatTextCell,
} from '../../../io/results/csv';

const COLUMNS: Readonly<Record<string, (row: CohortRow) => string | undefined>> = {
  input: (row) => formatPathCell(row.input),
  series: (row) => row.series,
  output: (row) => formatPathCell(row.output),
  verdict: (row) => row.verdict,
  yaw: (row) => formatNumberCell(row.yawDeg),
  roll: (row) => formatNumberCell(row.rollDeg),
  pitch: (row) => formatNumberCell(row.pitchDeg),
  offset_mm: (row) => formatNumberCell(row.offsetMm),
  uncertainty_deg: (row) => formatNumberCell(row.uncertaintyDeg),
  symmetry: (row) => formatNumberCell(row.symmetry),
  used: (row) => row.used,
  decision: (row) => row.decision,
  findings: (row) => formatNumberCell(row.findings),
  largest_finding_ml: (row) => formatNumberCell(row.largestFindingMl),
  largest_finding_side: (row) => row.largestFindingSide,
  error: (row) => formatTextCell(row.error && formatDiagnostic(row.error, { frontEnd: 'cli' })),
  reasons: (row) => formatTextCell(formatDiagnostics(row.reasons, { frontEnd: 'cli' })),
  warnings: (row) => formatTextCell(formatDiagnostics(row.warnings, { frontEnd: 'cli' })),
  note: (row) => formatTextCell(row.note),
  // Scripts may depend on the positions of the columns above.
  study: (row) => formatPathCell(row.study),
  reference: (row) => formatPathCell(row.reference),
  moved_mm: (row) => formatNumberCell(row.movedMm),
  registered: (row) => (row.registered ? 'yes' : undefined),
  shift_mm: (row) => formatNumberCell(row.shiftMm),
  shift_towards: (row) => row.shiftTowards,
  shift_verdict: (row) => row.shiftVerdict,
  shift_uncertainty_mm: (row) => formatNumberCell(row.shiftUncertaintyMm),
};

export const formatSummaryCsv = (rows: readonly CohortRow[]): string =>
  formatCsv([
    Object.keys(COLUMNS),
    ...rows.map((row) => Object.values(COLUMNS).map((cell) => cell(row))),
  ]);
