import { scorePlaneCall } from '@shared/api/plane';
import type { Plane } from '@shared/geometry/plane';
import { clamp } from '@shared/geometry/vector';
import { onScopeDispose, ref, type Ref } from 'vue';
import { request } from '../../api/client';
import { coalesceCalls } from '../../state/coalesce-calls';
import { watchWhileShown } from '../../state/shown';
import type { Study } from '../../state/study';

/** The symmetry of the latest plane, from 0 to 1. NaN until it is known. */
export function useSymmetryScore(study: Study, plane: () => Plane | undefined): Ref<number> {
  const score = ref(NaN);
  const abortController = new AbortController();
  const measure = coalesceCalls(async (plane: Plane) => {
    const input = { scan: study.reference.scan.id, plane, box: study.box };
    if (abortController.signal.aborted) return;
    score.value = clamp(
      await request(scorePlaneCall, input, abortController).catch(() => NaN),
      0,
      1,
    );
  });
  watchWhileShown(plane, (shown) => shown && measure(shown));
  onScopeDispose(() => abortController.abort());
  return score;
}
