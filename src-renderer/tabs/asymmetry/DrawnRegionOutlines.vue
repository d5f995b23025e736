<!-- For a slice view's slot: a drawn outline and its mirror image, where they lie in the section. -->
<script setup lang="ts">
import { transformPoint, type Point } from '@shared/geometry/affine';
import { createReflection, type Plane } from '@shared/geometry/plane';
import { computed } from 'vue';
import { useSliceGeometry } from '../../slice/slice-geometry';
import { COLOURS } from '../../theme/colours';

const { outline, plane } = defineProps<{ outline: readonly Point<'world'>[]; plane: Plane }>();
const view = useSliceGeometry();

const NEAR_MM = 0.5;

const polygons = computed(() => {
  const mirror = createReflection(plane);
  return [outline, outline.map((point) => transformPoint(mirror, point))].map((points) =>
    points.every((point) => Math.abs(view.value.depthMm(point)) < NEAR_MM)
      ? points.map((point) => view.value.toScreen(point)).join(' ')
      : '',
  );
});
</script>

<template>
  <template v-for="(points, isMirrored) in polygons" :key="isMirrored">
    <polygon
      v-if="points"
      class="region-outline"
      :points
      fill="none"
      :stroke="COLOURS.green"
      stroke-width="1.5"
      :stroke-dasharray="isMirrored ? '4 3' : undefined"
      pointer-events="none"
    />
  </template>
</template>
