import { getReviewReasons } from '@shared/diagnostics/quality';
import { detectPlaneCall } from '@shared/api/plane';
import {
  DEFAULT_PLANE_OPTIONS,
  type Evidence,
  type InteriorEvidence,
  type Method,
  type PlaneOptions,
  type PlaneResult,
} from '@shared/results/plane-result';
import { computed, proxyRefs, shallowRef, watch } from 'vue';
import { request } from '../../api/client';
import { showWarning } from '../../state/notices';
import type { Study } from '../../state/study';
import { useTask, type Task, notifyTaskError } from '../../state/tasks';

export type Changes = Partial<Omit<PlaneOptions, 'method' | 'box'>>;

const getChangedOptions = (parameters: Partial<PlaneOptions> = {}): Changes =>
  Object.fromEntries(
    Object.entries(parameters).filter(
      ([name, value]) =>
        !['method', 'box'].includes(name) &&
        value !== DEFAULT_PLANE_OPTIONS[name as keyof PlaneOptions],
    ),
  );

/** The methods run with a person's own parameters. The plane in use changes only on `use`. */
export interface Trial {
  /** The parameters that differ from the defaults. Assigning them runs the methods again. */
  changes: Changes;
  /** Of the last run that ended. Absent when there is none, or it found no head. */
  readonly evidence: Required<Evidence> | undefined;
  readonly result: PlaneResult | undefined;
  readonly task: Task;
  run(): Promise<void>;
  use(method: Method): Promise<void>;
}

/** If the plane was fitted to the fissure, the mirror plane becomes the last stage before it. */
function withFinalStage(
  { plane, fittedTo }: PlaneResult,
  interior: InteriorEvidence,
): InteriorEvidence {
  if (fittedTo !== 'fissure') return interior;
  const last = interior.stages[interior.stages.length - 1];
  const stages = [
    ...interior.stages,
    { ...last, name: 'Before the fissure', plane: interior.plane },
  ];
  return { ...interior, plane, stages };
}

export function useTrial(study: Study): Trial {
  const inUse = computed(() => study.review.state.automatic?.parameters);
  const changes = shallowRef<Changes>({});
  let shownChanges = changes.value;
  const own = shallowRef<PlaneResult>();
  const task = useTask();
  const methodTask = useTask();
  const result = computed(() => own.value ?? study.result);
  const evidence = computed(() => {
    const { threshold = NaN, surface, pca, interior } = result.value?.evidence ?? {};
    if (!result.value || !surface || !pca || !interior) return undefined;
    return { threshold, surface, pca, interior: withFinalStage(result.value, interior) };
  });

  const detect = (on: Task, options: Partial<PlaneOptions>): Promise<PlaneResult | undefined> =>
    on.run('Finding the plane', (requestOptions) =>
      request(
        detectPlaneCall,
        { scan: study.reference.scan.id, options: { ...options, box: inUse.value?.box } },
        requestOptions,
      ),
    );

  async function run(): Promise<void> {
    const requestedChanges = changes.value;
    if (requestedChanges === shownChanges && result.value) return;
    const found = await detect(task, requestedChanges);
    if (found) [own.value, shownChanges] = [found, requestedChanges];
    // After a cancelled run, the fields go back to the parameters of the evidence that is shown.
    else if (!task.busy && !task.error) changes.value = shownChanges;
  }

  async function use(method: Method): Promise<void> {
    const found = await detect(methodTask, { ...changes.value, method });
    notifyTaskError(methodTask);
    if (!found) return;
    study.review.dispatch({ type: 'use-automatic', result: found });
    showWarning(...getReviewReasons(found.quality));
  }

  watch(changes, run);
  // The evidence follows the plane in use: when a review is opened, and on undo or a new box.
  watch(
    () => JSON.stringify([getChangedOptions(inUse.value), inUse.value?.box]),
    () => {
      task.cancel();
      own.value = undefined;
      changes.value = getChangedOptions(inUse.value);
      if (Object.keys(changes.value).length === 0) shownChanges = changes.value;
    },
    { immediate: true },
  );
  return proxyRefs({ changes, evidence, result, task, run, use });
}
