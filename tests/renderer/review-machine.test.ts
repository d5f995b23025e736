import {
  checkReviewCommissures,
  getCurrentShift,
  reviewStateSchema,
  type ReviewState,
} from '@shared/api/reviews';
import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import { computeNormalFromAngles, getPlaneAngles, type Plane } from '@shared/geometry/plane';
import { computeAcpcPitchDeg, type PlacedCommissures } from '@shared/results/commissures';
import type { MidlineResult } from '@shared/results/midline-result';
import * as fc from 'fast-check';
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { storedReviewSchema } from '../../src-main/io/migrations/review';
import {
  createReviewMachine,
  getCurrentStep,
  getPendingMeasurement,
  getReviewState,
  reduceReview,
  type DetectedPlane,
  type ReviewAction,
  type ReviewMachine,
} from '../../src-renderer/review/review-machine';

const OK = { verdict: 'ok', reasons: [] } as const;
const ACCEPT: ReviewAction = { type: 'decide', decision: 'accepted' };
const REJECT: ReviewAction = { type: 'decide', decision: 'rejected' };
const UNDO: ReviewAction = { type: 'undo' };
const COMMISSURES: PlacedCommissures = { ac: [1, 12, 3], pc: [0, -13, 0], source: 'manual' };

const createYawPlane = (yaw: number): Plane => ({
  normal: computeNormalFromAngles({ yaw, roll: 0 }),
  point: [0, 0, 0],
});
const setYaw = (yaw: number): ReviewAction => ({ type: 'set-plane', plane: createYawPlane(yaw) });

// The simulated measurements differ for every yaw, so a stale one is detected.
const computeShiftMm = (plane: Plane) => 6.8 - 0.27 * getPlaneAngles(plane).yaw;
const computePrincipalPitchDeg = (plane: Plane) => 3 + getPlaneAngles(plane).yaw;

const DETECTED: DetectedPlane = {
  method: 'auto',
  plane: createYawPlane(0),
  quality: OK,
  midlineShift: { shiftMm: 6.8, uncertaintyMm: 1, towards: 'left', at: [0, 0, 0], quality: OK },
};

function simulatePendingResult(machine: ReviewMachine): ReviewAction | undefined {
  const pending = getPendingMeasurement(machine);
  if (!pending) return undefined;
  const { plane } = getCurrentStep(machine);
  const { key } = pending;
  if (pending.kind === 'shift') {
    const result: MidlineResult = {
      ...DETECTED.midlineShift!,
      plane,
      shiftMm: computeShiftMm(plane),
    };
    return { type: 'shift-measured', key, result };
  }
  const commissures =
    pending.level === 'acpc' ? { ...COMMISSURES, source: 'template' as const } : undefined;
  const pitch = { pitchDeg: computePrincipalPitchDeg(plane), commissures, reviewReasons: [] };
  return { type: 'pitch-measured', key, pitch };
}

function finishMeasurements(machine: ReviewMachine): ReviewMachine {
  const action = simulatePendingResult(machine);
  return action ? finishMeasurements(reduceReview(machine, action)) : machine;
}

const restoreMachine = (stored?: ReviewState) =>
  createReviewMachine('scan', createYawPlane(0), stored);
const createDetectedMachine = () =>
  reduceReview(restoreMachine(), { type: 'plane-detected', result: DETECTED });

/** Applies the actions, and completes the measurements after each. */
const runActions = (...actions: ReviewAction[]) =>
  actions.reduce(
    (machine, action) => finishMeasurements(reduceReview(machine, action)),
    createDetectedMachine(),
  );

const readFixture = (version: number) =>
  storedReviewSchema.parse(
    JSON.parse(readFileSync(`tests/fixtures/store/review-v${version}.json`, 'utf8')),
  );

test('reports the automatic plane’s shift after a correction is reset', () => {
  const corrected = runActions(setYaw(10), ACCEPT, { type: 'request-shift' });
  expect(getReviewState(corrected).measuredShift?.shiftMm).toBeCloseTo(4.1);
  const reset = reduceReview(corrected, { type: 'use-automatic', result: DETECTED });
  expect(getReviewState(reset).measuredShift?.shiftMm).toBeCloseTo(6.8);
});

