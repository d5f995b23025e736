<script setup lang="ts">
import { X } from '@lucide/vue';
import { computed, toRefs } from 'vue';
import AppButton from '../controls/AppButton.vue';
import { formatCompact, formatPercentage } from '../controls/number-text';
import NumberField from '../controls/NumberField.vue';
import PanelSection from '../controls/PanelSection.vue';
import SelectField from '../controls/SelectField.vue';
import SliderField from '../controls/SliderField.vue';
import SwitchField from '../controls/SwitchField.vue';
import ColourLegend from '../plots/ColourLegend.vue';
import { getLabelColour } from '../slice/label-colours';
import { getColourRange, type Overlay } from '../state/overlays';
import { formatSeriesLabel } from '../state/series-list';
import { COLOUR_MAPS } from '../theme/colours';

const { overlay } = defineProps<{ overlay: Overlay }>();
const emit = defineEmits<{ remove: []; find: [label: number] }>();

const COLOURS = [
  { value: 'hot', label: 'Hot iron' },
  { value: 'rainbow', label: 'Rainbow' },
  { value: 'heat', label: 'Inferno' },
  { value: 'viridis', label: 'Viridis' },
  { value: 'grey', label: 'Grey' },
  { value: 'diverging', label: 'Blue to red' },
] as const;
const MAX_LEGEND_LABELS = 24;
const SLIDER_STEPS = 500;

const { source } = overlay;
const { opacity, colours, threshold, maximum, outlined } = toRefs(overlay);
const labels = computed(() => source.volume.labels);
const [lowest, highest] = source.scan.display.range;
const slider = computed(() => {
  const [min, max] =
    colours.value === 'diverging' ? [0, Math.max(highest, -lowest)] : [lowest, highest];
  // The automatic window may end above the highest value.
  const top = Math.max(max, source.scan.display.window[1]);
  return { min, max: top, step: (top - min) / SLIDER_STEPS };
});
</script>

<template>
  <PanelSection title="Overlay">
    <template #actions>
      <AppButton kind="quiet" :icon="X" label="Take this overlay off" @click="emit('remove')" />
    </template>
    <p class="truncate" :title="formatSeriesLabel(source.id)">{{ formatSeriesLabel(source.id) }}</p>
    <template v-if="labels">
      <ul class="legend numeric" aria-label="Labels">
        <li v-for="(label, index) in labels.slice(0, MAX_LEGEND_LABELS)" :key="label">
          <button title="Go to this label" @click="emit('find', label)">
            <i :style="{ background: `rgb(${getLabelColour(overlay.firstColour + index)})` }" />
            {{ formatCompact(label) }}
          </button>
        </li>
        <li v-if="labels.length > MAX_LEGEND_LABELS">
          and {{ labels.length - MAX_LEGEND_LABELS }} more
        </li>
        <li v-if="labels.length === 0">It is empty.</li>
      </ul>
      <SwitchField v-model="outlined" label="Outline only" />
    </template>
    <template v-else>
      <SelectField v-model="colours" label="Colours" :options="COLOURS" />
      <ColourLegend
        :colour-map="COLOUR_MAPS[colours]"
        :range="getColourRange(overlay)"
        :label="source.scan.hounsfield ? 'HU' : undefined"
      />
      <SliderField
        v-model="threshold"
        v-bind="slider"
        label="Threshold"
        :text="formatCompact(threshold)"
      />
      <SliderField
        v-model="maximum"
        v-bind="slider"
        label="Maximum"
        :text="formatCompact(maximum)"
      />
    </template>
    <SliderField
      v-model="opacity"
      label="Opacity"
      :min="0"
      :max="1"
      :step="0.05"
      :text="formatPercentage(opacity, 0)"
      :disabled="outlined"
    />
    <NumberField
      v-if="source.scan.frames > 1"
      label="Frame"
      :unit="`/${source.scan.frames}`"
      :min="1"
      :max="source.scan.frames"
      :model-value="source.frame + 1"
      @update:model-value="source.showFrame(Math.round($event) - 1)"
    />
  </PanelSection>
</template>

<style scoped>
.legend {
  display: flex;
  flex-wrap: wrap;
  gap: 0.1rem 0.7rem;
  font-size: 0.88rem;
  color: var(--muted);
  list-style: none;
}
i {
  display: inline-block;
  width: 0.7rem;
  height: 0.7rem;
  border-radius: 0.15rem;
}
</style>
