<script setup lang="ts">
import type { ConsistencyGrid } from '@shared/results/cone-beam';
import { clamp } from '@shared/geometry/vector';
import { computed } from 'vue';
import ViewPane from '../../controls/ViewPane.vue';
import HeatMap from '../../plots/HeatMap.vue';
import { COLOUR_MAPS } from '../../theme/colours';
import type { SelectedPair } from './projection-study';

const props = defineProps<{
  grid: ConsistencyGrid;
  /** Sets the colour scale, so that before and after can be compared. */
  scaleFrom: ConsistencyGrid;
  views: number;
}>();
const chosen = defineModel<SelectedPair>({ required: true });

/** This fraction of the pairs lies within the colour scale. */
const SCALE_QUANTILE = 0.98;

const percents = computed(() => props.grid.values.map((value) => 100 * value));
const top = computed(() => {
  const sorted = props.scaleFrom.values.filter(Number.isFinite).sort();
  return Math.ceil(100 * sorted[Math.floor(SCALE_QUANTILE * sorted.length)]) || 1;
});
const marker = computed(() => {
  const sortedViews = [...chosen.value.views].sort((a, b) => a - b);
  return chosen.value.kind === 'mirrored' ? sortedViews.reverse() : sortedViews;
});

function pick(x: number, y: number): void {
  const [column, row] = [x, y].map((index) => clamp(Math.round(index), 0, props.views - 1));
  chosen.value = { views: [row, column], kind: column < row ? 'acquired' : 'mirrored' };
}
</script>

<template>
  <ViewPane title="All pairs" subtitle="Acquired ◣ ◥ mirrored" padded>
    <HeatMap
      v-slot="{ x, y }"
      :values="percents"
      :columns="grid.size"
      :rows="grid.size"
      :x-range="[-0.5, views - 0.5]"
      :y-range="[views - 0.5, -0.5]"
      :range="[0, top]"
      :colour-map="COLOUR_MAPS.heat"
      x-label="View"
      y-label="View"
      value-label="Inconsistency (%)"
      @pick="pick"
    >
      <circle
        :cx="x(marker[0])"
        :cy="y(marker[1])"
        r="5"
        fill="none"
        stroke="#fff"
        stroke-width="2"
      />
    </HeatMap>
  </ViewPane>
</template>
