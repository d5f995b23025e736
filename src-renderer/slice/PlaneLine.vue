<!-- For a slice view's slot: the line in which a plane cuts the section. -->
<script setup lang="ts">
import type { Plane } from '@shared/geometry/plane';
import { computed } from 'vue';
import { getRemPx } from '../controls/element-size';
import { COLOURS } from '../theme/colours';
import { clipTrace, intersectSection, useSliceGeometry } from './slice-geometry';

const { plane, colour = COLOURS.plane } = defineProps<{
  plane: Plane;
  colour?: string;
  dashed?: boolean;
  /** Lowers the opacity, so that the anatomy under the line is visible. */
  faint?: boolean;
}>();
const view = useSliceGeometry();

/** The line is inset from the edges, so that it does not cover the orientation letters. */
const LETTER_MARGIN_REM = 1.7;

const ends = computed(() => {
  const trace = intersectSection(plane, view.value);
  return trace && clipTrace(trace, view.value, LETTER_MARGIN_REM * getRemPx())?.join(' ');
});
</script>

<template>
  <!-- The dark rim keeps the line clear on white bone. -->
  <polyline
    v-if="ends && !dashed && !faint"
    :points="ends"
    stroke="#0007"
    stroke-width="0.25em"
    pointer-events="none"
  />
  <polyline
    v-if="ends"
    class="plane-line"
    :points="ends"
    :stroke="colour"
    :stroke-width="dashed || faint ? '0.09em' : '0.12em'"
    :stroke-opacity="faint ? 0.7 : 1"
    :stroke-dasharray="dashed ? '5 5' : undefined"
    pointer-events="none"
  />
</template>
