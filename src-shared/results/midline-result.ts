import type { Diagnostic } from '../diagnostics/diagnostic';
import type { Commissures } from './commissures';
import type { Point } from '../geometry/affine';
import type { Plane } from '../geometry/plane';
import type { Vec3 } from '../geometry/vector';
import type { Quality } from '../diagnostics/quality';

export type Side = 'left' | 'right';

/** The values in a map of the two sides. */
export const SIDE_LABELS = { left: 1, right: 2 } as const satisfies Record<Side, number>;

/** Healthy adults measure less than this. A shift of this much, scaled to the head, is mentioned unasked. */
export const NOTABLE_SHIFT_MM = 3;

type WorldPoint = Point<'world'>;

/** The distance from the falx line to the septum pellucidum, where it is largest. */
export interface Shift {
  /** Never negative. */
  readonly shiftMm: number;
  /** The half-width of an interval about `shiftMm` that holds the true shift in about 95% of cases. */
  readonly uncertaintyMm: number;
  /** The patient's side to which the septum has moved. */
  readonly towards: Side;
  /** The point on the septum. */
  readonly at: WorldPoint;
  /** The foot on the falx line, and `at`. They are `shiftMm` apart. */
  readonly calliper: readonly [onFalx: WorldPoint, onSeptum: WorldPoint];
  readonly falx: readonly [front: WorldPoint, back: WorldPoint];
  /** The upward normal of the slice that holds all of these points. It is about that of AC-PC. */
  readonly up: Vec3;
  /** The traced midline in that slice, from front to back. */
  readonly traced: readonly WorldPoint[];
}

/** When the verdict is `failed`, nothing was measured and the fields of `Shift` are absent. */
export interface MidlineResult extends Partial<Shift>, Partial<Commissures> {
  readonly plane: Plane;
  /** Why `ac` and `pc` are absent, as a whole sentence. */
  readonly whyNoCommissures?: Diagnostic;
  /** Judges the measurement, not the patient: a large shift that was measured well is `ok`. */
  readonly quality: Quality;
}

/** What a plane's result says of a notable shift. */
export interface ShiftNotice extends Pick<Shift, 'shiftMm' | 'uncertaintyMm' | 'towards' | 'at'> {
  readonly quality: Quality;
}

export const hasShift = <Result extends MidlineResult>(result: Result): result is Result & Shift =>
  result.shiftMm !== undefined;

/** A shift that a user placed, or that an earlier release stored, has no uncertainty. */
export type ShiftReading = Pick<Shift, 'shiftMm' | 'towards'> &
  Partial<Pick<Shift, 'uncertaintyMm'>>;

export function formatShift({ shiftMm, uncertaintyMm, towards }: ShiftReading): string {
  const text = shiftMm < 0.05 ? '0.0 mm' : `${shiftMm.toFixed(1)} mm to the patient's ${towards}`;
  return uncertaintyMm === undefined ? text : `${text} (±${uncertaintyMm.toFixed(1)} mm)`;
}
