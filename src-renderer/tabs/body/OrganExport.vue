<script setup lang="ts">
import { exportOrganCall, type OrganChoice } from '@shared/api/body';
import { DEFAULT_BODY_VOXEL_MM } from '@shared/results/body-result';
import { ref } from 'vue';
import { request } from '../../api/client';
import NumberField from '../../controls/NumberField.vue';
import SaveButtons from './SaveButtons.vue';

defineProps<{ organ: OrganChoice }>();

const PRODUCTS = [
  { product: 'organ', text: 'Organ', description: 'organ in its own frame', extension: 'nii.gz' },
  { product: 'mask', text: 'Mask', description: 'organ mask', extension: 'nii.gz' },
  { product: 'surface', text: 'Surface', description: 'organ surface', extension: 'stl' },
  { product: 'measurements', text: 'Table', description: 'measurements', extension: 'csv' },
] as const;

const voxelMm = ref(DEFAULT_BODY_VOXEL_MM);
</script>

<template>
  <SaveButtons
    :products="PRODUCTS"
    :write="
      (product, target, options) =>
        request(exportOrganCall, { organ, product, voxelMm, target }, options)
    "
  >
    <NumberField
      v-model="voxelMm"
      label="Organ's voxels"
      unit="mm"
      :min="0.05"
      :max="20"
      :step="0.05"
    />
  </SaveButtons>
</template>
