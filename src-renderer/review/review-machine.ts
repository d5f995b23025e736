// The review of one study as a pure state machine. Measurements are stored under a key made from
// their inputs, so one that belongs to another scan or plane is never part of the review.
import {
  createStoredShift,
  getCurrentShift,
  type ReviewState,
  type StoredShift,
} from '@shared/api/reviews';
import type { Diagnostic } from '@shared/diagnostics/diagnostic';
import { getReviewReasons } from '@shared/diagnostics/quality';
import type { Pitch } from '@shared/geometry/pitch';
import { recentrePlane, type Plane } from '@shared/geometry/plane';
import type { Calliper } from '@shared/results/calliper';
import { computeAcpcPitchDeg, type PlacedCommissures } from '@shared/results/commissures';
import {
  formatShift,
  hasShift,
  type MidlineResult,
  type Shift,
} from '@shared/results/midline-result';
import { resolvePlaneOptions, type PlaneResult } from '@shared/results/plane-result';
import type { FindingReview } from '@shared/schemas/finding-review';

export type PitchMode = ReviewState['pitchMode'];
export type Decision = ReviewState['decision'];

/** One entry of the undo history. The note, `register` and the measured shift are outside it. */
export interface ReviewStep extends Omit<ReviewState, 'note' | 'register' | 'measuredShift'> {
  /** `pitchDeg` has not yet been measured for this step's plane and `pitchMode`. */
  readonly isPitchPending?: boolean;
  /** The review reasons of a measured pitch. */
  readonly pitchReasons?: readonly Diagnostic[];
}

export interface ShiftMeasurement {
  /** Absent if the measurement failed. */
  readonly reading?: StoredShift;
  /** Absent for a reading from a stored review or from plane detection. */
  readonly geometry?: Shift;
  readonly reviewReasons: readonly Diagnostic[];
  /** The request was cancelled or ended in an error, so there may be a shift to measure. */
  readonly isAborted?: boolean;
  /** It is to be measured again. */
  readonly isRequested?: boolean;
}

export interface ReviewMachine {
  readonly scanId: string;
  readonly steps: readonly ReviewStep[];
  readonly stepIndex: number;
  readonly lastGesture?: Gesture;
  /** False until a plane has been detected, restored or placed. */
  readonly hasPlane: boolean;
  readonly note: string;
  readonly register?: boolean;
  /** Whether the review includes a shift, which must then be measured for each new plane. */
  readonly tracksShift: boolean;
  /** By `getShiftKey`. */
  readonly shifts: Readonly<Partial<Record<string, ShiftMeasurement>>>;
}

/** Edits of one gesture in quick succession, such as a held key, are one undo step. */
export interface Gesture {
  readonly name: string;
  readonly timeMs: number;
}

export type DetectedPlane = NonNullable<ReviewState['automatic']> &
  Pick<PlaneResult, 'midlineShift'>;

export type ReviewAction =
  | { type: 'plane-detected'; result: DetectedPlane }
  | { type: 'use-automatic'; result: DetectedPlane }
  | { type: 'set-plane'; plane: Plane; gesture?: Gesture }
  | { type: 'set-pitch'; pitchDeg: number; gesture?: Gesture }
  | { type: 'set-pitch-mode'; mode: PitchMode }
  | { type: 'set-commissures'; commissures: PlacedCommissures; isOrigin?: boolean }
  | { type: 'correct-shift'; calliper?: Calliper }
  /** Without `findingReview`, the series' entry is removed. */
  | { type: 'review-findings'; fingerprint: string; findingReview?: FindingReview }
  | { type: 'request-shift' }
  /** `pitch` and `result` are absent if the request was cancelled or ended in an error. */
  | { type: 'pitch-measured'; key: string; pitch?: Pitch }
  | { type: 'shift-measured'; key: string; result?: MidlineResult; error?: Diagnostic }
  | { type: 'decide'; decision: Decision }
  | { type: 'set-note'; note: string }
  | { type: 'set-register'; register: boolean }
  | { type: 'undo' | 'redo' };

export type MeasurementRequest =
  | { readonly kind: 'pitch'; readonly key: string; readonly level: 'principal' | 'acpc' }
  | { readonly kind: 'shift'; readonly key: string };

const GESTURE_TIMEOUT_MS = 600;

export const getCurrentStep = ({ steps, stepIndex }: ReviewMachine): ReviewStep => steps[stepIndex];

