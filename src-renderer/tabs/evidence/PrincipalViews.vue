<!-- The three principal planes and axes in 3D, and the section along each plane. -->
<script setup lang="ts">
import { createAffine, invertAffine } from '@shared/geometry/affine';
import type { PrincipalAxesEvidence } from '@shared/results/plane-result';
import { ORIENTATIONS } from '@shared/scans/series';
import { computed } from 'vue';
import { AXIS_COLOURS, createPrincipalItems } from '../../scene/principal-items';
import type { SceneItem } from '../../scene/scene-item';
import PlaneLine from '../../slice/PlaneLine.vue';
import SliceView from '../../slice/SliceView.vue';
import { useStudy } from '../../state/workspace';
import EvidenceScene from './EvidenceScene.vue';

const { pca, head } = defineProps<{ pca: PrincipalAxesEvidence; head: readonly SceneItem[] }>();

const study = useStudy();
const items = computed(() => [...head, ...createPrincipalItems(pca)]);
const frame = computed(() => invertAffine(createAffine(...pca.axes, pca.centroid)));
</script>

<template>
  <EvidenceScene title="Principal planes and axes" :items :pca />
  <SliceView
    v-for="orientation in ORIENTATIONS"
    :key="orientation"
    :volume="study.volume"
    :orientation
    :frame
    subtitle="Principal"
    anatomical
  >
    <PlaneLine
      v-for="(normal, axis) in pca.axes"
      :key="axis"
      :plane="{ normal, point: pca.centroid }"
      :colour="AXIS_COLOURS[axis]"
    />
  </SliceView>
</template>
