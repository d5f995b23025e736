import type { MidlineResult } from '@shared/results/midline-result';
import { measureMidlineCall } from '@shared/api/midline';
import { findPitchCall } from '@shared/api/plane';
import { getGridCentre } from '@shared/geometry/grid';
import type { OpenedScan } from '@shared/api/scans';
import type { ReviewState } from '@shared/api/reviews';
import { computed, watch } from 'vue';
import { request, type RequestOptions } from '../api/client';
import { showWarning } from '../state/notices';
import { useTask, notifyTaskError } from '../state/tasks';
import {
  createReviewMachine,
  getCurrentStep,
  getPendingMeasurement,
  getReviewState,
  usesDefaultDetection,
  type Gesture,
  type MeasurementRequest,
  type ReviewAction,
  type ReviewMachine,
} from './review-machine';

/** A held key would otherwise start and cancel a request for each of its repeats. */
const DEBOUNCE_MS = 250;

export const createGesture = (name?: string): Gesture | undefined =>
  name === undefined ? undefined : { name, timeMs: performance.now() };

export const createScanReviewMachine = (scan: OpenedScan, stored?: ReviewState): ReviewMachine =>
  createReviewMachine(scan.id, { normal: [1, 0, 0], point: getGridCentre(scan.grid) }, stored);

/** Measures the shift for the machine's current plane. The decision is not an input. */
export function requestShift(
  machine: ReviewMachine,
  options: RequestOptions,
): Promise<MidlineResult> {
  const state = getReviewState(machine);
  const review = usesDefaultDetection(state)
    ? undefined
    : { ...state, decision: 'undecided' as const };
  return request(measureMidlineCall, { scan: machine.scanId, review }, options);
}

/** Runs each measurement that the machine lacks, and dispatches its result. */
export function useMeasurements(
  getMachine: () => ReviewMachine | undefined,
  dispatch: (action: ReviewAction) => void,
): void {
  const task = useTask();

  async function measure(
    machine: ReviewMachine,
    pending: MeasurementRequest,
  ): Promise<ReviewAction> {
    const { key } = pending;
    if (pending.kind === 'shift') {
      const result = await task.run('Measuring the midline shift', (options) =>
        requestShift(machine, options),
      );
      return { type: 'shift-measured', key, result, error: task.diagnostic };
    }
    const { plane, automatic } = getCurrentStep(machine);
    const input = {
      scan: machine.scanId,
      plane,
      box: automatic?.parameters?.box,
      level: pending.level,
    };
    const pitch = await task.run('Finding the pitch', (options) =>
      request(findPitchCall, input, options),
    );
    notifyTaskError(task);
    showWarning(...(pitch?.reviewReasons ?? []));
    return { type: 'pitch-measured', key, pitch };
  }

  const pending = computed(() => {
    const machine = getMachine();
    return machine && getPendingMeasurement(machine);
  });

  watch(
    () => pending.value?.key,
    (key, _, onCleanup) => {
      if (key === undefined) return;
      let isSuperseded = false;
      const timer = setTimeout(async () => {
        const action = await measure(getMachine()!, pending.value!);
        if (!isSuperseded) dispatch(action);
      }, DEBOUNCE_MS);
      onCleanup(() => {
        isSuperseded = true;
        clearTimeout(timer);
        task.cancel();
      });
    },
    { immediate: true, flush: 'sync' },
  );
}
