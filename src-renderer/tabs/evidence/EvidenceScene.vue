<!-- A 3D view about the head's centroid. -->
<script setup lang="ts">
import type { PrincipalAxesEvidence } from '@shared/results/plane-result';
import { computed } from 'vue';
import type { Orbit } from '../../scene/orbit';
import type { SceneItem } from '../../scene/scene-item';
import SceneView from '../../scene/SceneView.vue';
import { useStudy } from '../../state/workspace';

const { pca } = defineProps<{
  title: string;
  items: readonly SceneItem[];
  pca: PrincipalAxesEvidence;
  orbit?: Orbit;
}>();

/** In the head's longest half-length: room for the nose, the neck and a plane's corners. */
const VIEW_RADIUS = 1.55;

const study = useStudy();
const bounds = computed(() => ({
  centre: pca.centroid,
  radiusMm: VIEW_RADIUS * Math.max(...pca.semiAxesMm),
}));
</script>

<template>
  <SceneView :title :items :orbit :bounds :orientation-known="study.scan.orientationKnown" />
</template>
