<!-- An asymmetry index as a bar towards the larger side, over the range of healthy heads. -->
<script setup lang="ts">
import { clamp } from '@shared/geometry/vector';
import { isOutsideRange, type HealthyRange } from '@shared/results/region-result';
import { computed } from 'vue';
import { formatDecimal } from '../../controls/number-text';
import { settings } from '../../state/settings';
import { SIDE_COLOURS } from './region-masks';

const {
  index,
  range = undefined,
  limit,
} = defineProps<{
  /** In percent, positive if the left is larger. */
  index: number;
  range?: HealthyRange;
  /** The index at each end of the scale. */
  limit: number;
}>();

/** The patient's left is on the same side as in the slices. */
function getSpanStyle(...values: [number, number]): Record<string, string> {
  const direction = settings.convention === 'radiological' ? 1 : -1;
  const positions = values.map((value) => 50 + 50 * direction * clamp(value / limit, -1, 1));
  return { left: `${Math.min(...positions)}%`, right: `${100 - Math.max(...positions)}%` };
}

function formatIndex(value: number): string {
  const size = formatDecimal(Math.abs(value), 1);
  return size === '0.0' ? '0.0%' : `${value > 0 ? 'L' : 'R'} ${size}%`;
}

const isOutside = computed(() => isOutsideRange(index, range));
const tooltip = computed(() =>
  range
    ? `${isOutside.value ? 'Outside' : 'Within'} the range of ${range.headCount} healthy heads, ${formatIndex(range.min)} to ${formatIndex(range.max)}`
    : 'No healthy range was measured',
);
</script>

<template>
  <div :class="['row index', { outside: isOutside }]" :title="tooltip">
    <span class="track grow">
      <span v-if="range" class="range" :style="getSpanStyle(range.min, range.max)" />
      <span
        class="bar"
        :style="{
          ...getSpanStyle(0, index),
          background: SIDE_COLOURS[index > 0 ? 'left' : 'right'],
        }"
      />
    </span>
    <span class="value"
      >{{ formatIndex(index) }}<span :class="{ invisible: !isOutside }">*</span></span
    >
  </div>
</template>

<style scoped>
.track {
  position: relative;
  min-width: 2.5rem;
  height: 1rem;
  background: linear-gradient(var(--muted) 0 0) center / 1px 100% no-repeat;
}
.track > * {
  position: absolute;
  inset-block: 0;
}
.range {
  background: #ffffff26;
}
.track > .bar {
  inset-block: 0.28rem;
}
.value {
  flex: none;
  width: 4.7em;
  text-align: right;
}
.outside .value {
  color: var(--review);
  font-weight: 600;
}
</style>
