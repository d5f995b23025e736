import {
  createDiagnostic,
  deduplicateDiagnostics,
  type Diagnostic,
} from '@shared/diagnostics/diagnostic';
import type { OpenedScan } from '@shared/api/scans';
import { checkReviewCommissures, saveReviewCall, type ReviewState } from '@shared/api/reviews';
import { computed, ref, shallowRef, type Ref } from 'vue';
import { request } from '../api/client';
import { dismissByCode, showError, showWarning } from '../state/notices';
import { createScanReviewMachine, useMeasurements } from './measurements';
import {
  getCurrentStep,
  getPendingMeasurement,
  getReviewState,
  reduceReview,
  type Decision,
  type PitchMode,
  type ReviewAction,
  type ReviewMachine,
} from './review-machine';
import { createReviewSaver, type SaveStatus } from './review-saver';

/** The review machine of an open study, as reactive state. Every change is saved. */
export interface ReviewEditor {
  readonly machine: Readonly<Ref<ReviewMachine>>;
  readonly state: Readonly<Ref<ReviewState>>;
  /** False until a plane has been detected, restored or placed. */
  readonly hasPlane: Readonly<Ref<boolean>>;
  readonly saving: Readonly<Ref<SaveStatus>>;
  /** While the pitch or the shift is being measured, nothing can be accepted, exported or sent. */
  readonly isMeasuring: Readonly<Ref<boolean>>;
  /** How the pitch is set, or will be once it has been measured. */
  readonly pitchMode: Readonly<Ref<PitchMode>>;
  /** Why the pitch or the origin needs review. */
  readonly pitchReasons: Readonly<Ref<readonly Diagnostic[]>>;
  readonly canUndo: Readonly<Ref<boolean>>;
  readonly canRedo: Readonly<Ref<boolean>>;
  dispatch(action: ReviewAction): void;
  /** Shows a notice if an acceptance is refused. */
  decide(decision: Decision): void;
  undo(): void;
  redo(): void;
  /** After a conflict, replaces the other window's review. */
  overwrite(): void;
}

/** Actions that the user did not cause. */
const isResult = ({ type }: ReviewAction): boolean =>
  type === 'plane-detected' || type === 'pitch-measured' || type === 'shift-measured';

function notifySaveStatus(status: SaveStatus, cause?: Diagnostic): void {
  if (status === 'saved') dismissByCode('window.review-not-saved');
  if (!cause) return;
  const failure = createDiagnostic('window.review-not-saved', { cause });
  showError(status === 'conflict' ? cause : failure);
}

/** `scan` is the study's reference. */
export function createReviewEditor(scan: OpenedScan): ReviewEditor {
  const { fingerprint, review: stored } = scan.studyReview;
  const machine = shallowRef(createScanReviewMachine(scan, stored));
  const state = computed(() => getReviewState(machine.value));
  const step = computed(() => getCurrentStep(machine.value));
  const isMeasuring = computed(() => getPendingMeasurement(machine.value) !== undefined);
  const saving = ref<SaveStatus>(stored ? 'saved' : 'untouched');
  const saver = createReviewSaver({
    savedAt: stored?.savedAt ?? null,
    write: (review, expectedSavedAt) =>
      request(saveReviewCall, { fingerprint, review, expectedSavedAt }),
    onStatus(status, cause) {
      saving.value = status;
      notifySaveStatus(status, cause);
    },
  });

  function dispatch(action: ReviewAction): void {
    const previous = state.value;
    const hadPlane = machine.value.hasPlane;
    machine.value = reduceReview(machine.value, action);
    const isWithdrawn =
      isResult(action) && previous.decision === 'accepted' && state.value.decision !== 'accepted';
    if (isWithdrawn) showWarning(createDiagnostic('window.acceptance-withdrawn'));
    // Opening a scan and detecting its plane stores nothing.
    if (action.type === 'plane-detected' && !isWithdrawn) return;
    const isChanged =
      hadPlane !== machine.value.hasPlane ||
      JSON.stringify(previous) !== JSON.stringify(state.value);
    if (isChanged) saver.save(state.value);
  }

  useMeasurements(() => machine.value, dispatch);

  return {
    machine,
    state,
    saving,
    isMeasuring,
    hasPlane: computed(() => machine.value.hasPlane),
    pitchMode: computed(() => step.value.pitchMode),
    pitchReasons: computed(() =>
      deduplicateDiagnostics([
        ...checkReviewCommissures(state.value),
        ...(step.value.pitchReasons ?? []),
      ]),
    ),
    canUndo: computed(() => machine.value.stepIndex > 0),
    canRedo: computed(() => machine.value.stepIndex < machine.value.steps.length - 1),
    dispatch,
    decide(decision) {
      dispatch({ type: 'decide', decision });
      if (state.value.decision === decision) dismissByCode('window.measurement-pending');
      else showWarning(createDiagnostic('window.measurement-pending'));
    },
    undo: () => dispatch({ type: 'undo' }),
    redo: () => dispatch({ type: 'redo' }),
    overwrite() {
      dismissByCode('window.review-conflict');
      saver.overwrite();
    },
  };
}
