import type { Diagnostic } from '@shared/diagnostics/diagnostic';
import { computeAlignmentTransform } from '@shared/geometry/alignment';
import type { AlignmentResult } from '@shared/results/alignment-result';
import { REPORT_VERSION, type Report } from '@shared/results/report';
import { describePlane } from '../../core/plane/assess-plane';
import { getInstalledVersion } from '../../io/shipped/installation';
import { createRunInfo } from '../../io/shipped/run-info';

/** Evidence is only displayed, and full precision would double the size of the report. */
function roundNumbers<Value>(value: Value): Value {
  if (typeof value === 'number') return (Math.round(value * 1e5) / 1e5) as Value;
  if (Array.isArray(value)) return value.map(roundNumbers) as Value;
  if (typeof value !== 'object' || value === null) return value;
  const entries = Object.entries(value).map(([key, child]) => [key, roundNumbers(child)]);
  return Object.fromEntries(entries) as Value;
}

/** The stored form of an alignment. The caller sets `output`. */
export function createAlignmentReport(
  input: string,
  alignment: AlignmentResult,
  warnings: readonly Diagnostic[],
  options: object,
): Report {
  const { plane, pitchDeg = 0, quality, evidence } = alignment;
  return {
    format: 'midplane-report',
    version: REPORT_VERSION,
    midplane: getInstalledVersion(),
    ...createRunInfo(options),
    input,
    output: undefined,
    mask: alignment.mask,
    method: alignment.method ?? 'given',
    parameters: alignment.parameters,
    used: alignment.used ?? 'automatic',
    ...describePlane(plane),
    pitchDeg,
    commissures: alignment.commissures,
    origin: alignment.origin,
    mirrored: alignment.mirrored,
    transform: quality.verdict === 'failed' ? undefined : computeAlignmentTransform(alignment),
    uncertainty: alignment.uncertainty,
    quality,
    subject: alignment.subject,
    fittedTo: alignment.fittedTo,
    midlineShift: alignment.midlineShift,
    automatic: alignment.automatic,
    warnings,
    evidence: evidence && roundNumbers(evidence),
  };
}
