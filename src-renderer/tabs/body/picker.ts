import {
  findOrganCall,
  listLabelsCall,
  type OrganChoice,
  type OrganResponse,
} from '@shared/api/body';
import type { Grant } from '@shared/api/contract';
import type { Weighting } from '@shared/results/body-result';
import type { Vec3 } from '@shared/geometry/vector';
import { computed, shallowReactive, watch } from 'vue';
import { request } from '../../api/client';
import { chooseInput } from '../../api/files';
import { useTask, type Task, notifyTaskError } from '../../state/tasks';

export type ClickMode = 'pick' | 'add' | 'exclude' | 'look';

export interface Click {
  readonly point: Vec3;
  readonly excluded: boolean;
}

/** One organ of the open scan, and how the user chose it. Its fields are reactive. */
export interface Picker {
  source: 'clicks' | 'mask' | 'whole' | 'skull';
  mode: ClickMode;
  readonly clicks: readonly Click[];
  /** Earlier values of `clicks`, the latest last. */
  readonly clickHistory: readonly (readonly Click[])[];
  threshold: number | undefined;
  joints: boolean;
  weighting: Weighting;
  mask: Grant | undefined;
  /** Those of the mask file, or without one, of the scan itself. */
  labels: readonly number[];
  label: number | undefined;
  /** What was found, with the choice that gave it. */
  found: (OrganResponse & { readonly choice: OrganChoice }) | undefined;
  readonly task: Task;
  click(point: Vec3): void;
  clearClicks(): void;
  /** Restores the clicks as they were before the last click or clearing. */
  undoClick(): void;
  chooseMask(): Promise<void>;
}

function getOrganChoice(picker: Picker, scan: string): OrganChoice | undefined {
  const { source, clicks, threshold, joints, weighting, mask, label } = picker;
  if (source === 'whole') return { scan, threshold, weighting };
  if (source === 'skull') return { scan, threshold, weighting, prefersSkull: true };
  if (source === 'mask')
    return mask || label ? { scan, mask: mask?.id, label, weighting } : undefined;
  const [seeds, excludes] = [false, true].map((excluded) =>
    clicks.filter((click) => click.excluded === excluded).map(({ point }) => point),
  );
  return seeds.length > 0 ? { scan, seeds, excludes, threshold, joints, weighting } : undefined;
}

export function usePicker(scan: string, side: 'organ' | 'other'): Picker {
  const task = useTask();
  const listing = useTask();

  async function readLabels(mask?: Grant): Promise<void> {
    const labels = await (mask ? task : listing).run('Reading the labels', (options) =>
      request(listLabelsCall, { scan: mask?.id ?? scan }, options),
    );
    if (labels) Object.assign(picker, { mask, labels, label: labels[0] });
  }

  function setClicks(clicks: readonly Click[]): void {
    Object.assign(picker, { clicks, clickHistory: [...picker.clickHistory, picker.clicks] });
  }

  const picker = shallowReactive<Picker>({
    source: 'clicks',
    mode: 'pick',
    clicks: [],
    clickHistory: [],
    threshold: undefined,
    joints: true,
    weighting: 'density',
    mask: undefined,
    labels: [],
    label: undefined,
    found: undefined,
    task,
    click(point) {
      if (picker.source !== 'clicks' || picker.mode === 'look') return;
      const earlier = picker.mode === 'pick' ? [] : picker.clicks;
      setClicks([...earlier, { point, excluded: picker.mode === 'exclude' }]);
    },
    clearClicks: () => setClicks([]),
    undoClick() {
      const { clickHistory, clicks } = picker;
      Object.assign(picker, {
        clicks: clickHistory.at(-1) ?? clicks,
        clickHistory: clickHistory.slice(0, -1),
      });
    },
    async chooseMask() {
      const mask = await listing.run('Opening the mask', (options) =>
        chooseInput({ title: 'Choose a mask or a label map' }, options),
      );
      notifyTaskError(listing);
      if (mask) await readLabels(mask);
    },
  });

  watch(
    () => picker.source,
    (source) => source === 'mask' && !picker.mask && readLabels(),
  );
  watch(
    computed(() => getOrganChoice(picker, scan)),
    async (choice) => {
      picker.found = undefined;
      if (!choice) return task.cancel();
      const shown = await task.run('Picking the organ', (options) =>
        request(findOrganCall, { organ: choice, side }, options),
      );
      if (shown) picker.found = { ...shown, choice };
    },
  );
  return picker;
}
