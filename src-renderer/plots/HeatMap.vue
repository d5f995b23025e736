<!-- Fills its parent. The slot is SVG, with `x` and `y` to turn values into pixels. -->
<script setup lang="ts">
import { computed, useTemplateRef, watchPostEffect } from 'vue';
import { paintColours } from '../slice/layers';
import { COLOUR_MAPS, type ColourMap } from '../theme/colours';
import ColourLegend from './ColourLegend.vue';
import PlotAxes from './PlotAxes.vue';
import { computeRange, type Range } from './ticks';

const props = defineProps<{
  /** Row by row from the top. NaN leaves a cell empty. */
  values: ArrayLike<number>;
  columns: number;
  rows: number;
  /** The left and right edges. */
  xRange: Range;
  /** The bottom and top edges. */
  yRange: Range;
  xLabel?: string;
  yLabel?: string;
  valueLabel?: string;
  range?: Range;
  colourMap?: ColourMap;
}>();
const emit = defineEmits<{ pick: [x: number, y: number] }>();

const canvas = useTemplateRef('canvas');
const colourMap = computed(() => props.colourMap ?? COLOUR_MAPS.viridis);
const range = computed(() => props.range ?? computeRange([props.values]));

watchPostEffect(() => {
  if (props.columns * props.rows === 0) return;
  const image = new ImageData(props.columns, props.rows);
  const layerStyle = { colourMap: colourMap.value, range: range.value, opacity: 1 };
  paintColours(image.data, props.values, { kind: 'colour', ...layerStyle });
  canvas.value?.getContext('2d')?.putImageData(image, 0, 0);
});
</script>

<template>
  <div class="heat-map" role="img" :aria-label="valueLabel">
    <PlotAxes :x-range :y-range :x-label :y-label @pick="(atX, atY) => emit('pick', atX, atY)">
      <template #under="{ box }">
        <canvas
          ref="canvas"
          :width="columns"
          :height="rows"
          :style="{
            margin: `${box.top}px 0 0 ${box.left}px`,
            width: `${box.width}px`,
            height: `${box.height}px`,
          }"
        />
      </template>
      <template #default="{ x, y }"><slot :x :y /></template>
    </PlotAxes>
    <ColourLegend class="scale" :colour-map :range :label="valueLabel" />
  </div>
</template>

<style scoped>
.heat-map {
  display: flex;
  flex-direction: column;
  gap: 0.3rem;
  height: 100%;
}
canvas {
  position: absolute;
  image-rendering: pixelated;
}
.heat-map > .scale {
  align-self: center;
  max-width: 20rem;
}
</style>
