import { listNodesCall } from '@shared/api/archive';
import { computed, ref, type Ref, type WritableComputedRef } from 'vue';
import { request } from '../api/client';
import { useTask, type Task } from '../state/tasks';
import { savedNodes } from './archive-state';

export interface NodeChoice {
  /** The chosen node's name, which is empty while none is saved. */
  readonly node: WritableComputedRef<string>;
  /** The node from which the scan was retrieved. */
  readonly origin: Readonly<Ref<string | undefined>>;
  readonly listing: Task;
}

let lastChosen: string | undefined;

/** Reads the saved nodes, and starts with the one that `scan` came from. It connects to none. */
export function useNodeChoice(scan?: string): NodeChoice {
  const chosen = ref(lastChosen);
  const origin = ref<string>();
  const listing = useTask();
  void listing.run('Reading the saved archives', async (options) => {
    const saved = await request(listNodesCall, { scan }, options);
    savedNodes.value = saved.nodes;
    origin.value = saved.origin;
    chosen.value = saved.origin ?? chosen.value;
  });
  const node = computed({
    get: () =>
      (savedNodes.value.find(({ name }) => name === chosen.value) ?? savedNodes.value[0])?.name ??
      '',
    set: (name) => (chosen.value = lastChosen = name),
  });
  return { node, origin, listing };
}
