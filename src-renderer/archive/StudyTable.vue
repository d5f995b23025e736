<script setup lang="ts">
import type { FoundStudy } from '@shared/archive/archive';
import AppButton from '../controls/AppButton.vue';
import { redactText } from '../state/settings';

defineProps<{ studies: readonly FoundStudy[] }>();
defineEmits<{ open: [study: FoundStudy] }>();

const HEADINGS = ['Patient', 'ID', 'Born', 'Date', 'Study', 'Accession', 'Modality', 'Images'];
const FREE_TEXT = ['Patient', 'Study'];

const formatPatientName = ({ patientName = '' }: FoundStudy): string =>
  patientName.split('=').find(Boolean)?.split('^').filter(Boolean).join(', ') ?? 'No name';

const getCells = (study: FoundStudy, index: number): string[] => [
  redactText(formatPatientName(study), `Study ${index + 1}`),
  ...[
    study.patientId,
    study.birthDate,
    [study.date, study.time].join(' '),
    study.description,
    study.accession,
  ].map((text = '') => redactText(text, '•••')),
  study.modalities.join(', '),
  String(study.instanceCount ?? ''),
];
</script>

<template>
  <table class="data-table" aria-label="Studies">
    <thead>
      <tr>
        <th v-for="heading in HEADINGS" :key="heading">{{ heading }}</th>
        <td />
      </tr>
    </thead>
    <tbody>
      <tr v-for="(study, index) in studies" :key="index" @dblclick="$emit('open', study)">
        <td
          v-for="(cell, column) in getCells(study, index)"
          :key="column"
          :class="{ free: FREE_TEXT.includes(HEADINGS[column]) }"
        >
          {{ cell }}
        </td>
        <td class="action"><AppButton @click="$emit('open', study)">Open</AppButton></td>
      </tr>
    </tbody>
  </table>
</template>

<style scoped>
thead {
  position: sticky;
  top: 0;
  z-index: 1;
  background: var(--panel);
}
td {
  white-space: nowrap;
}
.free {
  min-width: 9rem;
  white-space: normal;
  overflow-wrap: anywhere;
}
tbody tr {
  background: var(--panel);
}
tbody tr:hover {
  background: var(--raised);
}
.data-table .action {
  position: sticky;
  right: 0;
  background: inherit;
  text-align: right;
}
</style>
