<!-- Asks which visit is earlier, when the files do not say. -->
<script setup lang="ts">
import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import { toRefs } from 'vue';
import AppButton from '../../controls/AppButton.vue';
import PanelSection from '../../controls/PanelSection.vue';
import { formatForWindow } from '../../state/settings';
import type { VisitComparison } from './comparison';

const { comparison } = defineProps<{ comparison: VisitComparison }>();
const { swapped } = toRefs(comparison);
</script>

<template>
  <PanelSection title="Which scan is earlier?">
    <p class="hint">{{ formatForWindow(createDiagnostic('window.visit-order-unknown')) }}</p>
    <div class="row">
      <AppButton class="grow" @click="swapped = false">The left one</AppButton>
      <AppButton class="grow" @click="swapped = true">The other one</AppButton>
    </div>
  </PanelSection>
</template>
