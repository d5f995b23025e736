import type { WorklistEntry } from '@shared/api/worklist';
import type { CohortRow } from '@shared/results/cohort';

interface MergeOptions {
  compare(a: CohortRow, b: CohortRow): number;
  /** Whether a listed entry shows a decision that is not yet in the batch's records. */
  hasPendingDecision(id: string): boolean;
  /** The selected entry, which is kept even if it has been removed from the directory. */
  readonly currentId?: string;
}

/**
 * Merges the current entries into the list. Listed ones keep their order, and new ones are inserted
 * in sort order.
 */
export function mergeEntries(
  listed: readonly WorklistEntry[],
  found: readonly WorklistEntry[],
  { compare, hasPendingDecision, currentId }: MergeOptions,
): WorklistEntry[] {
  const foundById = new Map(found.map((entry) => [entry.id, entry]));
  const listedIds = new Set(listed.map(({ id }) => id));
  const arrivals = found
    .filter(({ id }) => !listedIds.has(id))
    .sort((a, b) => compare(a.row, b.row));
  const merged: WorklistEntry[] = [];
  let next = 0;
  for (const entry of listed) {
    const now = foundById.get(entry.id);
    if (!now && entry.id !== currentId) continue;
    const kept = now && !hasPendingDecision(entry.id) ? now : entry;
    while (next < arrivals.length && compare(arrivals[next].row, kept.row) < 0) {
      merged.push(arrivals[next++]);
    }
    merged.push(kept);
  }
  return [...merged, ...arrivals.slice(next)];
}
