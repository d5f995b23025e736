// The long tables of a cohort: one row for each finding, and one for each region of each scan.
import { createDiagnostic, hasCode, type Diagnostic } from '@shared/diagnostics/diagnostic';
import { formatDiagnostics } from '@shared/diagnostics/format';
import {
  getReviewReasons,
  withReviewReasons,
  type Quality,
  type RuleResult,
} from '@shared/diagnostics/quality';
import type { Finding } from '@shared/results/asymmetry-result';
import type { CohortRow } from '@shared/results/cohort';
import type { ReviewedFinding } from '@shared/results/reviewed-findings';
import type { ScanMeasurements } from '@shared/schemas/batch';
import {
  formatCsv,
  formatNumberCell,
  formatPathCell,
  formatTextCell,
} from '../../../io/results/csv';
import { formatMean, REGION_COLUMNS } from '../../regions/region-table';

export interface MeasuredScan {
  readonly row: CohortRow;
  readonly measurements?: ScanMeasurements;
}

type Columns<Row> = Readonly<Record<string, (row: Row) => string | undefined>>;

interface TableDefinition<Row> {
  readonly columns: Columns<Row>;
  /** The columns that have one value for the whole scan, after those of a row. */
  readonly scanColumns?: Columns<MeasuredScan>;
  getMeasurement(
    measurements: ScanMeasurements,
  ): { quality: Quality; rows: readonly Row[] } | undefined;
  /** A review reason that applies to this row alone. */
  checkRow(row: Row): RuleResult;
}

const KEY_COLUMNS: Columns<CohortRow> = {
  input: ({ input }) => formatPathCell(input),
  series: ({ series }) => series,
  study: ({ study }) => formatPathCell(study),
  decision: ({ decision }) => decision,
};

/** How each of the tables starts, by which a batch recognises its own files. */
export const TABLE_HEADER_PREFIX = `${Object.keys(KEY_COLUMNS).join()},verdict,`;

const formatFlag = (isSet: boolean | undefined): string => (isSet ? 'yes' : 'no');

/** A dismissed finding's cells are those that were measured. */
const createFindingCell =
  (format: (finding: Finding) => string | undefined) =>
  ({ measured, reported = measured }: ReviewedFinding): string | undefined =>
    format(reported);

const FINDING_COLUMNS: Columns<ReviewedFinding> = {
  finding: ({ number }) => formatNumberCell(number),
  side: createFindingCell(({ side }) => side),
  side_certain: createFindingCell(({ sideCertain }) => formatFlag(sideCertain)),
  region: createFindingCell(({ region }) => formatTextCell(region)),
  pattern: createFindingCell(({ pattern }) => pattern),
  appearance: createFindingCell(({ appearance }) => appearance),
  // A dismissed finding has no volume, so that a sum over this column omits it.
  volume_ml: ({ reported }) => formatNumberCell(reported?.volumeMl),
  low_flow_ml: ({ reported }) => formatNumberCell(reported?.lowFlowMl),
  value: createFindingCell(({ value }) => formatMean(value)),
  mirror_value: createFindingCell(({ mirrorValue }) => formatMean(mirrorValue)),
  difference_percent: createFindingCell(({ differencePercent }) =>
    formatNumberCell(differencePercent, 1),
  ),
  difference_hu: createFindingCell(({ differenceHu }) => formatNumberCell(differenceHu, 1)),
  asymmetry_index: createFindingCell(({ asymmetryIndex }) => formatNumberCell(asymmetryIndex, 2)),
  x_mm: createFindingCell(({ centre }) => formatNumberCell(centre[0], 2)),
  y_mm: createFindingCell(({ centre }) => formatNumberCell(centre[1], 2)),
  z_mm: createFindingCell(({ centre }) => formatNumberCell(centre[2], 2)),
  dismissed: ({ reported }) => formatFlag(!reported),
  margin_mm: ({ marginMm }) => formatNumberCell(marginMm),
  measured_volume_ml: ({ measured }) => formatNumberCell(measured.volumeMl),
};

const toSnakeCase = (name: string): string =>
  name.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`);

/** Why a scan's record has no measurement. */
function getMissingReasons({
  error,
  verdict,
  reasons,
  decision,
}: CohortRow): readonly Diagnostic[] {
  if (verdict === 'failed') return error ? [error] : reasons;
  if (decision === 'rejected') return [createDiagnostic('batch.plane-rejected')];
  const editReason = reasons.find((reason) => hasCode(reason, 'batch.output-edited'));
  return [editReason ?? createDiagnostic('batch.not-measured')];
}

/** A scan without findings or regions has one row, in which those cells are empty. */
function formatTable<Row>(scans: readonly MeasuredScan[], table: TableDefinition<Row>): string {
  const { columns, scanColumns = {}, getMeasurement, checkRow } = table;
  const header = [
    ...Object.keys(KEY_COLUMNS),
    'verdict',
    ...Object.keys({ ...columns, ...scanColumns }).map(toSnakeCase),
    'reasons',
  ];
  const lines = scans.flatMap((scan) => {
    const { row: scanRow, measurements = {} } = scan;
    if (measurements.isExcluded) return [];
    const { quality, rows } = getMeasurement(measurements) ?? {
      quality: { verdict: 'failed', reasons: getMissingReasons(scanRow) } as const,
      rows: [],
    };
    return (rows.length > 0 ? rows : [undefined]).map((row) => {
      const rowQuality = withReviewReasons(quality, [row !== undefined && checkRow(row)]);
      return [
        ...Object.values(KEY_COLUMNS).map((getCell) => getCell(scanRow)),
        rowQuality.verdict,
        ...Object.values(columns).map((getCell) => (row === undefined ? undefined : getCell(row))),
        ...Object.values(scanColumns).map((getCell) => getCell(scan)),
        formatTextCell(formatDiagnostics(getReviewReasons(rowQuality), { frontEnd: 'cli' })),
      ];
    });
  });
  return formatCsv([header, ...lines]);
}

export const formatFindingsCsv = (scans: readonly MeasuredScan[]): string =>
  formatTable(scans, {
    columns: FINDING_COLUMNS,
    scanColumns: { confirmed: ({ measurements }) => formatFlag(measurements?.findings?.isChecked) },
    getMeasurement: ({ findings }) => findings,
    checkRow: ({ measured }) =>
      !measured.sideCertain && createDiagnostic('batch.finding-side-uncertain'),
  });

export const formatRegionsCsv = (scans: readonly MeasuredScan[]): string =>
  formatTable(scans, {
    columns: REGION_COLUMNS,
    getMeasurement: ({ regions }) => regions,
    checkRow: ({ truncated }) => truncated && createDiagnostic('batch.region-truncated'),
  });
