import type { Diagnostic } from '../diagnostics/diagnostic';
import type { PlacedCommissures } from '../results/commissures';
import type { Point } from './affine';

export const PITCH_RULES = ['keep', 'principal', 'acpc'] as const;

/** A rule that determines the pitch, or an angle in degrees (positive lifts the nose). */
export type PitchChoice = (typeof PITCH_RULES)[number] | number;

export const ORIGINS = ['keep', 'ac'] as const;

/** The origin within the plane: the scanner's, or the anterior commissure. */
export type OriginChoice = (typeof ORIGINS)[number];

export interface Pitch {
  /** The `pitchDeg` argument of `createPlaneAlignment`. */
  readonly pitchDeg: number;
  /**
   * An anatomical centre of rotation, which makes the transform independent of the field of view.
   */
  readonly pivot?: Point<'world'>;
  /** The landmarks that define an AC-PC pitch. */
  readonly commissures?: PlacedCommissures;
  /** Any entry lowers the verdict to `review`. */
  readonly reviewReasons: readonly Diagnostic[];
}
