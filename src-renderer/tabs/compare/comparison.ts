import { isLaterVisit } from '@shared/scans/visit-order';
import { compareScansCall, type ComparisonResponse } from '@shared/api/compare';
import type { Grant } from '@shared/api/contract';
import type { OpenedScan } from '@shared/api/scans';
import type { CompareMethod } from '@shared/results/comparison';
import { invertAffine, type Affine } from '@shared/geometry/affine';
import { computed, toRef, proxyRefs, shallowRef, watch } from 'vue';
import { request } from '../../api/client';
import type { Voxels } from '../../slice/voxels';
import { createVoxels } from '../../state/displayed-series';
import type { Study } from '../../state/study';
import { useTask, type Task } from '../../state/tasks';
import type { ComparisonOptions } from './other-visit';

export const ROLES = ['baseline', 'followUp'] as const;
export type Role = (typeof ROLES)[number];
export const ROLE_NAMES = { baseline: 'Baseline', followUp: 'Follow-up' } as const;

export interface ShownVisit {
  readonly scan: OpenedScan;
  readonly volume: Voxels;
  /** Into the open scan's world, which the views share. */
  readonly transform?: Affine;
  readonly mask?: Grant;
}

/** The open scan and another, and how they match. Its fields are reactive. */
export interface VisitComparison extends Readonly<Record<Role, ShownVisit>> {
  /** Whether the open scan is the follow-up. */
  swapped: boolean;
  /** False until the files' dates or the user determine which visit is earlier. */
  readonly isOrderKnown: boolean;
  method: CompareMethod;
  /** The organ's label in the masks. 0 takes all that they mark. */
  label: number;
  readonly match: ComparisonResponse | undefined;
  readonly matching: Task;
  run(): Promise<void>;
  setMask(role: Role, mask?: Grant): void;
}

export function useComparison(
  study: Study,
  other: OpenedScan,
  choices: ComparisonOptions,
): VisitComparison {
  const isOpenScanLater = computed(
    () => choices.isOpenScanLater ?? isLaterVisit(study.scan.patient, other.patient),
  );
  const swapped = computed({
    get: () => isOpenScanLater.value ?? false,
    set: (value) => (choices.isOpenScanLater = value),
  });
  const isOrderKnown = computed(() => isOpenScanLater.value !== undefined);
  const method = toRef(choices, 'method');
  const label = toRef(choices, 'label');
  const match = shallowRef<ComparisonResponse>();
  const matching = useTask();
  const otherVoxels = createVoxels(other);

  const isOpen = (role: Role): boolean => (role === 'followUp') === swapped.value;
  function visit(role: Role): ShownVisit {
    if (isOpen(role)) return { scan: study.scan, volume: study.volume, mask: choices.openMask };
    const found = match.value?.transform;
    const transform = found && (swapped.value ? invertAffine(found) : found);
    return { scan: other, volume: otherVoxels, transform, mask: choices.otherMask };
  }
  const [baseline, followUp] = ROLES.map((role) => computed(() => visit(role)));

  async function run(): Promise<void> {
    match.value = undefined;
    const input = {
      baseline: baseline.value.scan.id,
      followUp: followUp.value.scan.id,
      method: method.value,
      baselineMask: baseline.value.mask?.id,
      followUpMask: followUp.value.mask?.id,
      label: label.value || undefined,
    };
    const found = await matching.run('Registering', (options) =>
      request(compareScansCall, input, options),
    );
    if (found) match.value = found;
  }
  watch([swapped, method, label, () => choices.openMask, () => choices.otherMask], run, {
    immediate: true,
  });

  function setMask(role: Role, mask?: Grant): void {
    choices[isOpen(role) ? 'openMask' : 'otherMask'] = mask;
  }
  return proxyRefs({
    baseline,
    followUp,
    swapped,
    isOrderKnown,
    method,
    label,
    match,
    matching,
    run,
    setMask,
  });
}
