import { exportRegionsCall, measureRegionsCall, type RegionsResponse } from '@shared/api/regions';
import { shallowReactive, watch } from 'vue';
import { request } from '../../api/client';
import { getPlaneKey } from '../../review/plane-key';
import { saveResult, type SaveDescription } from '../../state/save-result';
import { watchWhileShown } from '../../state/shown';
import type { Study } from '../../state/study';
import { useTask, type Task } from '../../state/tasks';
import { getSeriesInput } from './series-input';

const SAVE_DESCRIPTIONS = {
  labels: { description: 'region labels', extension: 'nii.gz' },
  table: { description: 'region table', extension: 'csv' },
} as const satisfies Record<string, SaveDescription>;

/** Its fields are reactive. */
export interface RegionState {
  response: RegionsResponse | undefined;
  /** The name of the region that is outlined on the slices. */
  selectedName: string | undefined;
  readonly task: Task;
  measureRegions(): Promise<void>;
  save(product: keyof typeof SAVE_DESCRIPTIONS): Promise<void>;
}

export function useRegions(study: Study): RegionState {
  const task = useTask();

  const state: RegionState = shallowReactive({
    response: undefined,
    selectedName: undefined,
    task,
    async measureRegions() {
      const response = await task.run('Measuring the regions', (requestOptions) =>
        request(measureRegionsCall, getSeriesInput(study), requestOptions),
      );
      if (response || !task.busy) state.response = response;
    },
    save: (product: keyof typeof SAVE_DESCRIPTIONS) =>
      saveResult(SAVE_DESCRIPTIONS[product], (target, requestOptions) =>
        request(exportRegionsCall, { ...getSeriesInput(study), product, target }, requestOptions),
      ),
  });
  watch(
    () => JSON.stringify(study.plane),
    () => {
      task.cancel();
      state.response = undefined;
    },
  );
  watchWhileShown(() => getPlaneKey(study), state.measureRegions);
  return state;
}
