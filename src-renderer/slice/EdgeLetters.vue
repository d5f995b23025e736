<!-- The side of the patient that each edge of a view points to. -->
<script setup lang="ts">
import { scale } from '@shared/geometry/vector';
import { computed } from 'vue';
import type { Size } from '../controls/element-size';
import { getDirectionLetters } from './letters';
import type { ScreenAxes } from './slice-geometry';

const props = defineProps<{ axes: ScreenAxes; size: Size; known: boolean }>();

const EDGE_PX = 8;

const letters = computed(() => {
  const { width, height } = props.size;
  const { right, down } = props.axes;
  return [
    { to: scale(right, -1), x: EDGE_PX, y: height / 2, anchor: 'start', dy: '0.35em' },
    { to: right, x: width - EDGE_PX, y: height / 2, anchor: 'end', dy: '0.35em' },
    { to: scale(down, -1), x: width / 2, y: EDGE_PX, anchor: 'middle', dy: '0.75em' },
    { to: down, x: width / 2, y: height - EDGE_PX, anchor: 'middle', dy: '0' },
  ].map((side) => ({ ...side, text: getDirectionLetters(side.to) + (props.known ? '' : '?') }));
});
</script>

<template>
  <g class="orientation-letters" font-weight="600" pointer-events="none">
    <text
      v-for="({ text, x, y, anchor, dy }, side) in letters"
      :key="side"
      class="image-text"
      :data-letter="text"
      :x
      :y
      :dy
      :text-anchor="anchor"
    >
      {{ text }}
    </text>
  </g>
</template>
