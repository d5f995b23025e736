<!-- For a slice view's slot: a point, faint and unnamed when off the section. -->
<script setup lang="ts">
import type { Vec3 } from '@shared/geometry/vector';
import { scaleToSubject } from '../state/subject';
import { computed } from 'vue';
import { COLOURS } from '../theme/colours';
import { useSliceGeometry } from './slice-geometry';

const { point, colour = COLOURS.blue } = defineProps<{
  point: Vec3;
  colour?: string;
  label?: string;
}>();
const view = useSliceGeometry();

const NEAR_MM = 2;
const DOT_PX = 4;

const mark = computed(() => {
  const [x, y] = view.value.toScreen(point);
  return { x, y, near: Math.abs(view.value.depthMm(point)) < scaleToSubject(NEAR_MM) };
});
</script>

<template>
  <g class="point-marker" :opacity="mark.near ? 1 : 0.35" pointer-events="none">
    <circle :cx="mark.x" :cy="mark.y" :r="DOT_PX" :fill="colour" stroke="#000" stroke-width="1.5" />
    <text
      v-if="label && mark.near"
      class="image-text"
      :x="mark.x + 2 * DOT_PX"
      :y="mark.y"
      dy="0.35em"
    >
      {{ label }}
    </text>
  </g>
</template>
