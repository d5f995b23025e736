<script setup lang="ts">
import { distance } from '@shared/geometry/vector';
import { computed } from 'vue';
import { trackDrag } from '../controls/pointer-drag';
import { scaleToSubject, formatLength } from '../state/subject';
import { COLOURS } from '../theme/colours';
import { getEventPixel, useSliceGeometry } from './slice-geometry';
import type { Ruler, ViewLink } from './view-link';

const props = defineProps<{ link: ViewLink }>();
const view = useSliceGeometry();

/** A ruler shows on sections that pass this near both of its ends. */
const NEAR_MM = 0.5;

const shown = computed(() =>
  props.link.rulers
    .map((ruler, index) => ({ ruler, index, ends: ruler.map(view.value.toScreen) }))
    .filter(({ ruler }) =>
      ruler.every((end) => Math.abs(view.value.depthMm(end)) < scaleToSubject(NEAR_MM)),
    ),
);

function replace(index: number, ...by: Ruler[]): void {
  const { link } = props;
  link.rulers = link.rulers.flatMap((ruler, rulerIndex) => (rulerIndex === index ? by : [ruler]));
}

function dragEnd(down: PointerEvent, index: number, end: number): void {
  const drawing = (down.target as SVGElement).ownerSVGElement!;
  const other = props.link.rulers[index][1 - end];
  trackDrag(down, {
    move: (event) => replace(index, [other, view.value.toWorld(getEventPixel(event, drawing))]),
  });
}
</script>

<template>
  <g v-for="{ ruler, index, ends } in shown" :key="index" class="ruler">
    <polyline :points="ends.join(' ')" :stroke="COLOURS.green" stroke-width="1.5" />
    <circle
      v-for="([cx, cy], end) in ends"
      :key="end"
      :cx
      :cy
      r="3"
      :fill="COLOURS.green"
      stroke="transparent"
      stroke-width="10"
      cursor="move"
      @pointerdown.left.stop="dragEnd($event, index, end)"
    />
    <text class="image-text numeric" :x="ends[1][0] + 9" :y="ends[1][1] - 7">
      {{ formatLength(distance(...ruler)) }} mm
      <tspan cursor="pointer" data-screen-only @pointerdown.stop="replace(index)">
        <title>Remove this ruler</title>
        ×
      </tspan>
    </text>
  </g>
</template>
