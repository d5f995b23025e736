import type { Diagnostic } from '../diagnostics/diagnostic';
import type { Affine } from '../geometry/affine';
import type { PlaneAngles } from '../geometry/plane';
import type { Vec3 } from '../geometry/vector';
import type { Quality } from '../diagnostics/quality';
import type { TransformGrids } from './report';
import type { ShiftChange } from './shift-change';
import type { RunInfo } from './run-info';

export const COMPARE_METHODS = ['auto', 'axes'] as const;
export type CompareMethod = (typeof COMPARE_METHODS)[number];

export interface MatchQuality extends Quality {
  /** The fraction of the common anatomy whose local optimum is at the registered position. */
  readonly agreement: number;
  /** The fraction of the smaller scan, or of the organ, that the other scan covers. */
  readonly overlap: number;
}

export interface OrganChange {
  readonly baselineMm3: number;
  readonly followUpMm3: number;
  /** Of the two masks, once they are in one frame. */
  readonly dice: number;
}

/** The rigid registration of two scans. A failed result has only `method` and `quality`. */
export interface Match {
  readonly method: CompareMethod;
  /** Follow-up world to baseline world. */
  readonly transform?: Affine<'world', 'world'>;
  /**
   * The transform's rotation in degrees. `shiftMm` is its displacement of the anatomy's centroid.
   */
  readonly angles?: PlaneAngles & { readonly pitch: number };
  readonly shiftMm?: Vec3;
  /** The mean displacement of the anatomy when only one half of it is registered. */
  readonly uncertaintyMm?: number;
  readonly organ?: OrganChange;
  readonly quality: MatchQuality;
}

/** `follow-up × scale + offset` is on the baseline's scale of values. */
export interface IntensityMatch {
  readonly scale: number;
  readonly offset: number;
  /** If false, the difference image shows the contrasts and not a change. */
  readonly sameContrast: boolean;
}

export const COMPARISON_VERSION = 1;

/** What `compare --json` prints and `--report` saves. */
export interface Comparison extends Match, RunInfo {
  readonly format: 'midplane-comparison';
  readonly version: typeof COMPARISON_VERSION;
  /** The version of the program that wrote it. */
  readonly midplane: string;
  readonly baseline: string;
  readonly followUp: string;
  /** The follow-up's and the baseline's. */
  readonly grids?: TransformGrids;
  readonly output?: string;
  readonly difference?: string;
  readonly intensity?: IntensityMatch;
  /** Of two heads that match, unless a mask says that another organ is followed. */
  readonly midlineShift?: ShiftChange;
  readonly warnings: readonly Diagnostic[];
}
