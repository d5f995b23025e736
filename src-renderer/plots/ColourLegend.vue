<script setup lang="ts">
import { useId } from 'vue';
import { formatCompact } from '../controls/number-text';
import type { ColourMap } from '../theme/colours';
import type { Range } from './ticks';

defineProps<{ colourMap: ColourMap; range: Range; label?: string }>();
const id = useId();
</script>

<template>
  <svg class="colour-legend numeric" role="img" :aria-label="label ?? 'Colour scale'">
    <linearGradient :id>
      <stop
        v-for="(colour, index) in colourMap"
        :key="index"
        :offset="index / (colourMap.length - 1)"
        :stop-color="colour"
      />
    </linearGradient>
    <rect width="100%" height="28%" rx="2" :style="{ fill: `url(#${id})` }" />
    <text y="88%">{{ formatCompact(range[0]) }}</text>
    <text x="50%" y="88%" text-anchor="middle">{{ label }}</text>
    <text x="100%" y="88%" text-anchor="end">{{ formatCompact(range[1]) }}</text>
  </svg>
</template>

<style scoped>
.colour-legend {
  flex: none;
  width: 100%;
  height: 1.8rem;
  font-size: 0.82rem;
  fill: var(--muted);
}
</style>
