<!-- Lies over the foot of the cortex's view. -->
<script setup lang="ts">
import { capitalise } from '@shared/capitalise';
import SegmentedControl from '../../controls/SegmentedControl.vue';
import SelectField from '../../controls/SelectField.vue';
import SliderField from '../../controls/SliderField.vue';
import { PAPER_VIEWS, type PaperView } from './four-views';

export interface CortexSettings {
  /** The axis of the straightened frame that the cut crosses, or −1 for no cut. */
  cutAxis: number;
  /** From the middle of the brain. */
  cutMm: number;
  peelPercent: number;
}

const settings = defineModel<CortexSettings>({ required: true });
const viewpoint = defineModel<PaperView | undefined>('viewpoint', { required: true });

const VIEWS = PAPER_VIEWS.map((value) => ({
  value,
  label: capitalise(value),
}));
const CUTS = ['Off', 'Sagittal', 'Coronal', 'Axial'].map((label, n) => ({ value: n - 1, label }));

function change(changes: Partial<CortexSettings>): void {
  settings.value = { ...settings.value, ...changes };
}
</script>

<template>
  <div class="cortex-controls row" @dblclick.stop>
    <SegmentedControl
      label="Seen from"
      :options="VIEWS"
      :model-value="viewpoint ?? ''"
      @update:model-value="viewpoint = $event || undefined"
    />
    <SelectField
      label="Cut"
      :options="CUTS"
      :model-value="settings.cutAxis"
      @update:model-value="change({ cutAxis: $event })"
    />
    <SliderField
      v-if="settings.cutAxis >= 0"
      class="grow"
      label="Cut at"
      unit="mm"
      :min="-90"
      :max="90"
      :model-value="settings.cutMm"
      @update:model-value="change({ cutMm: $event })"
    />
    <SliderField
      class="grow"
      label="Peel"
      unit="%"
      :min="-30"
      :max="80"
      :model-value="settings.peelPercent"
      @update:model-value="change({ peelPercent: $event })"
    />
  </div>
</template>

<style scoped>
.cortex-controls {
  position: absolute;
  inset: auto 0.6rem 1.7rem;
  flex-wrap: wrap;
  gap: 0.3rem 0.9rem;
  justify-content: center;
  pointer-events: auto;
}
.grow {
  min-width: 6.5rem;
  max-width: 10rem;
}
</style>
