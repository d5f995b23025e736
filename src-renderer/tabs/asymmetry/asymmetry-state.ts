import {
  exportAsymmetryCall,
  findAsymmetryCall,
  type AsymmetryResponse,
} from '@shared/api/asymmetry';
import type { CallInput } from '@shared/api/contract';
import type {
  AsymmetryMeasure,
  AsymmetryQuantity,
  Finding,
} from '@shared/results/asymmetry-result';
import {
  createStoredFindings,
  getFindingReview,
  isFindingReviewCurrent,
} from '@shared/results/reviewed-findings';
import type { FindingEdit, FindingOptions, StoredFinding } from '@shared/schemas/finding-review';
import { computed, shallowReactive, watch } from 'vue';
import { request } from '../../api/client';
import { getPlaneKey } from '../../review/plane-key';
import { saveResult } from '../../state/save-result';
import { watchWhileShown } from '../../state/shown';
import type { Study } from '../../state/study';
import { useTask, type Task } from '../../state/tasks';
import { getSeriesInput } from './series-input';

/** Its fields are reactive. Setting one of the three options lists the findings again. */
export interface AsymmetryState {
  /** If absent, the scan decides. */
  quantity: AsymmetryQuantity | undefined;
  /** What the map holds. */
  measure: AsymmetryMeasure | undefined;
  /** Measured when absent. */
  thresholdPercent: number | undefined;
  response: AsymmetryResponse | undefined;
  /** Whether the review holds exactly the displayed findings. */
  readonly isConfirmed: boolean;
  readonly task: Task;
  measureFindings(): Promise<void>;
  /** Confirming stores the displayed findings in the review. Withdrawing removes them and their edits. */
  setConfirmed(isConfirmed: boolean): void;
  /** `index` is in `response.reviewedFindings`. An edit also confirms the findings. */
  editFinding(index: number, edit: Partial<FindingEdit>): void;
  save(product: 'map' | 'outlines'): Promise<void>;
}

export function useAsymmetry(study: Study): AsymmetryState {
  const { fingerprint } = study.scan;
  const task = useTask();
  const findingReview = computed(() => getFindingReview(study.review.state, fingerprint));
  /** The options of `state.response`, which stays on the screen while newer ones are measured. */
  let responseOptions: FindingOptions;

  const getOptions = (): FindingOptions => ({
    frame: study.frame,
    quantity: state.quantity,
    measure: state.measure,
    thresholdPercent: state.thresholdPercent,
  });
  const getRequestInput = (): CallInput<typeof findAsymmetryCall> => ({
    ...getSeriesInput(study),
    ...getOptions(),
  });
  const getMeasuredFindings = (): Finding[] =>
    state.response?.reviewedFindings.map(({ measured }) => measured) ?? [];
  const getStoredFindings = (): StoredFinding[] =>
    createStoredFindings(getMeasuredFindings(), findingReview.value);

  function storeFindings(findings: StoredFinding[] | undefined): void {
    // A map is measured in its reference's plane, which can differ from the study's.
    const { plane } = state.response!.result;
    const entry = findings && { fingerprint, plane, options: responseOptions, findings };
    study.review.dispatch({ type: 'review-findings', fingerprint, findingReview: entry });
  }

  const state: AsymmetryState = shallowReactive({
    quantity: findingReview.value?.options.quantity,
    measure: findingReview.value?.options.measure,
    thresholdPercent: findingReview.value?.options.thresholdPercent,
    response: undefined,
    task,
    get isConfirmed() {
      const stored = findingReview.value;
      const plane = state.response?.result.plane;
      return !!stored && !!plane && isFindingReviewCurrent(stored, getMeasuredFindings(), plane);
    },
    async measureFindings() {
      const options = getOptions();
      const response = await task.run('Comparing left and right', (requestOptions) =>
        request(findAsymmetryCall, getRequestInput(), requestOptions),
      );
      if (!response && task.busy) return;
      responseOptions = options;
      state.response = response;
    },
    setConfirmed: (isConfirmed: boolean) =>
      storeFindings(isConfirmed ? getStoredFindings() : undefined),
    editFinding(index: number, edit: Partial<FindingEdit>) {
      const findings = getStoredFindings();
      storeFindings(findings.with(index, { ...findings[index], ...edit }));
    },
    save: (product: 'map' | 'outlines') =>
      saveResult(
        { description: `asymmetry ${product}`, extension: 'nii.gz' },
        (target, requestOptions) =>
          request(exportAsymmetryCall, { ...getRequestInput(), product, target }, requestOptions),
      ),
  });

  // Undo and redo restore the options that the stored findings were measured with.
  watch(findingReview, (stored) => {
    if (!stored) return;
    state.quantity = stored.options.quantity;
    state.measure = stored.options.measure;
    state.thresholdPercent = stored.options.thresholdPercent;
  });
  // The last result stays while its threshold changes, but never over another plane, frame or quantity.
  const getSubjectKey = (): string => JSON.stringify([study.plane, study.frame, state.quantity]);
  watch(getSubjectKey, () => {
    task.cancel();
    state.response = undefined;
  });
  watchWhileShown(
    () => JSON.stringify([getPlaneKey(study), getOptions(), findingReview.value]),
    state.measureFindings,
  );
  return state;
}
