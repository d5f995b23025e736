<script setup lang="ts">
import type { SeriesEntry } from '@shared/api/scans';
import { computed } from 'vue';
import SelectField from '../../controls/SelectField.vue';
import { redactText } from '../../state/settings';

const { entries, chosen = '' } = defineProps<{
  label: string;
  entries: readonly SeriesEntry[];
  chosen?: string;
}>();
const emit = defineEmits<{ choose: [id: string] }>();

const options = computed(() => [
  ...(chosen ? [] : [{ value: '', label: 'Choose…', disabled: true }]),
  ...entries.map(({ id, label, detail, study }, index) => ({
    value: id,
    label: [redactText(label, `Scan ${index + 1}`), detail, redactText(study, '')]
      .filter(Boolean)
      .join(' · '),
  })),
]);
</script>

<template>
  <SelectField
    class="series"
    :label
    :options
    :model-value="chosen"
    @update:model-value="emit('choose', $event)"
  />
</template>

<style scoped>
.series :deep(select) {
  max-width: 12rem;
  text-overflow: ellipsis;
}
</style>
