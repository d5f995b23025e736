import type { ReviewState } from '@shared/api/reviews';
import {
  applyDecisionsCall,
  openWorklistCall,
  saveDecisionCall,
  undoDecisionCall,
  getWorklistVersionCall,
} from '@shared/api/worklist';
import type { WorklistEntry } from '@shared/api/worklist';
import { compareRowsByReviewPriority, compareRowsByShift } from '@shared/results/cohort';
import { clamp } from '@shared/geometry/vector';
import { computed, proxyRefs, shallowReactive, shallowRef } from 'vue';
import { request } from '../../api/client';
import { useTask, type Task } from '../../state/tasks';
import { pollWorklist } from './poll-worklist';
import { mergeEntries } from './merge-entries';

const ORDERS = { priority: compareRowsByReviewPriority, shift: compareRowsByShift };
export type WorklistOrder = keyof typeof ORDERS;

/** A batch's studies. They are sorted only on request, so that the selection does not move. */
export interface WorklistState {
  readonly entries: readonly WorklistEntry[];
  readonly index: number;
  readonly current: WorklistEntry | undefined;
  readonly order: WorklistOrder;
  /** Studies with a saved decision that their output does not follow yet. */
  readonly pendingIds: ReadonlySet<string>;
  readonly opening: Task;
  readonly rewriting: Task;
  goTo(index: number): void;
  select(id: string): void;
  /** Sorts the studies, and goes to the first. */
  sortBy(order: WorklistOrder): void;
  /**
   * Resolves to the review's `savedAt` once it is on disk. The outputs and the summary are updated asynchronously.
   */
  decide(
    id: string,
    fingerprint: string,
    review: ReviewState,
    expectedSavedAt: string | null,
  ): Promise<string>;
  /** Like `decide`, with the `review` that preceded the decision, if there was one. */
  undoDecision(
    id: string,
    fingerprint: string,
    review: ReviewState | undefined,
    expectedSavedAt: string | null,
  ): Promise<string | null>;
  applyPendingDecisions(): Promise<void>;
}

export function useWorklist(directory: string): WorklistState {
  const entries = shallowRef<readonly WorklistEntry[]>([]);
  /** The selection is an id, so that it is stable when entries are inserted above it. */
  const currentId = shallowRef<string>();
  const order = shallowRef<WorklistOrder>('priority');
  const pendingIds = shallowReactive(new Set<string>());
  /** Decided since the running rewrite began, which may therefore have missed them. */
  const newlyDecidedIds = new Set<string>();
  const opening = useTask();
  const rewriting = useTask();

  function change(id: string, changed: (entry: WorklistEntry) => WorklistEntry): void {
    entries.value = entries.value.map((entry) => (entry.id === id ? changed(entry) : entry));
  }

  function sortBy(newOrder: WorklistOrder): void {
    entries.value = [...entries.value].sort((a, b) => ORDERS[newOrder](a.row, b.row));
    [order.value, currentId.value] = [newOrder, entries.value.at(0)?.id];
  }

  async function applyPendingDecisions(): Promise<void> {
    while (pendingIds.size > 0 && !rewriting.busy) {
      newlyDecidedIds.clear();
      const done = await rewriting.run('Rewriting the outputs', (options) =>
        request(applyDecisionsCall, { directory, ids: [...pendingIds] }, options),
      );
      if (!done) return;
      for (const entry of done.filter((entry) => !newlyDecidedIds.has(entry.id))) {
        pendingIds.delete(entry.id);
        change(entry.id, () => entry);
      }
    }
  }

  /** Updates the entry's row immediately, and its outputs asynchronously. */
  function applySavedReview(id: string, review?: ReviewState): void {
    const decision = review?.decision === 'undecided' ? undefined : review?.decision;
    change(id, (entry) => ({ ...entry, row: { ...entry.row, used: review?.used, decision } }));
    pendingIds.add(id);
    newlyDecidedIds.add(id);
    void applyPendingDecisions();
  }

  async function decide(
    id: string,
    fingerprint: string,
    review: ReviewState,
    expectedSavedAt: string | null,
  ): Promise<string> {
    const { savedAt } = await request(saveDecisionCall, {
      directory,
      id,
      fingerprint,
      review,
      expectedSavedAt,
    });
    applySavedReview(id, review);
    return savedAt;
  }

  const undoDecision: WorklistState['undoDecision'] = async (
    id,
    fingerprint,
    review,
    expectedSavedAt,
  ) => {
    const input = { directory, id, fingerprint, review, expectedSavedAt };
    const { savedAt } = await request(undoDecisionCall, input);
    applySavedReview(id, review);
    return savedAt;
  };

  async function refresh(): Promise<void> {
    const { entries: found } = await request(openWorklistCall, { directory });
    entries.value = mergeEntries(entries.value, found, {
      compare: ORDERS[order.value],
      hasPendingDecision: (id) => pendingIds.has(id),
      currentId: currentId.value,
    });
    currentId.value ??= entries.value.at(0)?.id;
  }

  const poller = pollWorklist(directory, refresh);
  void opening.run('Opening the worklist', async (options) => {
    const version = await request(getWorklistVersionCall, { directory }, options);
    const opened = await request(openWorklistCall, { directory }, options);
    [entries.value, currentId.value] = [opened.entries, opened.entries.at(0)?.id];
    poller.startFrom(version);
    for (const id of opened.behind) pendingIds.add(id);
    void applyPendingDecisions();
  });

  const index = computed(() => entries.value.findIndex(({ id }) => id === currentId.value));
  const current = computed(() => entries.value.find(({ id }) => id === currentId.value));
  function goTo(to: number): void {
    currentId.value = entries.value.at(clamp(to, 0, entries.value.length - 1))?.id;
  }
  return proxyRefs({
    entries,
    index,
    current,
    order,
    pendingIds,
    opening,
    rewriting,
    goTo,
    sortBy,
    select: (id: string) => void (currentId.value = id),
    decide,
    undoDecision,
    applyPendingDecisions,
  });
}
