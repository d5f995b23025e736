<script setup lang="ts">
import { computed } from 'vue';
import { excludeDiagnostics } from '@shared/diagnostics/diagnostic';
import { formatForWindow } from '../../state/settings';
import { useStudy } from '../../state/workspace';

const { scan, review } = useStudy();
const warnings = computed(() =>
  excludeDiagnostics(scan.warnings, review.state.automatic?.quality.reasons ?? []),
);
</script>

<template>
  <details v-if="warnings.length > 0" class="hint">
    <summary>
      {{ warnings.length }} {{ warnings.length > 1 ? 'notes' : 'note' }} on this file
    </summary>
    <p v-for="(warning, index) in warnings" :key="index">{{ formatForWindow(warning) }}</p>
  </details>
</template>

<style scoped>
summary {
  color: var(--review);
  cursor: pointer;
}
p {
  margin-top: 0.3rem;
  overflow-wrap: anywhere;
}
</style>
