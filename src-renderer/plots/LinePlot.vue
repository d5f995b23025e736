<!-- Fills its parent: put it in a padded ViewPane, or give it a height. -->
<script setup lang="ts">
import { computed } from 'vue';
import { SERIES_COLOURS } from '../theme/colours';
import PlotAxes from './PlotAxes.vue';
import { createSeriesPath, type Series } from './series';
import { computeRange } from './ticks';

const props = defineProps<{
  series: readonly Series[];
  xLabel?: string;
  yLabel?: string;
}>();

const getSeriesColour = (index: number): string =>
  props.series[index].colour ?? SERIES_COLOURS[index % SERIES_COLOURS.length];
const xs = computed(() => computeRange(props.series.map(({ x, y }) => x ?? [0, y.length - 1])));
const ys = computed(() =>
  computeRange(
    props.series.map(({ y }) => y),
    0.06,
  ),
);
</script>

<template>
  <div class="line-plot" role="img" :aria-label="series.map(({ name }) => name).join(', ')">
    <div v-if="series.length > 1" class="legend">
      <svg
        v-for="({ name }, index) in series"
        :key="name"
        :style="{ width: `calc(${name.length}ch + 1.6em)` }"
      >
        <line x2="1.1em" y1="50%" y2="50%" :stroke="getSeriesColour(index)" stroke-width="2.5" />
        <text x="1.5em" y="50%" dy="0.35em">{{ name }}</text>
      </svg>
    </div>
    <PlotAxes v-slot="{ x, y }" :x-range="xs" :y-range="ys" :x-label :y-label grid>
      <g fill="none" stroke-linecap="round" stroke-linejoin="round">
        <path
          v-for="(line, index) in series"
          :key="line.name"
          :d="createSeriesPath(line, x, y)"
          :stroke="getSeriesColour(index)"
          stroke-width="1.7"
        />
      </g>
      <slot :x :y />
    </PlotAxes>
  </div>
</template>

<style scoped>
.line-plot {
  display: flex;
  flex-direction: column;
  height: 100%;
}
.legend {
  display: flex;
  flex-wrap: wrap;
  justify-content: flex-end;
  font-size: 0.85rem;
  fill: var(--muted);
}
.legend svg {
  height: 1.5em;
}
</style>
