<script setup lang="ts">
import { BONE_HU } from '@shared/results/body-result';
import { FolderOpen, Undo2, X } from '@lucide/vue';
import { computed, toRefs } from 'vue';
import AppButton from '../../controls/AppButton.vue';
import NumberField from '../../controls/NumberField.vue';
import PanelSection from '../../controls/PanelSection.vue';
import SegmentedControl from '../../controls/SegmentedControl.vue';
import SelectField from '../../controls/SelectField.vue';
import SwitchField from '../../controls/SwitchField.vue';
import { redactText } from '../../state/settings';
import { useStudy } from '../../state/workspace';
import type { Picker } from './picker';
import { useShortcuts } from '../../state/shortcuts';

const props = defineProps<{ title: string; picker: Picker }>();
const { source, mode, clicks, joints, threshold, label } = toRefs(props.picker);
useShortcuts('Pick', [
  { key: 'Ctrl+Z', label: 'Undo the last click', command: 'undo', run: props.picker.undoClick },
]);
const { hounsfield } = useStudy().scan;

const SOURCES = [
  { value: 'clicks', label: 'Clicks' },
  { value: 'mask', label: 'A mask or a label' },
  { value: 'whole', label: 'The largest object' },
  { value: 'skull', label: 'The skull of a head CT' },
] as const;
const MODES = [
  { value: 'pick', label: 'New', hint: 'A click picks the bone under it' },
  { value: 'add', label: 'Add', hint: 'A click adds the bone under it' },
  { value: 'exclude', label: 'Exclude', hint: 'A click leaves out the bone under it' },
  { value: 'look', label: 'Look', hint: 'A click only moves the crosshair' },
] as const;

const labelChoices = computed(() =>
  props.picker.labels.map((value) => ({ value, label: String(value) })),
);
const level = computed(
  () =>
    threshold.value ??
    props.picker.found?.measurements.threshold ??
    (hounsfield ? BONE_HU : undefined),
);
</script>

<template>
  <PanelSection :title>
    <template v-if="source === 'clicks'" #actions>
      <AppButton
        kind="quiet"
        :icon="Undo2"
        label="Undo the last click"
        :disabled="picker.clickHistory.length === 0"
        @click="picker.undoClick"
      />
      <AppButton
        kind="quiet"
        :icon="X"
        label="Clear the clicks"
        :disabled="clicks.length === 0"
        @click="picker.clearClicks"
      />
    </template>
    <SelectField v-model="source" label="From" :options="SOURCES" />
    <template v-if="source === 'mask'">
      <AppButton :icon="FolderOpen" @click="picker.chooseMask">
        <span class="truncate">{{
          picker.mask ? redactText(picker.mask.name) : 'Choose a mask…'
        }}</span>
      </AppButton>
      <SelectField
        v-if="label !== undefined"
        v-model="label"
        label="Label"
        :options="labelChoices"
      />
    </template>
    <template v-else>
      <SegmentedControl
        v-if="source === 'clicks'"
        v-model="mode"
        label="A click"
        :options="MODES"
      />
      <NumberField
        v-if="level !== undefined"
        :model-value="level"
        label="Threshold"
        :unit="hounsfield ? 'HU' : undefined"
        :step="hounsfield ? 10 : 1"
        @update:model-value="threshold = $event"
      />
      <SwitchField
        v-if="source === 'clicks' && hounsfield"
        v-model="joints"
        label="Part bones at joints"
      />
    </template>
  </PanelSection>
</template>
