import { formatShift, type ShiftReading } from './midline-result';
import { excludeDiagnostics, withFile, type Diagnostic } from '../diagnostics/diagnostic';
import { getReviewReasons, type Quality } from '../diagnostics/quality';

/** When the verdict is `failed`, there is no length and no side. */
export interface VisitShift extends Partial<ShiftReading> {
  readonly quality: Quality;
}

export interface ShiftChange {
  readonly baseline: VisitShift;
  readonly followUp: VisitShift;
  /** How far the septum has moved to the patient's right. Absent unless both were measured. */
  readonly changeMm?: number;
}

const getRightwardShiftMm = ({ shiftMm, towards }: VisitShift): number | undefined =>
  shiftMm !== undefined && towards === 'left' ? -shiftMm : shiftMm;

export function computeShiftChange(baseline: VisitShift, followUp: VisitShift): ShiftChange {
  const [before, after] = [baseline, followUp].map(getRightwardShiftMm);
  if (before === undefined || after === undefined) return { baseline, followUp };
  return { baseline, followUp, changeMm: after - before };
}

const appendReviewMark = (text: string, ...visits: VisitShift[]): string =>
  visits.every(({ quality }) => quality.verdict === 'ok') ? text : `${text}, in doubt`;

function formatVisitShift(visit: VisitShift): string {
  const { shiftMm, uncertaintyMm, towards } = visit;
  if (shiftMm === undefined || !towards) return 'not measured';
  return appendReviewMark(formatShift({ shiftMm, uncertaintyMm, towards }), visit);
}

export function formatShiftChangeRows({
  baseline,
  followUp,
  changeMm,
}: ShiftChange): [string, string][] {
  const rows: [string, string][] = [
    ['Baseline', formatVisitShift(baseline)],
    ['Follow-up', formatVisitShift(followUp)],
  ];
  if (changeMm === undefined) return rows;
  const towards = changeMm > 0 ? 'right' : 'left';
  const change = formatShift({ shiftMm: Math.abs(changeMm), towards });
  return [...rows, ['Change', appendReviewMark(change, baseline, followUp)]];
}

/** The reasons for each visit's `review` or `failed` verdict. A reason common to both is listed once. */
export function formatShiftChangeReasons({ baseline, followUp }: ShiftChange): Diagnostic[] {
  const [before, after] = [baseline, followUp].map(({ quality }) => getReviewReasons(quality));
  return [
    ...before.map((reason) =>
      withFile(reason, excludeDiagnostics([reason], after).length === 0 ? 'Both' : 'Baseline'),
    ),
    ...excludeDiagnostics(after, before).map((reason) => withFile(reason, 'Follow-up')),
  ];
}
