import {
  placeCommissuresCall,
  readCommissuresCall,
  saveCommissuresCall,
} from '@shared/api/commissures';
import type {
  Commissures,
  PlacedCommissures,
  CommissurePlacement,
} from '@shared/results/commissures';
import { add, distance, scale } from '@shared/geometry/vector';
import { computed, proxyRefs, shallowRef, watch } from 'vue';
import { request, type RequestOptions } from '../../api/client';
import { chooseInput } from '../../api/files';
import { showWarning } from '../../state/notices';
import { saveResult } from '../../state/save-result';
import type { Study } from '../../state/study';
import { formatForWindow } from '../../state/settings';
import { useTask, notifyTaskError } from '../../state/tasks';

/** The commissures on the Align tab's screen, and the ways to move them. Its fields are reactive. */
export interface CommissureEditor {
  /** The dragged points, or else the review's, or else the detected ones. */
  readonly shown: PlacedCommissures | undefined;
  /** Why they could not be estimated. */
  readonly failureText: string | undefined;
  /** Shows points without recording them. Undefined shows the recorded ones again. */
  preview(points: Commissures | undefined): void;
  commit(points: Commissures): void;
  findAgain(): Promise<void>;
  zoom(): void;
  read(): Promise<void>;
  save(): Promise<void>;
}

/** The view's size, as a multiple of the line between the two points. */
const FIELD_PER_LINE = 2.5;

const toManualCommissures = ({ ac, pc }: Commissures): PlacedCommissures => ({
  ac,
  pc,
  source: 'manual',
});

/** Detection starts when `isVisible` first returns true. */
export function useCommissureEditor(study: Study, isVisible: () => boolean): CommissureEditor {
  const { review, link } = study;
  const draft = shallowRef<PlacedCommissures>();
  const detected = shallowRef<CommissurePlacement>();
  const detecting = useTask();
  const placementTask = useTask();
  const shown = computed(
    () => draft.value ?? review.state.commissures ?? detected.value?.commissures,
  );
  const getScanInput = (): { scan: string; plane: Study['plane'] } => ({
    scan: study.reference.scan.id,
    plane: study.plane,
  });
  const requestCommissures = (options: RequestOptions): Promise<CommissurePlacement> =>
    request(placeCommissuresCall, getScanInput(), options);

  async function applyPlacement(
    step: string,
    requestPlacement: (options: RequestOptions) => Promise<CommissurePlacement | undefined>,
  ): Promise<void> {
    const placement = await placementTask.run(step, requestPlacement);
    notifyTaskError(placementTask);
    showWarning(...(placement?.reviewReasons ?? []));
    if (placement?.commissures)
      review.dispatch({ type: 'set-commissures', commissures: placement.commissures });
  }

  async function chooseAndRead(options: RequestOptions): Promise<CommissurePlacement | undefined> {
    const filters = [{ name: '3D Slicer markups', extensions: ['json', 'fcsv'] }];
    const source = await chooseInput({ title: 'Read the commissures', filters }, options);
    return (
      source && request(readCommissuresCall, { ...getScanInput(), source: source.id }, options)
    );
  }

  function zoom(): void {
    if (!shown.value) return;
    const { ac, pc } = shown.value;
    const middle = scale(add(ac, pc), 0.5);
    // The third ventricle is a slit, which the plane itself may miss.
    link.crosshair = ac;
    link.centre = middle;
    link.fieldMm = FIELD_PER_LINE * distance(ac, pc);
  }

  async function save(): Promise<void> {
    const commissures = shown.value;
    if (!commissures) return;
    await saveResult({ description: 'commissures', extension: 'mrk.json' }, (target, options) =>
      request(saveCommissuresCall, { scan: study.scan.id, target, commissures }, options),
    );
  }

  // Detected points are valid for any plane. Otherwise, detection is repeated for each new plane.
  const needsCommissures = (): boolean =>
    !review.state.commissures && detected.value?.commissures?.source !== 'found';
  watch(
    () => isVisible() && review.hasPlane && needsCommissures() && study.plane,
    async (plane) => {
      if (!plane) return detecting.cancel();
      detected.value =
        (await detecting.run('Finding the commissures', requestCommissures)) ?? detected.value;
    },
    { immediate: true },
  );

  return proxyRefs({
    shown,
    failureText: computed(() =>
      shown.value
        ? undefined
        : (detecting.error ??
          (detected.value && formatForWindow(...detected.value.reviewReasons.slice(0, 1)))),
    ),
    preview: (points: Commissures | undefined) =>
      void (draft.value = points && toManualCommissures(points)),
    commit(points: Commissures) {
      review.dispatch({ type: 'set-commissures', commissures: toManualCommissures(points) });
      draft.value = undefined;
    },
    findAgain: () => applyPlacement('Finding the commissures', requestCommissures),
    zoom,
    read: () => applyPlacement('Reading the commissures', chooseAndRead),
    save,
  });
}
