<script setup lang="ts">
import { formatVisitTime } from '@shared/scans/visit-order';
import type { OpenedScan } from '@shared/api/scans';
import { ArrowUpDown, X } from '@lucide/vue';
import { toRefs } from 'vue';
import AppButton from '../../controls/AppButton.vue';
import PanelSection from '../../controls/PanelSection.vue';
import { redactText } from '../../state/settings';
import { ROLES, ROLE_NAMES, type VisitComparison } from './comparison';
import type { OtherVisit } from './other-visit';
import SeriesChoice from './SeriesChoice.vue';

const { comparison } = defineProps<{ comparison: VisitComparison; other: OtherVisit }>();
const { swapped } = toRefs(comparison);

const formatVisitName = ({ name, patient }: OpenedScan): string =>
  redactText([formatVisitTime(patient), name].filter(Boolean).join(' · '));
</script>

<template>
  <PanelSection title="Visits">
    <template #actions>
      <AppButton
        kind="quiet"
        :icon="ArrowUpDown"
        label="Swap baseline and follow-up"
        @click="swapped = !swapped"
      />
      <AppButton kind="quiet" :icon="X" label="Close the other visit" @click="other.close" />
    </template>
    <p v-for="role in ROLES" :key="role" class="row" :data-testid="role">
      <span class="role">{{ ROLE_NAMES[role] }}</span>
      <span class="truncate" :title="formatVisitName(comparison[role].scan)">{{
        formatVisitName(comparison[role].scan)
      }}</span>
    </p>
    <SeriesChoice
      v-if="other.series.length > 1"
      label="Series"
      :entries="other.series"
      :chosen="other.seriesId"
      @choose="other.open($event, other.series)"
    />
    <p v-if="other.opening.error" class="hint" role="alert">{{ other.opening.error }}</p>
  </PanelSection>
</template>

<style scoped>
.role {
  flex: 0 0 5rem;
  color: var(--muted);
}
</style>
