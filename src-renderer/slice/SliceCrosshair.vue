<script setup lang="ts">
import type { Vec3 } from '@shared/geometry/vector';
import { computed } from 'vue';
import { getRemPx } from '../controls/element-size';
import { COLOURS } from '../theme/colours';
import { useSliceGeometry } from './slice-geometry';

const props = defineProps<{ point: Vec3 }>();
const view = useSliceGeometry();

// Short arms around a gap: full lines would hide the midline, and be mistaken for the plane.
const GAP_REM = 0.4;
const ARM_REM = 0.75;

const path = computed(() => {
  const [x, y] = view.value.toScreen(props.point);
  const [gap, arm] = [GAP_REM, ARM_REM].map((rem) => rem * getRemPx());
  const arms = (sign: number): string =>
    `M${x + sign * gap} ${y}h${sign * arm}M${x} ${y + sign * gap}v${sign * arm}`;
  return arms(1) + arms(-1);
});
</script>

<template>
  <g class="crosshair" data-screen-only>
    <path :d="path" stroke="#0008" stroke-width="0.27em" />
    <path :d="path" :stroke="COLOURS.crosshair" stroke-width="0.12em" />
  </g>
</template>
