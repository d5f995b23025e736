<!-- For a slice view's slot. The line shifts the plane; each knob swings it about the other. -->
<script setup lang="ts">
import type { Plane } from '@shared/geometry/plane';
import { subtract, type Vec3 } from '@shared/geometry/vector';
import { computed, onBeforeUnmount, shallowRef } from 'vue';
import { trackDrag } from '../../controls/pointer-drag';
import {
  getTracePoint,
  clipTrace,
  getEventPixel,
  intersectSection,
  useSliceGeometry,
} from '../../slice/slice-geometry';
import type { Pixel } from '../../slice/slice-geometry';
import { COLOURS } from '../../theme/colours';
import { translatePlane, rotatePlane } from './plane-edits';

const props = defineProps<{ plane: Plane }>();
const emit = defineEmits<{ preview: [plane: Plane | undefined]; commit: [plane: Plane] }>();
const view = useSliceGeometry();

/** The distance from the view's centre, as a fraction of its shorter side. */
const KNOB_DISTANCE_FRACTION = 0.38;

/** Where the knobs are while one is held. */
const held = shallowRef<readonly Pixel[]>();
const trace = computed(() => intersectSection(props.plane, view.value));
const knobs = computed(() => {
  const reachPx = KNOB_DISTANCE_FRACTION * Math.min(view.value.width, view.value.height);
  return held.value ?? [-reachPx, reachPx].map((px) => getTracePoint(trace.value!, px));
});

function drag(down: PointerEvent, moved: (by: Pixel) => Plane): void {
  const handle = down.currentTarget as SVGElement;
  // The view then gets no pointer moves, so the status bar is not repainted for each frame.
  handle.setPointerCapture(down.pointerId);
  const drawing = handle.ownerSVGElement!;
  const [x0, y0] = getEventPixel(down, drawing);
  const planeAt = (event: PointerEvent): Plane => {
    const [x, y] = getEventPixel(event, drawing);
    return moved([x - x0, y - y0]);
  };
  trackDrag(down, {
    thresholdPx: 1,
    move: (event) => emit('preview', planeAt(event)),
    end(event, wasMoved) {
      if (wasMoved) emit('commit', planeAt(event));
      held.value = undefined;
    },
    cancel() {
      emit('preview', undefined);
      held.value = undefined;
    },
  });
}

function shift(down: PointerEvent): void {
  const { plane } = props;
  const { toWorld } = view.value;
  drag(down, (by) => translatePlane(plane, subtract(toWorld(by), toWorld([0, 0]))));
}

function swing(down: PointerEvent, end: number): void {
  const { plane } = props;
  const { toWorld, normal } = view.value;
  const start = knobs.value;
  drag(down, ([dx, dy]) => {
    const to: Pixel = [start[end][0] + dx, start[end][1] + dy];
    held.value = start.map((knob, index) => (index === end ? to : knob));
    const [pivot, from]: Vec3[] = [start[1 - end], start[end]].map(toWorld);
    return rotatePlane(plane, normal, pivot, from, toWorld(to));
  });
}

// A shortcut can unmount the handles during a drag, and then `commit` is never emitted.
onBeforeUnmount(() => emit('preview', undefined));
</script>

<template>
  <g v-if="trace" class="handles" data-screen-only @dblclick.stop @pointermove.stop>
    <polyline
      class="grip"
      data-testid="plane-shift"
      :points="clipTrace(trace, view)?.join(' ')"
      :stroke="COLOURS.plane"
      @pointerdown.left.exact.stop="shift"
    />
    <g
      v-for="([cx, cy], end) in knobs"
      :key="end"
      class="knob"
      :fill="COLOURS.plane"
      data-testid="plane-turn"
      @pointerdown.left.exact.stop="swing($event, end)"
    >
      <circle class="halo" :cx :cy />
      <circle :cx :cy stroke="#000c" stroke-width="1.5" />
    </g>
  </g>
</template>

<style scoped>
.grip {
  stroke-width: 0.9rem;
  stroke-opacity: 0;
  cursor: ew-resize;
}
.grip:hover {
  stroke-opacity: 0.14;
}
.knob {
  cursor: grab;
}
circle {
  r: 0.42rem;
}
.halo {
  r: 0.85rem;
  fill-opacity: 0.18;
}
.knob:hover .halo {
  fill-opacity: 0.4;
}
</style>
