<!-- The score of each direction that a search tried, with a ring on the one that it took. -->
<script setup lang="ts">
import type { Direction, ScoredDirection } from '@shared/results/plane-result';
import { computed } from 'vue';
import ViewPane from '../../controls/ViewPane.vue';
import HeatMap from '../../plots/HeatMap.vue';
import { createScoreMap } from './score-map';

const { candidates } = defineProps<{
  title: string;
  valueLabel: string;
  candidates: readonly ScoredDirection[];
  chosen: Direction;
}>();

const map = computed(() => createScoreMap(candidates));
</script>

<template>
  <ViewPane :title :subtitle="`${candidates.length} tried`" padded>
    <HeatMap
      v-slot="{ x, y }"
      v-bind="map"
      x-label="Azimuth, °"
      y-label="Elevation, °"
      :value-label
    >
      <circle
        v-for="(width, stroke) in { '#000': 4.5, '#fff': 2 }"
        :key="stroke"
        :cx="x(chosen.azimuthDeg)"
        :cy="y(chosen.elevationDeg)"
        r="7"
        fill="none"
        :stroke
        :stroke-width="width"
      />
    </HeatMap>
  </ViewPane>
</template>
