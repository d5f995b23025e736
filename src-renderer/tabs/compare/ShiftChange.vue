<!-- The midline shift at both visits. It is measured after the match, so the pictures never wait for it. -->
<script setup lang="ts">
import { compareMidlinesCall } from '@shared/api/midline';
import {
  formatShiftChangeReasons,
  formatShiftChangeRows,
  type ShiftChange,
} from '@shared/results/shift-change';
import { shallowRef, watch } from 'vue';
import { request } from '../../api/client';
import FactList from '../../controls/FactList.vue';
import PanelSection from '../../controls/PanelSection.vue';
import { formatForWindow } from '../../state/settings';
import { useTask } from '../../state/tasks';
import type { VisitComparison } from './comparison';

const { comparison } = defineProps<{ comparison: VisitComparison }>();

const change = shallowRef<ShiftChange>();
const measuring = useTask();

watch(
  () => comparison.match?.transform,
  async (transform) => {
    const { baseline, followUp } = comparison;
    change.value = undefined;
    if (!transform || baseline.mask || followUp.mask) return measuring.cancel();
    const visits = { baseline: baseline.scan.id, followUp: followUp.scan.id, transform };
    const found = await measuring.run('Measuring the midline shift', (options) =>
      request(compareMidlinesCall, visits, options),
    );
    if (found) change.value = found.change;
  },
  { immediate: true },
);
</script>

<template>
  <PanelSection v-if="change || measuring.error" title="Midline shift">
    <template v-if="change">
      <FactList :facts="formatShiftChangeRows(change)" />
      <p
        v-for="(reason, index) in formatShiftChangeReasons(change)"
        :key="index"
        class="hint warning"
      >
        {{ formatForWindow(reason) }}
      </p>
      <p class="hint">Measured automatically. It is not a diagnosis.</p>
    </template>
    <p v-else class="hint warning">{{ measuring.error }}</p>
  </PanelSection>
</template>

<style scoped>
.warning {
  color: var(--review);
}
</style>
