import type { Diagnostic } from '../diagnostics/diagnostic';
import type { Affine, Space } from '../geometry/affine';
import type { Grid } from '../geometry/grid';
import type { PlaneAngles } from '../geometry/plane';
import type { AlignmentResult } from './alignment-result';
import type { Method } from './plane-result';
import type { RunInfo } from './run-info';

export const REPORT_VERSION = 1;

/** The grids before and after a transform. `apply` uses them unless it is given another. */
export interface TransformGrids {
  readonly input: Grid;
  readonly output?: Grid<Space>;
}

/** What `--json` prints and `--report` saves. `--plane` and `apply` read it. */
export interface Report extends Omit<AlignmentResult, 'method'>, RunInfo {
  readonly format: 'midplane-report';
  readonly version: typeof REPORT_VERSION;
  /** The version of the program that wrote it. */
  readonly midplane: string;
  readonly input: string;
  readonly output?: string;
  /** `given` if the plane came from a file or a review. */
  readonly method: Method | 'given';
  readonly used: NonNullable<AlignmentResult['used']>;
  readonly angles: PlaneAngles;
  readonly offsetMm: number;
  readonly pitchDeg: number;
  /** The input's world to the output's. A failed result has none. */
  readonly transform?: Affine<'world', 'aligned'>;
  readonly grids?: TransformGrids;
  readonly warnings: readonly Diagnostic[];
}
