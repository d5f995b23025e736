import type { Plane } from '@shared/geometry/plane';
import { getErrorDiagnostic } from '@shared/errors';
import { createDiagnostic, hasCode, type Diagnostic } from '@shared/diagnostics/diagnostic';
import type { ReviewState } from '@shared/api/reviews';
import { computed, proxyRefs, shallowReactive, shallowRef, watch, watchEffect } from 'vue';
import { createGesture, createScanReviewMachine, useMeasurements } from '../../review/measurements';
import {
  getPendingMeasurement,
  getReviewState,
  getShiftMeasurement,
  reduceReview,
  type Decision,
  type ReviewAction,
  type ReviewMachine,
  type ShiftMeasurement,
} from '../../review/review-machine';
import { dismissByCode, showError, showSuccess, showWarning } from '../../state/notices';
import { useTask } from '../../state/tasks';
import { useUnloadGuard } from '../../state/unload-guard';
import { batchDraftCount } from '../../state/workspace';
import { requestRefinedPlane } from '../align/refine';
import type { ShownScan } from './shown-scan';
import type { WorklistState } from './worklist-state';

/** The user's changes to the displayed scan, which are saved with the decision. */
export interface Correction {
  /** Whether the handles are displayed. */
  readonly active: boolean;
  readonly review: ReviewState | undefined;
  /** The dragged plane, or else the review's. */
  readonly plane: Plane | undefined;
  /** Whether a plane was detected or placed. */
  readonly hasPlane: boolean;
  /** Whether the plane differs from the one that the scan's verdict is about. */
  readonly moved: boolean;
  readonly isMeasuring: boolean;
  readonly shift: ShiftMeasurement | undefined;
  /** The entries with unsaved changes. Those are kept while other entries are displayed. */
  readonly draftIds: ReadonlySet<string>;
  dispatch(action: ReviewAction): void;
  toggle(): void;
  preview(plane?: Plane): void;
  commit(plane: Plane, gesture?: string): void;
  refine(): Promise<void>;
  reset(): void;
  /** Saves the displayed review with `decision`. Resolves to false, with a notice, if it is refused. */
  decide(decision: Exclude<Decision, 'undecided'>): Promise<boolean>;
  /**
   * Undoes the displayed entry's last edit or decision. If it has neither, selects the entry that was
   * decided last and undoes that.
   */
  undo(): Promise<void>;
}

interface EntryReview {
  readonly fingerprint: string;
  readonly machine: ReviewMachine;
  readonly saved: ReviewState;
  readonly savedAt: string | null;
}

interface SavedDecision {
  readonly id: string;
  /** The entry before the decision. */
  readonly previous: EntryReview;
  /** The review that an undo stores. Absent if the entry had no plane. */
  readonly previousReview?: ReviewState;
  /** Of the decision in the entry's undo history. */
  readonly stepIndex: number;
}

/** An undo never restores an acceptance. */
const withoutAcceptance = (review: ReviewState): ReviewState =>
  review.decision === 'accepted' ? { ...review, decision: 'undecided' } : review;

function createEntryReview({ scan, review, savedAt, measuresShift }: ShownScan): EntryReview {
  const restored = createScanReviewMachine(scan, review);
  const machine = { ...restored, tracksShift: restored.tracksShift || measuresShift };
  return { fingerprint: scan.fingerprint, machine, saved: getReviewState(machine), savedAt };
}

function hasUnsavedChanges({ machine, saved }: EntryReview): boolean {
  const getKey = ({ plane, pitchDeg, note, decision }: ReviewState): string =>
    JSON.stringify([plane, pitchDeg, note, decision]);
  return getKey(getReviewState(machine)) !== getKey(saved);
}

