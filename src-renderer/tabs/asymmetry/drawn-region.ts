import { mirrorRegionCall } from '@shared/api/asymmetry';
import type { MirroredRegion } from '@shared/results/asymmetry-result';
import type { Point } from '@shared/geometry/affine';
import { shallowReactive } from 'vue';
import { request } from '../../api/client';
import type { SliceDrag } from '../../slice/slice-input';
import { watchWhileShown } from '../../state/shown';
import type { Study } from '../../state/study';
import { useTask, type Task } from '../../state/tasks';
import { getPlaneKey } from '../../review/plane-key';

const MAX_POINT_COUNT = 5000;

/** An outline drawn freehand on a slice, and its measures once it is closed. */
export interface DrawnRegion {
  isArmed: boolean;
  outline: readonly Point<'world'>[];
  measures: MirroredRegion | undefined;
  readonly task: Task;
  draw(drag: SliceDrag): void;
  clear(): void;
}

export function useDrawnRegion(study: Study): DrawnRegion {
  const task = useTask();
  let isDrawing = false;

  async function measure(): Promise<void> {
    const { outline } = region;
    if (outline.length < 3) return region.clear();
    region.measures = undefined;
    const getRequestInput = { scan: study.scan.id, plane: study.plane, frame: study.frame };
    region.measures = await task.run('Measuring the region', (requestOptions) =>
      request(mirrorRegionCall, { ...getRequestInput, outline: [...outline] }, requestOptions),
    );
  }

  const region: DrawnRegion = shallowReactive({
    isArmed: false,
    outline: [],
    measures: undefined,
    task,
    draw({ start, point, done }: SliceDrag) {
      if (!isDrawing) region.clear();
      if (region.outline.length < MAX_POINT_COUNT) {
        region.outline = [...(isDrawing ? region.outline : [start]), point];
      }
      isDrawing = !done;
      if (done) void measure();
    },
    clear() {
      task.cancel();
      region.outline = [];
      region.measures = undefined;
    },
  });
  watchWhileShown(() => `${getPlaneKey(study)} ${study.frame}`, measure);
  return region;
}
