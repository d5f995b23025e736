import type { Affine } from '@shared/geometry/affine';
import {
  recentrePlane,
  getSignedDistance,
  createPlaneAlignment,
  type Plane,
} from '@shared/geometry/plane';
import { addScaled } from '@shared/geometry/vector';
import { computed, proxyRefs, shallowRef, watch } from 'vue';
import { throttleTextUpdates } from '../../state/coalesce-calls';
import type { Study } from '../../state/study';
import { scaleToSubject } from '../../state/subject';
import { useTask, type Task } from '../../state/tasks';
import { requestRefinedPlane } from './refine';
import { useSymmetryScore } from './symmetry-score';
import { createGesture } from '../../review/measurements';

/** The plane on the Align tab's screen, and the ways to move it. Its fields are reactive. */
export interface PlaneEditor {
  /** The study's plane, or the one being dragged. */
  readonly plane: Plane;
  /** As `plane`, for the panel's text and the score. During a drag it changes at a lower rate. */
  readonly panelPlane: Plane;
  readonly alignedFromWorld: Affine<'world', 'aligned'>;
  /** The automatic plane, while another is shown. */
  readonly replaced: Plane | undefined;
  /** From 0 to 1, of the plane shown and of the automatic one. NaN until they are known. */
  readonly symmetry: number;
  readonly automaticSymmetry: number;
  readonly canReset: boolean;
  readonly refining: Task;
  /** Shows a plane without recording it. Undefined shows the study's again. */
  preview(plane: Plane | undefined): void;
  commit(plane: Plane, gesture?: string): void;
  refine(): Promise<void>;
  reset(): void;
}

const ON_PLANE_MM = 0.01;
/** Below this x component of the normal, moving the crosshair along x would take it too far. */
const MIN_NORMAL_X = 0.5;

/** A crosshair on the plane stays on it. Moving along x leaves the sections being dragged alone. */
function keepCrosshairOnPlane({ link }: Study, plane: Plane, before: Plane): void {
  if (Math.abs(getSignedDistance(before, link.crosshair)) > scaleToSubject(ON_PLANE_MM)) return;
  const facing = plane.normal[0];
  link.crosshair =
    facing < MIN_NORMAL_X
      ? recentrePlane(plane, link.crosshair).point
      : addScaled(link.crosshair, [1, 0, 0], -getSignedDistance(plane, link.crosshair) / facing);
}

export function usePlaneEditor(study: Study): PlaneEditor {
  const { review } = study;
  const draft = shallowRef<Plane>();
  const refining = useTask();
  const plane = computed(() => draft.value ?? study.plane);
  const panelDraft = shallowRef<Plane>();
  const panelPlane = computed(() => (draft.value && panelDraft.value) ?? study.plane);
  const automatic = computed(() => review.state.automatic?.plane);
  const isManual = computed(() => draft.value !== undefined || review.state.used === 'manual');
  const canReset = computed(() => !!study.result && (isManual.value || !study.isDefaultResult));
  const recentre = (moved: Plane): Plane =>
    recentrePlane(moved, (automatic.value ?? study.plane).point);

  function commit(moved: Plane, gesture?: string): void {
    review.dispatch({ type: 'set-plane', plane: recentre(moved), gesture: createGesture(gesture) });
    draft.value = undefined;
  }

  async function refine(): Promise<void> {
    const found = await requestRefinedPlane(
      refining,
      study.reference.scan.id,
      study.plane,
      study.box,
    );
    if (found) commit(found);
  }

  watch(
    draft,
    throttleTextUpdates((latestDraft: Plane | undefined) => (panelDraft.value = latestDraft)),
  );
  watch(plane, (now, before) => {
    refining.cancel();
    keepCrosshairOnPlane(study, now, before);
  });

  return proxyRefs({
    plane,
    panelPlane,
    alignedFromWorld: computed(() => createPlaneAlignment(plane.value, study.pitchDeg)),
    replaced: computed(() => (isManual.value ? automatic.value : undefined)),
    symmetry: useSymmetryScore(study, () => (review.hasPlane ? panelPlane.value : undefined)),
    automaticSymmetry: useSymmetryScore(study, () => automatic.value),
    canReset,
    refining,
    preview: (moved: Plane | undefined) => void (draft.value = moved && recentre(moved)),
    commit,
    refine,
    reset: () =>
      void (canReset.value && review.dispatch({ type: 'use-automatic', result: study.result! })),
  });
}