test('refuses an acceptance while the pitch is being measured', () => {
  const nudged = reduceReview(runActions({ type: 'set-pitch-mode', mode: 'acpc' }), setYaw(0.2));
  expect(getReviewState(reduceReview(nudged, ACCEPT)).decision).toBe('undecided');
  expect(getReviewState(reduceReview(finishMeasurements(nudged), ACCEPT)).decision).toBe(
    'accepted',
  );
});

test('undo after a rejection removes only the rejection', () => {
  const state = getReviewState(runActions(ACCEPT, setYaw(5), REJECT, UNDO));
  expect(state).toMatchObject({ decision: 'undecided', plane: createYawPlane(5) });
});

test('edits of one gesture are one undo step', () => {
  const nudge = (yaw: number, timeMs: number): ReviewAction => ({
    type: 'set-plane',
    plane: createYawPlane(yaw),
    gesture: { name: 'yaw', timeMs },
  });
  const machine = runActions(nudge(1, 0), nudge(2, 100), nudge(3, 2000), nudge(4, 2100), UNDO);
  expect(getReviewState(machine).plane).toEqual(createYawPlane(2));
});

test('a cancelled pitch measurement leaves a manual pitch', () => {
  const moved = reduceReview(runActions({ type: 'set-pitch-mode', mode: 'principal' }), setYaw(5));
  const cancelled = reduceReview(moved, {
    type: 'pitch-measured',
    key: getPendingMeasurement(moved)!.key,
  });
  expect(getCurrentStep(cancelled)).toMatchObject({ pitchMode: 'manual', pitchDeg: 3 });
});

test('a pitch mode that cannot be measured leaves the accepted review unchanged', () => {
  const accepted = runActions({ type: 'set-pitch', pitchDeg: 0.5 }, ACCEPT);
  const pending = reduceReview(accepted, { type: 'set-pitch-mode', mode: 'acpc' });
  const { key } = getPendingMeasurement(pending)!;
  const failed = reduceReview(pending, {
    type: 'pitch-measured',
    key,
    pitch: { pitchDeg: 0, reviewReasons: [] },
  });
  expect(getReviewState(failed)).toEqual(getReviewState(accepted));
});

test('ignores a measurement of another scan', () => {
  const moved = reduceReview(createDetectedMachine(), setYaw(5));
  const otherResult = simulatePendingResult({ ...moved, scanId: 'other' })!;
  expect(getReviewState(reduceReview(moved, otherResult)).measuredShift).toBeUndefined();
});

test('AC behind PC gives a review reason', () => {
  const commissures = { ...COMMISSURES, ac: COMMISSURES.pc, pc: COMMISSURES.ac };
  const machine = runActions(
    { type: 'set-pitch-mode', mode: 'acpc' },
    { type: 'set-commissures', commissures },
  );
  expect(checkReviewCommissures(getReviewState(machine))).toEqual([
    createDiagnostic('commissures.wrong-order'),
  ]);
});

test.each([2, 3, 4])('keeps the accepted shift of a version %i review', (version) => {
  const machine = restoreMachine({ ...readFixture(version), decision: 'accepted' });
  expect(getReviewState(machine).measuredShift?.shiftMm).toBe(6.5);
});

test('withdraws a stored acceptance if the shift measures differently', () => {
  const machine = reduceReview(restoreMachine(readFixture(4)), { type: 'request-shift' });
  expect(getReviewState(machine).decision).toBe('accepted');
  expect(getReviewState(finishMeasurements(machine)).decision).toBe('undecided');
});

test('measures a stored shift again if its plane is unknown or different', () => {
  const unknown = restoreMachine({ ...readFixture(3), decision: 'undecided' });
  expect(getPendingMeasurement(unknown)?.kind).toBe('shift');
  const different = restoreMachine({ ...readFixture(4), plane: createYawPlane(1) });
  expect(getPendingMeasurement(different)?.kind).toBe('shift');
});

