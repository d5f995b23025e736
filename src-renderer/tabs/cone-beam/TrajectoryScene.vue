<script setup lang="ts">
import { getRasFromScanner } from '@shared/geometry/scanner-axes';
import type { ScanGeometry } from '@shared/api/cone-beam';
import { transformPoint } from '@shared/geometry/affine';
import { createReflection } from '@shared/geometry/plane';
import { distance } from '@shared/geometry/vector';
import { computed } from 'vue';
import type { SceneItem } from '../../scene/scene-item';
import SceneView from '../../scene/SceneView.vue';
import { COLOURS } from '../../theme/colours';
import { KIND_COLOURS } from './plane-colours';
import type { SelectedPair } from './projection-study';

const props = defineProps<{
  geometry: ScanGeometry;
  chosen: SelectedPair;
  orientationKnown: boolean;
  axes?: string;
}>();

const paths = computed(() => {
  const { sources, plane } = props.geometry;
  return {
    acquired: sources,
    mirrored: sources.map((source) => transformPoint(createReflection(plane), source)),
  };
});
const radiusMm = computed(() => distance(props.geometry.sources[0], props.geometry.plane.point));
const bounds = computed(() => ({
  centre: transformPoint(getRasFromScanner(props), props.geometry.plane.point),
  radiusMm: 1.15 * radiusMm.value,
}));

const items = computed((): SceneItem[] => {
  const { views, kind } = props.chosen;
  const ends = [paths.value.acquired[views[0]], paths.value[kind][views[1]]];
  const inScanner: SceneItem[] = [
    {
      kind: 'plane',
      plane: props.geometry.plane,
      sizeMm: 1.2 * radiusMm.value,
      colour: COLOURS.plane,
    },
    { kind: 'points', points: paths.value.acquired, sizePx: 4, colour: KIND_COLOURS.acquired },
    { kind: 'points', points: paths.value.mirrored, sizePx: 4, colour: KIND_COLOURS.mirrored },
    { kind: 'lines', lines: [ends], colour: COLOURS.text },
    { kind: 'points', points: ends, sizePx: 9, colour: COLOURS.text },
  ];
  return inScanner.map((item) => ({ ...item, transform: getRasFromScanner(props) }));
});
</script>

<template>
  <SceneView title="Trajectories" :items :bounds :orientation-known>
    <p class="key">
      <span :style="{ color: KIND_COLOURS.acquired }">● Acquired</span>
      <span :style="{ color: KIND_COLOURS.mirrored }">● Mirrored</span>
    </p>
  </SceneView>
</template>

<style scoped>
.key {
  position: absolute;
  bottom: 0.4rem;
  left: 0.6rem;
  display: grid;
  font-size: 0.85rem;
}
</style>
