<!-- For a slice view's slot: the outline of a mask. -->
<script setup lang="ts">
import type { Affine } from '@shared/geometry/affine';
import { getSpacingMm } from '@shared/geometry/grid';
import { computed } from 'vue';
import { COLOURS } from '../theme/colours';
import { traceContourPath } from './contour';
import type { Voxels } from './voxels';
import { createRaster, sampleSection } from './sample-section';
import { useSliceGeometry } from './slice-geometry';

const {
  volume,
  transform = undefined,
  colour = COLOURS.green,
  label = undefined,
} = defineProps<{ volume: Voxels; transform?: Affine; colour?: string; label?: string }>();
const view = useSliceGeometry();

/** Fine enough to follow single voxels, coarse enough to redraw while scrolling. */
const MAX_SAMPLES = 60_000;

const path = computed(() => {
  const { width, height, mmPerPx } = view.value;
  const voxelPx = Math.min(...getSpacingMm(volume)) / mmPerPx;
  const stepPx = Math.max(voxelPx / 2, Math.sqrt((width * height) / MAX_SAMPLES));
  const raster = createRaster(view.value, stepPx);
  return traceContourPath(sampleSection({ volume, transform }, view.value, raster), raster, 0.5);
});
/** The contour is traced row by row, so its first point is its top. */
const topPoint = computed(() => /^M([\d.]+) ([\d.]+)/.exec(path.value)?.slice(1));
</script>

<template>
  <path
    class="mask-outline"
    :d="path"
    fill="none"
    :stroke="colour"
    stroke-width="1.4"
    stroke-linecap="square"
    pointer-events="none"
  />
  <text
    v-if="label && topPoint"
    class="image-text outline-label"
    :x="topPoint[0]"
    :y="topPoint[1]"
    :style="{ fill: colour }"
    dy="-0.5em"
    text-anchor="middle"
    font-weight="600"
    pointer-events="none"
  >
    {{ label }}
  </text>
</template>
