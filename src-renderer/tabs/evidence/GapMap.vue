<!-- How much further the head reaches on the right than on the left, ray by ray. -->
<script setup lang="ts">
import type { PatchMatch } from '@shared/results/plane-result';
import { computed } from 'vue';
import ViewPane from '../../controls/ViewPane.vue';
import HeatMap from '../../plots/HeatMap.vue';
import { scaleToSubject } from '../../state/subject';
import { COLOUR_MAPS } from '../../theme/colours';
import { createScoreMap } from './score-map';
import { getIncludedRadii } from './surface-items';

const { match, rayStepDeg } = defineProps<{ match: PatchMatch; rayStepDeg: number }>();

/** The colours end here, on an adult. */
const FULL_COLOUR_MM = 5;

const map = computed(() => {
  const { rows, columns } = match.source;
  const rays = getIncludedRadii(match, 'source').map((radiusMm, ray) => ({
    azimuthDeg: ((ray % columns) - (columns - 1) / 2) * rayStepDeg,
    elevationDeg: (Math.floor(ray / columns) - (rows - 1) / 2) * rayStepDeg,
    score: radiusMm - match.target.radiiMm[ray],
  }));
  return createScoreMap(rays);
});
const range = computed(
  () => [-scaleToSubject(FULL_COLOUR_MM), scaleToSubject(FULL_COLOUR_MM)] as const,
);
const matchedCount = computed(() => match.source.points.length - match.leftOut.length);
</script>

<template>
  <ViewPane title="What differs" :subtitle="`${matchedCount} pairs of rays`" padded>
    <HeatMap
      v-bind="map"
      :range
      :colour-map="COLOUR_MAPS.diverging"
      x-label="Towards the front, °"
      y-label="Upwards, °"
      value-label="Source less target, mm"
    />
  </ViewPane>
</template>
