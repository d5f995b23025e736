<script setup lang="ts">
import type { Diagnostic } from '@shared/diagnostics/diagnostic';
import PanelSection from '../../controls/PanelSection.vue';
import { formatForWindow } from '../../state/settings';

defineProps<{ warnings: readonly Diagnostic[] }>();
</script>

<template>
  <PanelSection v-if="warnings.length > 0" title="Warnings">
    <p v-for="(warning, index) in warnings" :key="index" class="hint">
      {{ formatForWindow(warning) }}
    </p>
  </PanelSection>
</template>
