<script setup lang="ts">
import { getSpacingMm } from '@shared/geometry/grid';
import { computed } from 'vue';
import { redactText, formatPatient, settings } from '../state/settings';
import type { Study } from '../state/study';

const props = defineProps<{ study: Study }>();

const name = computed(() => {
  const { patient, name } = props.study.scan;
  return redactText(formatPatient(patient) || name, 'Patient details hidden');
});

const details = computed(() => {
  const { modality, description, grid, frames } = props.study.scan;
  const spacing = getSpacingMm(grid).map((mm) =>
    Number(mm < 0.1 ? mm.toPrecision(2) : mm.toFixed(2)),
  );
  return [
    modality,
    !settings.hidePatientDetails && description,
    [...grid.shape, ...(frames > 1 ? [frames] : [])].join(' × '),
    `${new Set(spacing).size === 1 ? spacing[0] : spacing.join(' × ')} mm`,
  ]
    .filter(Boolean)
    .join(' · ');
});
</script>

<template>
  <div class="study-title" data-testid="study-title">
    <h1 class="truncate" :title="name">{{ name }}</h1>
    <p class="truncate hint" :title="details">
      <strong v-if="study.scan.mirrored">MIRROR IMAGE · </strong>{{ details }}
    </p>
  </div>
</template>

<style scoped>
.study-title {
  min-width: 0;
  line-height: 1.25;
}
h1 {
  font-size: 1rem;
  font-weight: 600;
}
strong {
  color: var(--review);
}
p {
  font-size: 0.85rem;
}
</style>
