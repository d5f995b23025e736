import type { Diagnostic } from '../diagnostics/diagnostic';
import type { ReviewState } from '../api/reviews';
import type { Side } from './midline-result';
import type { Verdict } from '../diagnostics/quality';
import type { RunInfo } from './run-info';

/** Which scans of a batch share a transform. */
export const GROUPINGS = ['study', 'folder', 'scan'] as const;
export type Grouping = (typeof GROUPINGS)[number];

/** The result for one scan of a batch. Paths are relative, with forward slashes. */
export interface CohortRow {
  readonly input: string;
  /** The DICOM series within `input`, as `--series` takes it. */
  readonly series?: string;
  readonly output?: string;
  readonly verdict: Verdict;
  readonly reasons: readonly Diagnostic[];
  readonly warnings: readonly Diagnostic[];
  readonly error?: Diagnostic;
  readonly yawDeg?: number;
  readonly rollDeg?: number;
  readonly pitchDeg?: number;
  readonly offsetMm?: number;
  readonly uncertaintyDeg?: number;
  readonly symmetry?: number;
  readonly used?: ReviewState['used'];
  readonly decision?: Exclude<ReviewState['decision'], 'undecided'>;
  readonly note?: string;
  /** With `--asymmetry`: how many regions were found, and the largest of them. */
  readonly findings?: number;
  readonly largestFindingMl?: number;
  readonly largestFindingSide?: 'left' | 'right' | 'uncertain';
  /** The name of its study, and of that study's reference. */
  readonly study?: string;
  readonly reference?: string;
  /** How far its anatomy lay from the reference's, and whether that was corrected. */
  readonly movedMm?: number;
  readonly registered?: boolean;
  /** With `--midline`: the study's shift, and how far that measurement can be trusted. */
  readonly shiftMm?: number;
  /** Absent for a shift that a user corrected. */
  readonly shiftUncertaintyMm?: number;
  readonly shiftTowards?: Side;
  readonly shiftVerdict?: Verdict;
}

export type VerdictCounts = Readonly<Record<Verdict, number>>;

/** What `batch --json` prints. The counts cover this shard's scans, including finished ones. */
export interface BatchResult extends VerdictCounts, RunInfo {
  readonly scans: number;
  readonly studies: number;
  readonly alreadyDone: number;
  /** DICOM series that are not volumes, such as localisers. */
  readonly skipped: number;
  /** The rows in the summary, from all shards so far. */
  readonly rows: number;
  readonly summary: string;
  readonly contactSheet: string;
  /** The paths of the long tables, with `asymmetry` and with `regions`. */
  readonly findingsTable?: string;
  readonly regionsTable?: string;
  /** About the batch as a whole. */
  readonly warnings: readonly Diagnostic[];
}

export const formatRowName = ({ input, series }: Pick<CohortRow, 'input' | 'series'>): string =>
  series === undefined ? input : `${input} (series ${series})`;

export function countVerdicts(rows: readonly CohortRow[]): VerdictCounts {
  const counts = { ok: 0, review: 0, failed: 0 };
  for (const { verdict } of rows) counts[verdict]++;
  return counts;
}

/** Creating a collator is slow, so it is created on first use. */
let nameCollator: Intl.Collator | undefined;

export const compareRowsByName = (a: CohortRow, b: CohortRow): number =>
  (nameCollator ??= new Intl.Collator('en', { numeric: true })).compare(
    formatRowName(a),
    formatRowName(b),
  );

const getReviewRank = ({ verdict, decision, used }: CohortRow): number =>
  decision || (used === 'manual' && verdict === 'ok')
    ? 3
    : ['failed', 'review', 'ok'].indexOf(verdict);

/** `failed`, then `review`, then `ok`, the least symmetric first. Reviewed rows come last. */
export const compareRowsByReviewPriority = (a: CohortRow, b: CohortRow): number =>
  getReviewRank(a) - getReviewRank(b) ||
  (a.symmetry ?? -1) - (b.symmetry ?? -1) ||
  compareRowsByName(a, b);

/** The largest midline shift first. Rows without a shift come last. */
export const compareRowsByShift = (a: CohortRow, b: CohortRow): number =>
  (b.shiftMm ?? -1) - (a.shiftMm ?? -1) || compareRowsByReviewPriority(a, b);
