<script setup lang="ts">
import { planeOptionsSchema } from '@shared/api/values';
import { DEFAULT_PLANE_OPTIONS, type Surface } from '@shared/results/plane-result';
import { RotateCcw } from '@lucide/vue';
import { computed } from 'vue';
import AppButton from '../../controls/AppButton.vue';
import type { Choice } from '../../controls/choice';
import NumberField from '../../controls/NumberField.vue';
import PanelSection from '../../controls/PanelSection.vue';
import SelectField from '../../controls/SelectField.vue';
import { scaleToSubject } from '../../state/subject';
import { listSurfaceChoices } from '../../state/surface';
import { useStudy } from '../../state/workspace';
import type { Changes } from './trial';

const { threshold } = defineProps<{
  /** The level of the head's surface in the last run. */
  threshold: number;
  /** Whether to offer those that surface matching alone uses. */
  matching: boolean;
}>();
const changes = defineModel<Changes>({ required: true });

const SHARED = [
  { name: 'resolutionMm', label: 'Resolution', unit: 'mm', step: 0.5 },
  { name: 'headHeightMm', label: 'Head height', unit: 'mm', step: 10 },
] as const;
const MATCHING = [
  { name: 'rayStepDeg', label: 'Ray step', unit: '°', step: 1 },
  { name: 'patchHeightDeg', label: 'Patch height', unit: '°', step: 10 },
  { name: 'patchWidthDeg', label: 'Patch width', unit: '°', step: 10 },
  { name: 'searchScopeDeg', label: 'Search scope', unit: '°', step: 5 },
  { name: 'searchStepDeg', label: 'Search step', unit: '°', step: 0.5 },
] as const;

const surfaces: Choice<Surface>[] = [
  ...listSurfaceChoices(useStudy()),
  { value: 'brain', label: 'Brain' },
];
const options = computed(() => ({ ...DEFAULT_PLANE_OPTIONS, ...changes.value }));
const changed = computed(() => Object.values(changes.value).some((value) => value !== undefined));
/** About a twentieth of the threshold, whatever the scale of the scan's values. */
const thresholdStep = computed(() =>
  Number(`1e${Math.floor(Math.log10(Math.abs(threshold) / 5 || 1))}`),
);

function getLimits(name: (typeof SHARED | typeof MATCHING)[number]['name']): object {
  const { minValue: min, maxValue: max } = planeOptionsSchema.shape[name].unwrap();
  return { min, max };
}

function change(some: Changes): void {
  changes.value = { ...changes.value, ...some };
}
</script>

<template>
  <PanelSection title="Parameters">
    <template #actions>
      <AppButton
        kind="quiet"
        :icon="RotateCcw"
        label="Restore the defaults"
        :disabled="!changed"
        @click="changes = {}"
      />
    </template>
    <SelectField
      label="Surface"
      :options="surfaces"
      :model-value="options.surface"
      @update:model-value="change({ surface: $event, threshold: undefined })"
    />
    <NumberField
      v-if="options.surface === 'head'"
      label="Threshold"
      :step="thresholdStep"
      :model-value="options.threshold ?? threshold"
      @update:model-value="change({ threshold: $event })"
    />
    <NumberField
      v-for="{ name, ...field } in matching ? [...SHARED, ...MATCHING] : SHARED"
      :key="name"
      v-bind="{ ...field, ...getLimits(name) }"
      :model-value="options[name]"
      @update:model-value="change({ [name]: $event })"
    />
    <p v-if="scaleToSubject(1) !== 1" class="hint">
      Lengths are those on an adult’s head, and are scaled to this subject.
    </p>
  </PanelSection>
</template>
