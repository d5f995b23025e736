<script setup lang="ts">
import {
  PAPER_PARAMETERS,
  type BrainOptions,
  type BrainParameters,
  type BrainResult,
} from '@shared/results/brain-result';
import { RotateCcw } from '@lucide/vue';
import { reactive, watchEffect } from 'vue';
import AppButton from '../../controls/AppButton.vue';
import PanelSection from '../../controls/PanelSection.vue';
import SegmentedControl from '../../controls/SegmentedControl.vue';
import SliderField from '../../controls/SliderField.vue';
import SwitchField from '../../controls/SwitchField.vue';

const { result = undefined } = defineProps<{ result?: BrainResult }>();
const options = defineModel<BrainOptions>({ required: true });
const placingSeed = defineModel<boolean>('placingSeed', { required: true });

const METHODS = [
  { value: 'auto', label: 'Automatic', hint: 'The growth, kept within a fitted template' },
  { value: 'classic', label: 'Classic', hint: "The paper's steps alone" },
] as const;
const SLIDERS: readonly {
  name: keyof BrainParameters;
  label: string;
  max: number;
  step: number;
}[] = [
  { name: 'diffusion', label: 'Diffusion K', max: 8, step: 0.1 },
  { name: 'smoothStep', label: 'Smooth step D1', max: 2, step: 0.05 },
  { name: 'uphillStep', label: 'Uphill step D2', max: 2, step: 0.05 },
  { name: 'cutoff', label: 'Cutoff', max: 30, step: 0.1 },
];

/** Follows the thumbs while they are dragged. */
const shown = reactive({ ...PAPER_PARAMETERS });
watchEffect(() => {
  for (const { name } of SLIDERS) {
    shown[name] = options.value[name] ?? (result?.parameters ?? PAPER_PARAMETERS)[name];
  }
});
</script>

<template>
  <PanelSection title="Growth">
    <template #actions>
      <AppButton
        kind="quiet"
        :icon="RotateCcw"
        label="Back to the automatic seed and parameters"
        :disabled="Object.keys(options).length === 0"
        @click="options = {}"
      />
    </template>
    <div class="field">
      <span class="name">Method</span>
      <SegmentedControl
        label="Method"
        :options="METHODS"
        :model-value="options.method ?? 'auto'"
        @update:model-value="options = { ...options, method: $event }"
      />
    </div>
    <SwitchField v-model="placingSeed" label="Click moves the seed" />
    <SliderField
      v-for="{ name, label, max, step } in SLIDERS"
      :key="name"
      v-model="shown[name]"
      :label
      :min="0"
      :max
      :step
      unit="σ"
      @commit="options = { ...options, [name]: $event }"
    />
  </PanelSection>
</template>
