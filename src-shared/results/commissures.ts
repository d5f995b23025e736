import { type Diagnostic, createDiagnostic } from '../diagnostics/diagnostic';
import type { Point } from '../geometry/affine';
import { computeLevellingPitchDeg } from '../geometry/levelling';
import type { Plane } from '../geometry/plane';
import { subtract } from '../geometry/vector';

/** The centres of the anterior and the posterior commissure. */
export interface Commissures {
  readonly ac: Point<'world'>;
  readonly pc: Point<'world'>;
}

export interface PlacedCommissures extends Commissures {
  /** Detected in the scan, estimated from the template, or set by a user. */
  readonly source: 'found' | 'template' | 'manual';
  /** Why detection failed. Present with the template's estimate. */
  readonly whyNotFound?: Diagnostic;
}

export interface CommissurePlacement {
  /** Absent if the template does not fit either. */
  readonly commissures?: PlacedCommissures;
  /** Why the points need review, or why there are none. */
  readonly reviewReasons: readonly Diagnostic[];
}

export const COMMISSURE_SOURCE_LABELS: Record<PlacedCommissures['source'], string> = {
  found: 'found in the scan',
  template: 'estimated from the template',
  manual: 'set by hand',
};

/** The pitch that makes the line from PC to AC horizontal in the sagittal plane. */
export const computeAcpcPitchDeg = (plane: Plane, { ac, pc }: Commissures): number =>
  computeLevellingPitchDeg(plane, subtract(ac, pc));

/** A header's axes follow the patient, however they lie, so no real pitch is steeper than this. */
const MAX_PITCH_DEG = 80;

export const checkCommissureOrder = (plane: Plane, commissures: Commissures): Diagnostic[] =>
  Math.abs(computeAcpcPitchDeg(plane, commissures)) > MAX_PITCH_DEG
    ? [createDiagnostic('commissures.wrong-order')]
    : [];
