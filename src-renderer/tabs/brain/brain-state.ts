import {
  exportBrainCall,
  findBrainCall,
  showCortexCall,
  type CortexResponse,
  type BrainResponse,
} from '@shared/api/brain';
import type { CallInput } from '@shared/api/contract';
import type { BrainOptions, BrainProduct } from '@shared/results/brain-result';
import { shallowReactive, watch } from 'vue';
import { request } from '../../api/client';
import type { Choice } from '../../controls/choice';
import { saveResult, type SaveDescription } from '../../state/save-result';
import { formatSeriesLabel } from '../../state/series-list';
import { watchWhileShown } from '../../state/shown';
import type { Study } from '../../state/study';
import { useTask, type Task } from '../../state/tasks';
import { getPlaneKey } from '../../review/plane-key';

const SAVE_DESCRIPTIONS: Record<BrainProduct, SaveDescription> = {
  mask: { description: 'brain mask', extension: 'nii.gz' },
  stripped: { description: 'stripped scan', extension: 'nii.gz' },
  mesh: { description: 'brain surface', extension: 'stl' },
};

/** Its fields are reactive. Setting `options` or `source` finds the brain again. */
export interface BrainState {
  options: BrainOptions;
  /** Where the brain is found: in the study's best scan, in this one, or in the series of this id. */
  source: string;
  readonly sources: readonly Choice<string>[];
  brain: BrainResponse | undefined;
  cortex: CortexResponse | undefined;
  readonly task: Task;
  find(): Promise<void>;
  save(product: BrainProduct): Promise<void>;
}

export function useBrain(study: Study): BrainState {
  const task = useTask();
  const others = study.members.filter(({ id }) => id !== study.shown.id);
  const getRequestInput = (): CallInput<typeof findBrainCall> => ({
    scan: study.scan.id,
    review: study.review.state,
    options: state.options,
    reference: others.find(({ id }) => id === state.source),
    others: state.source === 'best' ? others.map(({ id }) => id) : [],
  });

  async function find(): Promise<void> {
    const input = getRequestInput();
    const brain = await task.run('Finding the brain', (requestOptions) =>
      request(findBrainCall, input, requestOptions),
    );
    // A superseded request keeps the last result on the screen, and a failed one clears it.
    if (!brain && task.busy) return;
    state.brain = brain;
    const isUsable = brain && brain.result.quality.verdict !== 'failed';
    const cortex = isUsable
      ? await task.run('Preparing the cortex', (requestOptions) =>
          request(showCortexCall, input, requestOptions),
        )
      : undefined;
    if (cortex || !task.busy) state.cortex = cortex;
  }

  const state: BrainState = shallowReactive({
    options: {},
    source: 'best',
    sources:
      others.length === 0
        ? []
        : [
            { value: 'best', label: 'The best scan' },
            { value: 'own', label: 'This scan' },
            ...others.map(({ id }) => ({ value: id, label: formatSeriesLabel(id) })),
          ],
    brain: undefined,
    cortex: undefined,
    task,
    find,
    save: (product: BrainProduct) =>
      saveResult(SAVE_DESCRIPTIONS[product], (target, requestOptions) =>
        request(exportBrainCall, { ...getRequestInput(), product, target }, requestOptions),
      ),
  });
  // The hemispheres' volumes and the verdict are about one plane.
  watch(
    () => getPlaneKey(study),
    () => {
      task.cancel();
      state.brain = undefined;
    },
  );
  watchWhileShown(() => getPlaneKey(study) + state.source + JSON.stringify(state.options), find);
  return state;
}
