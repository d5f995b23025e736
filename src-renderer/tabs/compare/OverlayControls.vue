<script setup lang="ts">
import { toRefs } from 'vue';
import PanelSection from '../../controls/PanelSection.vue';
import SegmentedControl from '../../controls/SegmentedControl.vue';
import SliderField from '../../controls/SliderField.vue';
import SwitchField from '../../controls/SwitchField.vue';
import ColourLegend from '../../plots/ColourLegend.vue';
import { COLOUR_MAPS } from '../../theme/colours';
import { OVERLAYS, type ComparisonOverlay } from './overlay';

const { overlay } = defineProps<{ overlay: ComparisonOverlay; hounsfield: boolean }>();
const { mode, blinking, scalePercent } = toRefs(overlay);
</script>

<template>
  <PanelSection title="Both at once">
    <SegmentedControl v-model="mode" label="Way to compare" :options="OVERLAYS" />
    <template v-if="mode === 'difference'">
      <ColourLegend
        :colour-map="COLOUR_MAPS.diverging"
        :range="overlay.range"
        :label="hounsfield ? 'Change in HU' : 'darker · brighter'"
      />
      <SliderField
        v-model="scalePercent"
        label="Scale, of the grey window"
        unit="%"
        :min="5"
        :max="150"
        :step="5"
      />
    </template>
    <SwitchField v-else-if="mode === 'blink'" v-model="blinking" label="Keep blinking (B steps)" />
    <p v-else class="hint">{{ OVERLAYS.find(({ value }) => value === mode)?.hint }}.</p>
  </PanelSection>
</template>
