import path from 'node:path';
import { createDiagnostic, type Diagnostic } from '@shared/diagnostics/diagnostic';
import { InputError } from '@shared/errors';
import { computeAlignmentTransform, type Alignment } from '@shared/geometry/alignment';
import type { CohortScan } from '../../../io/cohort/records';
import { statIfExists } from '../../../io/output/file-identity';
import { readPlaneFile } from '../../../io/results/plane-file';
import { formatCohortScanName } from '../cohort-study';
import { getBatchOutputNames } from '../manifest/output-names';
import type { Batch } from '../manifest/settings';

const MATRIX_TOLERANCE = 1e-6;

function hasOtherTransform(reportFile: string, alignment: Alignment): boolean {
  try {
    const stored = computeAlignmentTransform(readPlaneFile(reportFile)).flat();
    return computeAlignmentTransform(alignment)
      .flat()
      .some((value, index) => Math.abs(value - stored[index]) > MATRIX_TOLERANCE);
  } catch (error) {
    if (error instanceof InputError) return false;
    throw error;
  }
}

/** A warning for each of `unwrittenScans` whose earlier output does not follow `alignment`. */
export function checkStaleOutputs(
  batch: Batch,
  unwrittenScans: readonly CohortScan[],
  alignment: Alignment,
): Diagnostic[] {
  return unwrittenScans.flatMap((scan) => {
    const names = getBatchOutputNames(batch, scan);
    const isStale =
      statIfExists(path.join(batch.output, names.scan)) &&
      hasOtherTransform(path.join(batch.output, names.report), alignment);
    const parameters = { output: names.scan, scan: formatCohortScanName(scan) };
    return isStale ? [createDiagnostic('batch.stale-output', parameters)] : [];
  });
}
