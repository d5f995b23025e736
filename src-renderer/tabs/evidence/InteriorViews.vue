<!-- The automatic method: its plane beside each stage's, and its search over all directions. -->
<script setup lang="ts">
import { getPlaneAngles } from '@shared/geometry/plane';
import type { InteriorEvidence } from '@shared/results/plane-result';
import { computed } from 'vue';
import PlaneLine from '../../slice/PlaneLine.vue';
import SliceView from '../../slice/SliceView.vue';
import { useStudy } from '../../state/workspace';
import { COLOURS } from '../../theme/colours';
import ScoreMap from './ScoreMap.vue';

const { interior } = defineProps<{ interior: InteriorEvidence }>();

const study = useStudy();
const chosen = computed(() => {
  const { yaw, roll } = getPlaneAngles(interior.plane);
  return { azimuthDeg: yaw, elevationDeg: -roll };
});
</script>

<template>
  <SliceView
    v-for="orientation in ['axial', 'coronal'] as const"
    :key="orientation"
    :volume="study.volume"
    :orientation
    subtitle="Automatic"
  >
    <PlaneLine
      v-for="({ plane }, index) in interior.stages"
      :key="index"
      :plane
      :colour="COLOURS.blue"
      dashed
    />
    <PlaneLine :plane="interior.plane" />
  </SliceView>
  <ScoreMap
    class="wide"
    title="Directions of the normal"
    value-label="Symmetry"
    :candidates="interior.candidates"
    :chosen
  />
</template>

<style scoped>
.wide:not(.maximised) {
  grid-column: 1 / -1;
}
</style>