/** Whether the plane is the one that detection finds with the default options. */
export function usesDefaultDetection({
  used,
  automatic,
}: Pick<ReviewStep, 'used' | 'automatic'>): boolean {
  if (used !== 'automatic') return false;
  const options = resolvePlaneOptions({ ...automatic?.parameters, method: automatic?.method });
  return JSON.stringify(options) === JSON.stringify(resolvePlaneOptions({}));
}

/** The shift is measured in its own slice, so it does not depend on the pitch. */
const getShiftKey = (
  scanId: string,
  step: Pick<ReviewStep, 'plane' | 'used' | 'automatic'>,
): string =>
  JSON.stringify([scanId, usesDefaultDetection(step) ? 'detected' : [step.used, step.plane]]);

const getCurrentShiftKey = (machine: ReviewMachine): string =>
  getShiftKey(machine.scanId, getCurrentStep(machine));

export const getShiftMeasurement = (machine: ReviewMachine): ShiftMeasurement | undefined =>
  machine.tracksShift ? machine.shifts[getCurrentShiftKey(machine)] : undefined;

const createReadingMeasurement = (reading: StoredShift): ShiftMeasurement => ({
  reading,
  reviewReasons: getReviewReasons(reading.quality),
});

/** `defaultPlane` is displayed until there is a plane. */
export function createReviewMachine(
  scanId: string,
  defaultPlane: Plane,
  stored?: ReviewState,
): ReviewMachine {
  const step: ReviewStep = {
    plane: stored?.plane ?? defaultPlane,
    pitchDeg: stored?.pitchDeg ?? 0,
    pitchMode: stored?.pitchMode ?? 'keep',
    commissures: stored?.commissures,
    origin: stored?.origin,
    correctedShift: stored?.correctedShift,
    findingReviews: stored?.findingReviews,
    used: stored?.used ?? 'manual',
    automatic: stored?.automatic,
    decision: stored?.decision ?? 'undecided',
  };
  // An earlier release did not store the shift's plane. Such a shift is kept if it was accepted.
  const isAcceptedWithoutPlane = stored?.decision === 'accepted' && !stored.measuredShift?.plane;
  const reading = isAcceptedWithoutPlane ? stored.measuredShift : stored && getCurrentShift(stored);
  return {
    scanId,
    steps: [step],
    stepIndex: 0,
    hasPlane: stored !== undefined,
    note: stored?.note ?? '',
    register: stored?.register,
    tracksShift: stored?.measuredShift !== undefined,
    shifts: reading ? { [getShiftKey(scanId, step)]: createReadingMeasurement(reading) } : {},
  };
}

/** The values that are displayed, saved, exported and sent. */
export function getReviewState(machine: ReviewMachine): ReviewState {
  const step = getCurrentStep(machine);
  const reading = getShiftMeasurement(machine)?.reading;
  return {
    plane: step.plane,
    pitchDeg: step.pitchDeg,
    // A pitch from another plane must not be stored as a measured one.
    pitchMode: step.isPitchPending ? 'manual' : step.pitchMode,
    commissures: step.commissures,
    origin: step.origin,
    measuredShift: reading && createStoredShift(reading, step.plane),
    correctedShift: step.correctedShift,
    findingReviews: step.findingReviews,
    used: step.used,
    automatic: step.automatic,
    register: machine.register,
    decision: step.decision,
    note: machine.note,
  };
}

/** The next measurement that the review lacks. The review cannot be accepted while there is one. */
export function getPendingMeasurement(machine: ReviewMachine): MeasurementRequest | undefined {
  const { plane, pitchMode, automatic, isPitchPending } = getCurrentStep(machine);
  if (isPitchPending && (pitchMode === 'principal' || pitchMode === 'acpc')) {
    const key = JSON.stringify([machine.scanId, plane, automatic?.parameters?.box, pitchMode]);
    return { kind: 'pitch', key, level: pitchMode };
  }
  const shift = getShiftMeasurement(machine);
  const needsShift = machine.hasPlane && machine.tracksShift && (!shift || shift.isRequested);
  return needsShift ? { kind: 'shift', key: getCurrentShiftKey(machine) } : undefined;
}

const amendStep = (machine: ReviewMachine, change: Partial<ReviewStep>): ReviewMachine => ({
  ...machine,
  steps: machine.steps.with(machine.stepIndex, { ...getCurrentStep(machine), ...change }),
});

