import type { Quality } from '../diagnostics/quality';
import type { Plane } from '../geometry/plane';

export interface InpaintMeasurements {
  /** The volume of the mask on the scan's grid, and its part on each side of the plane. */
  readonly lesionMl: number;
  readonly leftMl: number;
  readonly rightMl: number;
  /** The part whose counterpart is in the mask too, or outside the scan. */
  readonly interpolatedMl: number;
}

/** If the verdict is `failed`, nothing was filled and the measurements are absent. */
export interface InpaintResult extends Partial<InpaintMeasurements> {
  readonly plane: Plane;
  readonly quality: Quality;
}
