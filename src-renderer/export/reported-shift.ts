import { hasShift, type Shift } from '@shared/results/midline-result';
import type { Calliper } from '@shared/results/calliper';
import type { RequestOptions } from '../api/client';
import { requestShift } from '../review/measurements';
import { getShiftMeasurement } from '../review/review-machine';
import type { Study } from '../state/study';

export interface ReportedShift extends Pick<Shift, 'traced'> {
  readonly placed: Calliper;
}

const SHIFT_TOLERANCE_MM = 0.01;

/**
 * The geometry of the shift that a report prints. A reading from detection or from a stored review
 * has none, so it is measured again, and used only if it gives the printed value.
 */
export async function loadReportedShift(
  { review: { state, machine } }: Study,
  options: RequestOptions,
): Promise<ReportedShift | undefined> {
  const { correctedShift, measuredShift: reading } = state;
  if (correctedShift) return { placed: correctedShift, traced: [] };
  if (!reading) return undefined;
  const { geometry } = getShiftMeasurement(machine) ?? {};
  if (geometry) return { placed: geometry, traced: geometry.traced };
  const result = await requestShift(machine, options);
  if (!hasShift(result) || result.towards !== reading.towards) return undefined;
  const isPrinted = Math.abs(result.shiftMm - reading.shiftMm) < SHIFT_TOLERANCE_MM;
  return isPrinted ? { placed: result, traced: result.traced } : undefined;
}
