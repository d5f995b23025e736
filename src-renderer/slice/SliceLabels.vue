<!-- The letters on a view's four sides, the section's position, and the scale bar. -->
<script setup lang="ts">
import { cross, dot, scale, type Vec3 } from '@shared/geometry/vector';
import { computed } from 'vue';
import { roundStep } from '../plots/ticks';
import { scaleToSubject, formatLength } from '../state/subject';
import EdgeLetters from './EdgeLetters.vue';
import { getDirectionLetters } from './letters';
import { useSliceGeometry, type ScreenAxes } from './slice-geometry';
import { viewing } from './viewing';

/** `axes` and `point` are in a frame whose axes are the patient's right, front and top. */
const props = defineProps<{
  axes: ScreenAxes;
  point: Vec3;
  known: boolean;
  hidesPosition: boolean;
}>();
const view = useSliceGeometry();

const EDGE_PX = 9;
const BAR_WIDTH_FRACTION = 0.16;

const position = computed(() => {
  const normal = cross(props.axes.right, props.axes.down);
  const mm = dot(normal, props.point);
  const side = getDirectionLetters(scale(normal, mm < 0 ? -1 : 1));
  // The distance from the scanner's origin is not meaningful along an oblique direction.
  if (side.length > 1 || props.hidesPosition) return '';
  const length = formatLength(Math.abs(mm));
  const prefix = Number(length) === 0 || !props.known ? '' : `${side} `;
  return `${prefix}${length} mm`;
});

const bar = computed(() => {
  const { width, height, mmPerPx } = view.value;
  const mm = roundStep(width * BAR_WIDTH_FRACTION * mmPerPx);
  const path = `M${width - EDGE_PX} ${height - EDGE_PX - 4}v4h${-mm / mmPerPx}v-4`;
  return { mm, path, x: width - EDGE_PX - mm / mmPerPx / 2, y: height - EDGE_PX - 6 };
});
</script>

<template>
  <EdgeLetters :axes :size="view" :known />
  <g class="small numeric">
    <text class="image-text position" :x="EDGE_PX" :y="view.height - EDGE_PX">{{ position }}</text>
    <text
      v-if="viewing.slabMm > 0"
      class="image-text"
      :x="EDGE_PX"
      :y="view.height - EDGE_PX"
      dy="-1.3em"
      >{{ scaleToSubject(viewing.slabMm) }} mm {{ viewing.slabMode }}</text
    >
    <path class="scale-bar" :d="bar.path" fill="none" stroke="#aab4c3" />
    <text class="image-text" :x="bar.x" :y="bar.y" text-anchor="middle">{{ bar.mm }} mm</text>
  </g>
</template>

<style scoped>
g {
  pointer-events: none;
}
.small text {
  font-size: 0.82em;
  fill: #aab4c3;
}
</style>