/** Adds an undo step. It is undecided, unless `change` is the decision. */
function pushStep(
  machine: ReviewMachine,
  change: Partial<ReviewStep>,
  gesture?: Gesture,
): ReviewMachine {
  const { lastGesture, stepIndex } = machine;
  const continuesGesture =
    gesture &&
    lastGesture?.name === gesture.name &&
    gesture.timeMs - lastGesture.timeMs < GESTURE_TIMEOUT_MS;
  const step: ReviewStep = { ...getCurrentStep(machine), decision: 'undecided', ...change };
  const steps = [...machine.steps.slice(0, continuesGesture ? stepIndex : stepIndex + 1), step];
  return { ...machine, steps, stepIndex: steps.length - 1, lastGesture: gesture, hasPlane: true };
}

const levelCommissures = (commissures: PlacedCommissures, plane: Plane): Partial<ReviewStep> => ({
  pitchDeg: computeAcpcPitchDeg(plane, commissures),
  plane: recentrePlane(plane, commissures.ac),
});

const PITCH_SETTLED = { isPitchPending: false, pitchReasons: undefined } as const;

/** `change`, with the pitch that follows from it, or marked as pending if that must be measured. */
function withDerivedPitch(
  machine: ReviewMachine,
  change: Partial<ReviewStep>,
): Partial<ReviewStep> {
  const { plane, pitchMode, commissures } = { ...getCurrentStep(machine), ...change };
  const settled = { ...change, ...PITCH_SETTLED };
  if (pitchMode === 'manual') return settled;
  if (pitchMode === 'keep') return { ...settled, pitchDeg: 0 };
  // Only the template's estimate of the commissures depends on the plane.
  if (pitchMode === 'acpc' && commissures && commissures.source !== 'template') {
    return { ...settled, ...levelCommissures(commissures, plane) };
  }
  return { ...settled, isPitchPending: true };
}

/** A moved plane changes only a measured pitch. */
function movePlane(
  machine: ReviewMachine,
  change: Partial<ReviewStep>,
  gesture?: Gesture,
): ReviewMachine {
  const keepsPitch = getCurrentStep(machine).pitchMode === 'keep';
  return pushStep(machine, keepsPitch ? change : withDerivedPitch(machine, change), gesture);
}

function setCommissures(
  step: ReviewStep,
  commissures: PlacedCommissures,
  isOrigin = step.origin !== undefined,
): Partial<ReviewStep> {
  return {
    commissures,
    origin: isOrigin ? commissures.ac : undefined,
    ...(step.pitchMode === 'acpc' && {
      ...PITCH_SETTLED,
      ...levelCommissures(commissures, step.plane),
    }),
  };
}

function applyPitch(machine: ReviewMachine, pitch?: Pitch): ReviewMachine {
  const step = getCurrentStep(machine);
  if (!pitch || (step.pitchMode === 'acpc' && !pitch.commissures)) {
    const { steps, stepIndex } = machine;
    const previous = stepIndex > 0 && stepIndex === steps.length - 1 && steps[stepIndex - 1];
    // A pitch mode that cannot be measured has changed no value, so its step is removed.
    if (previous && previous.pitchMode !== step.pitchMode) {
      return { ...machine, steps: steps.slice(0, -1), stepIndex: stepIndex - 1 };
    }
    return amendStep(machine, {
      ...PITCH_SETTLED,
      pitchMode: step.pitchDeg === 0 ? 'keep' : 'manual',
    });
  }
  const change = pitch.commissures ? setCommissures(step, pitch.commissures) : {};
  const { pitchDeg, reviewReasons: pitchReasons } = pitch;
  return amendStep(machine, { pitchDeg, ...change, isPitchPending: false, pitchReasons });
}

const storeShift = (
  machine: ReviewMachine,
  key: string,
  shift: ShiftMeasurement,
): ReviewMachine => ({
  ...machine,
  shifts: { ...machine.shifts, [key]: shift },
});

function toShiftMeasurement(result: MidlineResult): ShiftMeasurement {
  const reviewReasons = getReviewReasons(result.quality);
  return hasShift(result)
    ? { reading: result, geometry: result, reviewReasons }
    : { reviewReasons };
}

/** An aborted request keeps an earlier reading for the same key. */
function toAbortedMeasurement(previous?: ShiftMeasurement, error?: Diagnostic): ShiftMeasurement {
  if (previous?.reading) return { ...previous, isRequested: false };
  return { reviewReasons: error ? [error] : [], isAborted: true };
}

const createAutomaticStep = ({
  method,
  plane,
  quality,
  parameters,
}: DetectedPlane): Pick<ReviewStep, 'plane' | 'used' | 'automatic'> => ({
  plane,
  used: 'automatic',
  automatic: { method, plane, quality, parameters },
});

