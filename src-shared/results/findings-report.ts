import type { Quality } from '../diagnostics/quality';
import type { Finding } from './asymmetry-result';
import type { ShiftReading } from './midline-result';
import type { RegionResult } from './region-result';

/** What the option `findings` measured and wrote. */
export interface FindingsReport {
  /** The directory of each series, within the output directory. Without a finding there is no segmentation. */
  readonly series: readonly string[];
  /** Absent if it could not be measured. */
  readonly shift?: ShiftReading & { readonly quality: Quality };
  /** Finding n is segment n. */
  readonly findings: readonly Finding[];
  /** It has a verdict of its own, which is no part of `quality`. */
  readonly regions?: RegionResult;
  /** It is `ok` only if the shift and the findings are, and the side of every finding is certain. */
  readonly quality: Quality;
}
