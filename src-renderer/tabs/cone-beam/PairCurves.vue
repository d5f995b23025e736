<script setup lang="ts">
import type { ViewPairComparison } from '@shared/api/cone-beam';
import { computed } from 'vue';
import { formatPercentage } from '../../controls/number-text';
import StateMessage from '../../controls/StateMessage.vue';
import ViewPane from '../../controls/ViewPane.vue';
import LinePlot from '../../plots/LinePlot.vue';
import type { Series } from '../../plots/series';
import { COLOURS } from '../../theme/colours';
import { KIND_COLOURS, PLANE_COLOURS } from './plane-colours';
import type { SelectedPair } from './projection-study';

const props = defineProps<{ pair: SelectedPair & ViewPairComparison }>();

const series = computed((): Series[] => {
  const { evidence, views, kind } = props.pair;
  if (!evidence) return [];
  const { anglesDeg: x, curves } = evidence;
  const largest = curves[0].reduce((maximum, value) => Math.max(maximum, Math.abs(value)), 0) || 1;
  const [first, second] = curves.map((curve) => curve.map((value) => value / largest));
  const colour = kind === 'mirrored' ? KIND_COLOURS.mirrored : COLOURS.text;
  return [
    { name: `View ${views[0]}`, x, y: first, colour: KIND_COLOURS.acquired },
    { name: `View ${views[1]}, ${kind}`, x, y: second, colour },
  ];
});
</script>

<template>
  <ViewPane
    title="Consistency curves"
    :subtitle="pair.evidence && `${formatPercentage(pair.evidence.inconsistency)} apart`"
    padded
  >
    <LinePlot
      v-if="pair.evidence"
      v-slot="{ x, y }"
      :series
      x-label="Plane through both sources (°)"
      y-label="Radon derivative"
    >
      <circle
        v-for="({ angleDeg }, index) in pair.evidence.planes"
        :key="index"
        :cx="x(angleDeg)"
        :cy="y(0)"
        r="4"
        :fill="PLANE_COLOURS[index]"
      />
    </LinePlot>
    <StateMessage
      v-else
      title="These two sources coincide"
      detail="Choose views that are further apart."
    />
  </ViewPane>
</template>
