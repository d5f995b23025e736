// The plane for a measurement that compares left with right.
import { createDiagnostic, type Diagnostic } from '@shared/diagnostics/diagnostic';
import type { PlaneMeasurement } from '@shared/diagnostics/messages/alignment';
import type { Progress } from '@shared/progress';
import type { AlignmentResult } from '@shared/results/alignment-result';
import type { Scan } from '../../io/scans/scan';
import { resolveAlignment } from './resolve-alignment';

export const readOrDetectPlane = (
  scan: Scan,
  planeFile: string | undefined,
  progress: Progress,
): Promise<AlignmentResult> => resolveAlignment(scan, { plane: planeFile }, progress);

/** The review reasons that a measurement inherits from its plane. */
export const checkPlaneQuality = (
  { quality }: AlignmentResult,
  measurement: PlaneMeasurement,
): Diagnostic[] =>
  quality.verdict === 'ok'
    ? []
    : [createDiagnostic('alignment.plane-needs-review', { measurement }), ...quality.reasons];
