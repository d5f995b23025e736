<script setup lang="ts">
import { norm } from '@shared/geometry/vector';
import { computed } from 'vue';
import AppButton from '../../controls/AppButton.vue';
import FactList from '../../controls/FactList.vue';
import { formatDecimal } from '../../controls/number-text';
import PanelSection from '../../controls/PanelSection.vue';
import StateMessage from '../../controls/StateMessage.vue';
import VerdictCard from '../../controls/VerdictCard.vue';
import { formatForWindow } from '../../state/settings';
import type { VisitComparison } from './comparison';

const { comparison } = defineProps<{ comparison: VisitComparison }>();

const TITLES = { ok: 'The scans line up', review: 'Check the match', failed: 'No match' };

const facts = computed((): [string, string][] => {
  const { angles, shiftMm, uncertaintyMm, organ } = comparison.match ?? {};
  if (!angles || !shiftMm || uncertaintyMm === undefined) return [];
  const turns = [angles.yaw, angles.roll, angles.pitch].map((angle) => `${formatDecimal(angle)}°`);
  const rows: [string, string][] = [
    ['Yaw, roll, pitch', turns.join(', ')],
    ['Moved by', `${formatDecimal(norm(shiftMm))} mm`],
    ['Uncertainty', `${formatDecimal(uncertaintyMm, 2)} mm`],
  ];
  if (!organ) return rows;
  const [before, after] = [organ.baselineMm3, organ.followUpMm3].map((mm3) =>
    formatDecimal(mm3 / 1000, 2),
  );
  return [...rows, ['Organ', `${before} → ${after} mL`], ['Dice', formatDecimal(organ.dice, 3)]];
});
</script>

<template>
  <PanelSection>
    <template v-if="comparison.match">
      <VerdictCard
        :quality="comparison.match.quality"
        :title="TITLES[comparison.match.quality.verdict]"
      />
      <p v-for="(warning, index) in comparison.match.warnings" :key="index" class="hint warning">
        {{ formatForWindow(warning) }}
      </p>
      <FactList v-if="facts.length > 0" :facts />
    </template>
    <StateMessage
      v-else-if="comparison.matching.busy"
      kind="busy"
      :title="comparison.matching.step"
      :fraction="comparison.matching.fraction"
    />
    <StateMessage
      v-else
      :kind="comparison.matching.error ? 'error' : 'empty'"
      title="Not registered"
      :detail="comparison.matching.error"
    >
      <AppButton @click="comparison.run">Register</AppButton>
    </StateMessage>
  </PanelSection>
</template>

<style scoped>
.warning {
  color: var(--review);
}
</style>
