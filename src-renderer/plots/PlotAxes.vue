<!-- Axes that fill their parent. The slot is SVG, with `x` and `y` to turn values into pixels. -->
<script setup lang="ts">
import { computed, useTemplateRef } from 'vue';
import { getRemPx, useElementSize } from '../controls/element-size';
import { formatCompact } from '../controls/number-text';
import { computeTicks, type Range } from './ticks';

const props = defineProps<{
  xRange: Range;
  /** From the bottom to the top. */
  yRange: Range;
  xLabel?: string;
  yLabel?: string;
  grid?: boolean;
}>();
const emit = defineEmits<{ pick: [x: number, y: number] }>();

const root = useTemplateRef('root');
const size = useElementSize(root);

const box = computed(() => {
  const rem = getRemPx();
  const yTicks = computeTicks(props.yRange, size.height / (4 * rem));
  const widestTick = Math.max(...yTicks.map((tick) => formatCompact(tick).length));
  const left = (widestTick * 0.52 + (props.yLabel ? 2.1 : 0.8)) * rem;
  const top = 0.5 * rem;
  const width = Math.max(1, size.width - left - rem);
  const height = Math.max(1, size.height - top - (props.xLabel ? 2.8 : 1.6) * rem);
  return {
    left,
    top,
    width,
    height,
    yTicks,
    xTicks: computeTicks(props.xRange, width / (5.5 * rem)),
  };
});

const toFraction = (value: number, [low, high]: Range): number => (value - low) / (high - low);
const fromFraction = (fraction: number, [low, high]: Range): number =>
  low + fraction * (high - low);
const x = (value: number): number =>
  box.value.left + toFraction(value, props.xRange) * box.value.width;
const y = (value: number): number =>
  box.value.top + (1 - toFraction(value, props.yRange)) * box.value.height;

function pick({ clientX, clientY }: MouseEvent): void {
  const corner = root.value!.getBoundingClientRect();
  const across = (clientX - corner.left - box.value.left) / box.value.width;
  const up = 1 - (clientY - corner.top - box.value.top) / box.value.height;
  if (Math.min(across, up) < 0 || Math.max(across, up) > 1) return;
  emit('pick', fromFraction(across, props.xRange), fromFraction(up, props.yRange));
}
</script>

<template>
  <div ref="root" class="plot-axes" @click="pick">
    <slot name="under" :box />
    <svg v-if="size.width > 0" :width="size.width" :height="size.height" class="numeric">
      <g v-for="tick in box.yTicks" :key="tick" :transform="`translate(${box.left} ${y(tick)})`">
        <path :d="`M-4 0H${grid ? box.width : 0}`" class="rule" />
        <text x="-7" dy="0.35em" text-anchor="end">{{ formatCompact(tick) }}</text>
      </g>
      <g :transform="`translate(0 ${box.top + box.height})`">
        <path :d="`M${box.left} 0h${box.width}`" class="rule base" />
        <g v-for="tick in box.xTicks" :key="tick" :transform="`translate(${x(tick)} 0)`">
          <path d="M0 0v4" class="rule base" />
          <text dy="1.45em" text-anchor="middle">{{ formatCompact(tick) }}</text>
        </g>
        <text :x="box.left + box.width / 2" dy="2.9em" text-anchor="middle">{{ xLabel }}</text>
      </g>
      <text transform="rotate(-90)" :x="-box.top - box.height / 2" dy="1em" text-anchor="middle">
        {{ yLabel }}
      </text>
      <slot :x :y />
    </svg>
  </div>
</template>

<style scoped>
.plot-axes {
  position: relative;
  flex: 1;
  min-height: 0;
}
svg {
  position: absolute;
  inset: 0;
  font-size: 0.82rem;
  fill: var(--muted);
}
.rule {
  stroke: var(--line);
}
.base {
  stroke: var(--line-strong);
}
</style>