const userActions = fc.oneof(
  fc.integer({ min: -10, max: 10 }).map(setYaw),
  fc.constantFrom<ReviewAction>(ACCEPT, ACCEPT, REJECT, UNDO, { type: 'redo' }),
  fc.constantFrom<ReviewAction>(
    { type: 'use-automatic', result: DETECTED },
    { type: 'plane-detected', result: DETECTED },
    { type: 'request-shift' },
    { type: 'set-pitch', pitchDeg: 7 },
    { type: 'set-pitch-mode', mode: 'keep' },
    { type: 'set-pitch-mode', mode: 'principal' },
    { type: 'set-pitch-mode', mode: 'acpc' },
    { type: 'set-commissures', commissures: COMMISSURES },
    { type: 'set-note', note: 'Checked' },
  ),
);

/** `start` begins the pending measurement, and a number delivers one that began at any earlier time. */
const events = fc.array(
  fc.oneof(userActions, fc.constantFrom('start' as const, 'finish' as const), fc.nat(3)),
  {
    maxLength: 60,
    size: 'max',
  },
);

const getSignedValues = ({ plane, pitchDeg, origin, measuredShift }: ReviewState) => ({
  plane,
  pitchDeg,
  origin,
  shiftMm: measuredShift?.shiftMm.toFixed(1),
});

function expectCurrentMeasurements(state: ReviewState): void {
  const { plane, pitchMode, pitchDeg, measuredShift, commissures } = state;
  if (measuredShift) expect(getCurrentShift(state)?.shiftMm).toBeCloseTo(computeShiftMm(plane));
  if (pitchMode === 'keep') expect(pitchDeg).toBe(0);
  if (pitchMode === 'principal') expect(pitchDeg).toBeCloseTo(computePrincipalPitchDeg(plane));
  if (pitchMode === 'acpc') expect(pitchDeg).toBeCloseTo(computeAcpcPitchDeg(plane, commissures!));
}

test('in any sequence, measurements match the plane and an acceptance covers the displayed values', () => {
  let acceptanceCount = 0;
  const property = fc.property(events, (sequence) => {
    let machine = createDetectedMachine();
    let signedValues: object | undefined;
    const inFlight: (ReviewAction | undefined)[] = [];
    for (const event of sequence) {
      if (event === 'start') {
        inFlight.push(simulatePendingResult(machine));
        continue;
      }
      let action: ReviewAction | undefined;
      if (event === 'finish') action = simulatePendingResult(machine);
      else action = typeof event === 'number' ? inFlight.splice(event, 1)[0] : event;
      if (!action) continue;
      const displayedValues = getSignedValues(getReviewState(machine));
      machine = reduceReview(machine, action);
      const state = getReviewState(machine);
      expectCurrentMeasurements(state);
      if (state.decision !== 'accepted') {
        signedValues = undefined;
        continue;
      }
      if (action.type === 'decide') signedValues = displayedValues;
      acceptanceCount++;
      expect(getSignedValues(state)).toEqual(signedValues);
      expect(state.measuredShift).toBeDefined();
      const reopened = restoreMachine(reviewStateSchema.parse(JSON.parse(JSON.stringify(state))));
      expect(JSON.stringify(getReviewState(reopened))).toBe(JSON.stringify(state));
    }
  });
  fc.assert(property, { seed: 24, numRuns: 400 });
  expect(acceptanceCount).toBeGreaterThan(100);
});

test('an edit of the findings withdraws an acceptance, and can be undone', () => {
  const stored = storedReviewSchema.parse(
    JSON.parse(readFileSync('tests/fixtures/store/review-v4.json', 'utf8')),
  );
  const [findingReview] = stored.findingReviews!;
  const { fingerprint } = findingReview;
  const machine = createReviewMachine('scan', stored.plane, stored);
  const edited = reduceReview(machine, {
    type: 'review-findings',
    fingerprint,
    findingReview: { ...findingReview, findings: [] },
  });
  expect(getReviewState(machine).decision).toBe('accepted');
  expect(getReviewState(edited)).toMatchObject({
    decision: 'undecided',
    findingReviews: [{ findings: [] }],
  });
  expect(getReviewState(reduceReview(edited, UNDO)).findingReviews).toEqual([findingReview]);
});
