<script setup lang="ts">
import { computed, ref } from 'vue';
import SegmentedControl from '../controls/SegmentedControl.vue';
import SelectField from '../controls/SelectField.vue';
import { scaleToSubject } from '../state/subject';
import type { RoutineOptions } from './export-kinds';

const VIEWS = [
  { value: 'all', label: 'All three' },
  { value: 'axial', label: 'Axial' },
  { value: 'coronal', label: 'Coronal' },
  { value: 'sagittal', label: 'Sagittal' },
] as const;
const THICKNESSES = [0, 1, 2, 3, 4, 5].map(scaleToSubject).map((mm) => ({
  value: mm,
  label: mm ? `${mm} mm` : 'The default for each view',
}));

const view = ref<(typeof VIEWS)[number]['value']>('all');
const thicknessMm = ref(0);

const options = computed<RoutineOptions>(() => ({
  views: view.value === 'all' ? undefined : [view.value],
  thicknessMm: thicknessMm.value || undefined,
}));
defineExpose({ options });
</script>

<template>
  <div class="field">
    <span class="name">Views</span>
    <SegmentedControl v-model="view" label="Views" :options="VIEWS" />
  </div>
  <SelectField v-model="thicknessMm" label="Thickness" :options="THICKNESSES" />
</template>