export function useCorrection(
  getShown: () => ShownScan | undefined,
  worklist: WorklistState,
): Correction {
  const entries = shallowReactive(new Map<string, EntryReview>());
  const active = shallowRef(false);
  const dragged = shallowRef<Plane>();
  const refining = useTask();
  /** In the order in which they were saved. */
  const decisions: SavedDecision[] = [];

  const entry = computed(() => {
    const shown = getShown();
    if (!shown) return undefined;
    const edited = entries.get(shown.id);
    // Images that arrive later change the voxels, which earlier edits and measurements do not cover.
    return edited?.fingerprint === shown.scan.fingerprint ? edited : createEntryReview(shown);
  });
  const machine = computed(() => entry.value?.machine);
  const review = computed(() => machine.value && getReviewState(machine.value));
  const plane = computed(() => dragged.value ?? review.value?.plane);
  const shift = computed(() => machine.value && getShiftMeasurement(machine.value));
  const moved = computed(
    () => JSON.stringify(plane.value) !== JSON.stringify(entry.value?.saved.plane),
  );
  const hasPlane = computed(() => {
    const { used, automatic, plane: current } = review.value ?? {};
    if (used === 'automatic') return automatic?.quality.verdict !== 'failed';
    return getShown()?.review !== undefined || current !== machine.value?.steps[0].plane;
  });
  const draftIds = computed(
    () => new Set([...entries].flatMap(([id, other]) => (hasUnsavedChanges(other) ? id : []))),
  );

  function dispatch(action: ReviewAction): void {
    const id = getShown()?.id;
    if (id && entry.value)
      entries.set(id, { ...entry.value, machine: reduceReview(entry.value.machine, action) });
  }

  function commit(target: Plane, gesture?: string): void {
    dragged.value = undefined;
    dispatch({ type: 'set-plane', plane: target, gesture: createGesture(gesture) });
  }

  async function refine(): Promise<void> {
    if (!machine.value || !plane.value) return;
    const refined = await requestRefinedPlane(refining, machine.value.scanId, plane.value);
    if (refined) commit(refined);
  }

  function checkAcceptance(): Diagnostic | undefined {
    if (!hasPlane.value) return createDiagnostic('window.plane-missing');
    // Otherwise the batch would measure, and the listener send, a shift that the user has not seen.
    if (shift.value?.isAborted) dispatch({ type: 'request-shift' });
    return getPendingMeasurement(machine.value!) && createDiagnostic('window.measurement-pending');
  }

  async function decide(decision: Exclude<Decision, 'undecided'>): Promise<boolean> {
    const shown = getShown();
    if (!shown) return false;
    const refusal = decision === 'accepted' && checkAcceptance();
    if (refusal) {
      showWarning(refusal);
      return false;
    }
    const before = entry.value!;
    entries.set(shown.id, before);
    const getLatest = (): EntryReview => entries.get(shown.id)!;
    const decided = reduceReview(before.machine, { type: 'decide', decision });
    const saved = getReviewState(decided);
    // A listener falls back to its record if the review file is deleted, and that may be accepted.
    const placedReview = decision === 'accepted' ? saved : undefined;
    const hadReview = shown.review !== undefined || before.savedAt !== null;
    const previousReview = hadReview ? before.saved : placedReview;
    try {
      const savedAt = await worklist.decide(
        shown.id,
        shown.scan.fingerprint,
        saved,
        before.savedAt,
      );
      // An edit that was made during the request stays as a draft.
      const latest = getLatest().machine;
      entries.set(shown.id, {
        ...before,
        machine: latest === before.machine ? decided : latest,
        saved,
        savedAt,
      });
      decisions.push({
        id: shown.id,
        previous: before,
        previousReview: previousReview && withoutAcceptance(previousReview),
        stepIndex: decided.stepIndex,
      });
      active.value = false;
      dismissByCode('window.review-conflict');
      return true;
    } catch (error) {
      const cause = getErrorDiagnostic(error);
      if (!hasCode(cause, 'window.review-conflict')) throw error;
      entries.set(shown.id, { ...getLatest(), savedAt: cause.parameters.savedAt });
      showError(cause, createDiagnostic('window.decide-again'));
      return false;
    }
  }

  /** The correction that was saved with the decision stays as a draft. */
  async function undoDecision(savedDecision: SavedDecision): Promise<void> {
    const { id, previous, previousReview } = savedDecision;
    const { fingerprint, savedAt: expectedSavedAt } = entries.get(id)!;
    const savedAt = await worklist.undoDecision(id, fingerprint, previousReview, expectedSavedAt);
    decisions.splice(decisions.indexOf(savedDecision), 1);
    const { note, shifts } = entries.get(id)!.machine;
    const { decision } = withoutAcceptance(getReviewState(previous.machine));
    entries.set(id, {
      fingerprint,
      machine: reduceReview({ ...previous.machine, note, shifts }, { type: 'decide', decision }),
      saved: previousReview ?? previous.saved,
      savedAt,
    });
    showSuccess(createDiagnostic('window.decision-undone'));
  }

  async function undo(): Promise<void> {
    const currentId = worklist.current?.id ?? '';
    const hasHistory =
      (entries.get(currentId)?.machine.stepIndex ?? 0) > 0 ||
      decisions.some(({ id }) => id === currentId);
    const id = hasHistory ? currentId : decisions.at(-1)?.id;
    if (id === undefined) return;
    const edited = entries.get(id)!;
    const savedDecision = decisions.findLast((other) => other.id === id);
    try {
      if (savedDecision && edited.machine.stepIndex <= savedDecision.stepIndex) {
        await undoDecision(savedDecision);
      } else {
        entries.set(id, { ...edited, machine: reduceReview(edited.machine, { type: 'undo' }) });
      }
    } finally {
      worklist.select(id);
    }
  }

  useMeasurements(() => machine.value, dispatch);
  useUnloadGuard(() => draftIds.value.size > 0);
  watchEffect(() => (batchDraftCount.value = draftIds.value.size));
  watch(() => review.value?.plane, refining.cancel);
  watch(getShown, (shown) => {
    dragged.value = undefined;
    active.value = draftIds.value.has(shown?.id ?? '') && review.value?.used === 'manual';
  });

  return proxyRefs({
    active,
    review,
    plane,
    hasPlane,
    moved,
    shift,
    draftIds,
    isMeasuring: computed(() => Boolean(machine.value && getPendingMeasurement(machine.value))),
    dispatch,
    commit,
    refine,
    decide,
    undo,
    toggle: () => void (active.value = !active.value && getShown() !== undefined),
    preview: (target?: Plane) => void (dragged.value = target),
    reset() {
      const automatic = review.value?.automatic;
      if (automatic) dispatch({ type: 'use-automatic', result: automatic });
    },
  });
}
