import type { Plane } from '@shared/geometry/plane';
import { distance, type Vec3 } from '@shared/geometry/vector';
import { computed, proxyRefs, ref, shallowRef, watch } from 'vue';
import { viewing } from '../../slice/viewing';
import type { Study } from '../../state/study';
import { scaleToSubject } from '../../state/subject';
import type { PlaneEditor } from './plane-editor';
import { fitPoints, type PointFit } from './plane-edits';

export const MIN_POINT_COUNT = 3;
/** The second click of a double-click lands this near the first. */
const SAME_POINT_MM = 1.5;

/** Placing the plane by clicks. From the third on, each click is one step of the review. */
export interface MidlinePoints {
  readonly active: boolean;
  readonly points: readonly Vec3[];
  readonly fit: PointFit | undefined;
  toggle(): void;
  stop(): void;
  add(point: Vec3): void;
  removeLast(): void;
}

export function useMidlinePoints(study: Study, editor: PlaneEditor): MidlinePoints {
  const active = ref(false);
  const points = shallowRef<readonly Vec3[]>([]);
  let start: Plane = study.plane;
  let isOwnEdit = false;
  const fit = computed(() =>
    points.value.length < MIN_POINT_COUNT ? undefined : fitPoints(points.value, start),
  );

  function stop(): void {
    active.value = false;
    points.value = [];
  }

  function applyOwnEdit(change: () => void): void {
    isOwnEdit = true;
    change();
    isOwnEdit = false;
  }

  // Once anything else has changed the plane or pitch, undoing a step no longer removes a point.
  watch(
    () => study.review.machine.stepIndex,
    () => !isOwnEdit && stop(),
    { flush: 'sync' },
  );

  return proxyRefs({
    active,
    points,
    fit,
    stop,
    toggle(): void {
      if (active.value) return stop();
      active.value = true;
      viewing.tool = 'crosshair';
    },
    add(point: Vec3): void {
      if (
        !active.value ||
        points.value.some((p) => distance(p, point) < scaleToSubject(SAME_POINT_MM))
      )
        return;
      if (!fit.value) start = study.plane;
      points.value = [...points.value, point];
      applyOwnEdit(() => fit.value && editor.commit(fit.value.plane));
    },
    removeLast(): void {
      applyOwnEdit(() => fit.value && study.review.undo());
      points.value = points.value.slice(0, -1);
    },
  });
}
