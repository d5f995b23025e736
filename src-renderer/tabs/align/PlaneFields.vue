<script setup lang="ts">
import type { Plane } from '@shared/geometry/plane';
import NumberField from '../../controls/NumberField.vue';
import { scaleToSubject } from '../../state/subject';
import { getPlaneParameters, withPlaneParameter } from './plane-edits';

defineProps<{ plane: Plane }>();
const emit = defineEmits<{ commit: [plane: Plane, gesture: string] }>();

const FIELDS = [
  { name: 'yaw', label: 'Yaw', unit: '°', hint: 'Positive when the nose points to the left' },
  { name: 'roll', label: 'Roll', unit: '°', hint: 'Positive when the head leans to the right' },
  { name: 'offset', label: 'Offset', unit: 'mm', hint: 'To the right of the scanner’s origin' },
] as const;
/** Larger than the travel of any scanner's table. */
const MAX_OFFSET_MM = 10_000;
</script>

<template>
  <NumberField
    v-for="{ name, label, unit, hint } in FIELDS"
    :key="name"
    :label
    :unit
    :title="hint"
    :step="name === 'offset' ? scaleToSubject(0.1) : 0.1"
    :min="-MAX_OFFSET_MM"
    :max="MAX_OFFSET_MM"
    :model-value="getPlaneParameters(plane)[name]"
    @update:model-value="emit('commit', withPlaneParameter(plane, name, $event), name)"
  />
</template>
