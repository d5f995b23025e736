import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import { InputError } from '@shared/errors';
import { castAffine, type Affine } from '@shared/geometry/affine';
import { computeAlignmentTransform } from '@shared/geometry/alignment';
import type { ReportedScan, StoredReport } from '@shared/schemas/report';
import { extractPlaneFile, type PlaneFile } from './plane-file';
import { isComparisonFile, readReportFile } from './report-file';

/** The largest difference in any matrix entry between a stored and a recomputed transform. */
const TRANSFORM_TOLERANCE = 0.01;

type WorldTransform = Affine<'world', 'world'>;

/** The transform of a result of `reorient`, `study`, `compare` or the window. */
export interface StoredTransform
  extends ReportedScan, Pick<StoredReport, 'quality' | 'scans' | 'warnings'> {
  readonly transform: WorldTransform;
  /** The reference scan's transform. It differs from `transform` in a batch's report of a registered scan. */
  readonly referenceTransform: WorldTransform;
  /** Absent for a comparison. */
  readonly plane?: PlaneFile;
}

const isSameTransform = (stored: Affine, computed: Affine): boolean =>
  stored.every((row, r) =>
    row.every((value, c) => Math.abs(value - computed[r][c]) < TRANSFORM_TOLERANCE),
  );

export function readStoredTransform(file: string): StoredTransform {
  const report = readReportFile(file);
  const { transform, registered, quality } = report;
  if (quality?.verdict === 'failed' || (isComparisonFile(report) && !transform)) {
    throw new InputError(createDiagnostic('results.no-transform', { file }));
  }
  if (isComparisonFile(report) && transform) {
    return { ...report, transform, referenceTransform: transform, plane: undefined };
  }
  const plane = extractPlaneFile(file, report);
  const referenceTransform: WorldTransform = castAffine(computeAlignmentTransform(plane));
  if (transform && registered) return { ...report, transform, referenceTransform, plane };
  if (transform && !isSameTransform(transform, referenceTransform)) {
    throw new InputError(createDiagnostic('results.transform-inconsistent', { file }));
  }
  return { ...report, transform: referenceTransform, referenceTransform, plane };
}

/** The scans that a study report lists, or the one registered scan of a batch's report. */
export function readReportedScans(file: string): readonly ReportedScan[] {
  const report = readReportFile(file);
  return report.registered ? [report] : report.scans;
}
