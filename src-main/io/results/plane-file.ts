import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import { InputError } from '@shared/errors';
import type { Plane } from '@shared/geometry/plane';
import { reportedScanSchema, type ReportedScan, type StoredReport } from '@shared/schemas/report';
import { readReportFile } from './report-file';

/** The plane of a stored report, with its pitch, origin and review. */
export type PlaneFile = Omit<StoredReport, keyof ReportedScan | 'scans' | 'warnings'> & {
  readonly plane: Plane;
};

const SCAN_FIELDS = [...Object.keys(reportedScanSchema.shape), 'scans', 'warnings'];

/** Omits the fields about the report's own scans, which do not apply to another scan. */
export function extractPlaneFile(file: string, report: StoredReport): PlaneFile {
  const { plane } = report;
  const entries = Object.entries(report).filter(([key]) => !SCAN_FIELDS.includes(key));
  if (plane) return { ...Object.fromEntries(entries), plane } as PlaneFile;
  throw new InputError(createDiagnostic('results.no-plane', { file }));
}

/** Reads the plane of a report, a review or a typed plane. */
export const readPlaneFile = (file: string): PlaneFile =>
  extractPlaneFile(file, readReportFile(file));