/** Detection reports a notable shift. With the default options, it equals a requested measurement. */
function trackDetectedShift(machine: ReviewMachine, result: DetectedPlane): ReviewMachine {
  if (!result.midlineShift) return machine;
  const step = createAutomaticStep(result);
  const key = getShiftKey(machine.scanId, step);
  const tracking = { ...machine, tracksShift: true };
  if (!usesDefaultDetection(step) || machine.shifts[key]) return tracking;
  return storeShift(tracking, key, createReadingMeasurement(result.midlineShift));
}

function applyDetection(machine: ReviewMachine, result: DetectedPlane): ReviewMachine {
  const step = createAutomaticStep(result);
  if (!machine.hasPlane) return { ...amendStep(machine, step), hasPlane: true };
  const { automatic } = step;
  return {
    ...machine,
    steps: machine.steps.map((other) => (other.automatic ? other : { ...other, automatic })),
  };
}

/** Undo and redo never restore an acceptance, because only the user's own action signs off. */
function moveInHistory(machine: ReviewMachine, offset: number): ReviewMachine {
  const stepIndex = machine.stepIndex + offset;
  if (stepIndex < 0 || stepIndex >= machine.steps.length) return machine;
  const moved = { ...machine, stepIndex, lastGesture: undefined };
  return getCurrentStep(moved).decision === 'accepted'
    ? amendStep(moved, { decision: 'undecided' })
    : moved;
}

function applyAction(machine: ReviewMachine, action: ReviewAction): ReviewMachine {
  const step = getCurrentStep(machine);
  switch (action.type) {
    case 'plane-detected':
      return trackDetectedShift(applyDetection(machine, action.result), action.result);
    case 'use-automatic':
      return trackDetectedShift(
        movePlane(machine, createAutomaticStep(action.result)),
        action.result,
      );
    case 'set-plane':
      return movePlane(machine, { plane: action.plane, used: 'manual' }, action.gesture);
    case 'set-pitch':
      return pushStep(
        machine,
        { ...PITCH_SETTLED, pitchDeg: action.pitchDeg, pitchMode: 'manual' },
        action.gesture,
      );
    case 'set-pitch-mode':
      return pushStep(machine, withDerivedPitch(machine, { pitchMode: action.mode }));
    case 'set-commissures':
      return pushStep(machine, setCommissures(step, action.commissures, action.isOrigin));
    case 'correct-shift':
      return pushStep(machine, { correctedShift: action.calliper });
    case 'review-findings': {
      const findingReviews = (step.findingReviews ?? [])
        .filter(({ fingerprint }) => fingerprint !== action.fingerprint)
        .concat(action.findingReview ?? []);
      return pushStep(machine, {
        findingReviews: findingReviews.length > 0 ? findingReviews : undefined,
      });
    }
    case 'request-shift': {
      const key = getCurrentShiftKey(machine);
      const shift = machine.shifts[key];
      const tracking = { ...machine, tracksShift: true };
      return shift && !shift.geometry
        ? storeShift(tracking, key, { ...shift, isRequested: true })
        : tracking;
    }
    case 'pitch-measured':
      return action.key === getPendingMeasurement(machine)?.key
        ? applyPitch(machine, action.pitch)
        : machine;
    case 'shift-measured': {
      const { key, result, error } = action;
      return storeShift(
        machine,
        key,
        result ? toShiftMeasurement(result) : toAbortedMeasurement(machine.shifts[key], error),
      );
    }
    case 'decide': {
      const { decision } = action;
      const isRefused = decision === 'accepted' && getPendingMeasurement(machine);
      return isRefused || decision === step.decision ? machine : pushStep(machine, { decision });
    }
    case 'set-note':
      return { ...machine, note: action.note };
    case 'set-register':
      return { ...machine, register: action.register };
    case 'undo':
      return moveInHistory(machine, -1);
    case 'redo':
      return moveInHistory(machine, 1);
  }
}

/** The measured shift as it is displayed. */
function formatMeasuredShift(machine: ReviewMachine): string | undefined {
  const reading = getShiftMeasurement(machine)?.reading;
  return reading && `${formatShift(reading)} ${reading.quality.verdict}`;
}

/** Returns the state after `action`. A change of the displayed shift withdraws an acceptance. */
export function reduceReview(machine: ReviewMachine, action: ReviewAction): ReviewMachine {
  const next = applyAction(machine, action);
  const isWithdrawn =
    getCurrentStep(next).decision === 'accepted' &&
    formatMeasuredShift(next) !== formatMeasuredShift(machine);
  return isWithdrawn ? amendStep(next, { decision: 'undecided' }) : next;
}
