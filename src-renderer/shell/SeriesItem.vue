<!-- One series in the list. `study` is set if the series belongs to the open study. -->
<script setup lang="ts">
import { Blend, Columns2 } from '@lucide/vue';
import { computed } from 'vue';
import AppButton from '../controls/AppButton.vue';
import { formatMovement } from '../state/membership';
import {
  formatSeriesDetail,
  formatSeriesLabel,
  formatSeriesProblem,
  type ListedSeries,
} from '../state/series-list';
import type { Study } from '../state/study';
import { currentSeriesId, openSeries } from '../state/workspace';
import { SEPARATION_TEXT } from './separation-text';
import { toggleInLayout, toggleOverlay } from './series-commands';
import SeriesThumbnail from './SeriesThumbnail.vue';

const { entry, study = undefined } = defineProps<{ entry: ListedSeries; study?: Study }>();

const isShared = computed(() => !!study && study.members.length > 1 && !entry.problem);
const status = computed(() => {
  const problem = entry.problem ?? study?.membership.problems.get(entry.id);
  const check = study?.membership.checks.get(entry.id);
  if (problem) return { text: 'Unreadable', tone: 'failed', hint: formatSeriesProblem(problem) };
  if (entry.separation)
    return {
      text: SEPARATION_TEXT[entry.separation.reason].tag,
      hint: SEPARATION_TEXT[entry.separation.reason].text,
    };
  if (isShared.value && study?.reference.id === entry.id) {
    return { text: 'Reference', hint: 'The plane is found on this series' };
  }
  const hint = formatMovement(check);
  if (check?.moved && study?.getCorrection(entry.id) && check.warnings.length === 0)
    return { text: 'Registered', hint };
  const text = check?.moved ? `Moved ${Number(check.movedMm?.toPrecision(2))} mm` : 'Unchecked';
  return hint ? { text, hint, tone: 'review' } : undefined;
});
</script>

<template>
  <div class="item" role="group" :aria-label="formatSeriesLabel(entry.id)">
    <button
      class="list-item"
      :aria-current="entry.id === currentSeriesId"
      :disabled="!!entry.problem"
      :title="status?.hint"
      @click="openSeries(entry.id)"
    >
      <SeriesThumbnail :scan="entry.id" />
      <span class="grow">
        <span class="label">{{ formatSeriesLabel(entry.id) }}</span>
        <span class="hint detail">{{ formatSeriesDetail(entry) }}</span>
        <span :class="['hint status', status?.tone]">{{ status?.text }}</span>
      </span>
    </button>
    <div v-if="study && isShared" class="actions">
      <AppButton
        kind="quiet"
        :icon="Columns2"
        label="Hang side by side"
        :pressed="study.layout.scans.some(({ id }) => id === entry.id)"
        @click="toggleInLayout(study, entry.id)"
      />
      <AppButton
        kind="quiet"
        :icon="Blend"
        label="Lay over the others"
        :pressed="study.layout.overlays.some(({ source }) => source.id === entry.id)"
        @click="toggleOverlay(study, entry.id)"
      />
    </div>
  </div>
</template>

<style scoped>
.item {
  position: relative;
}
.list-item {
  padding: 0.35rem;
}
.label {
  display: -webkit-box;
  overflow: hidden;
  overflow-wrap: anywhere;
  line-height: 1.25;
  -webkit-box-orient: vertical;
  -webkit-line-clamp: 2;
}
.detail,
.status {
  display: block;
  font-size: 0.82rem;
  line-height: 1.25;
}
.status {
  height: 1.6rem;
  font-weight: 600;
  line-height: 1.7rem;
}
.review {
  color: var(--review);
}
.failed {
  color: var(--failed);
}
.actions {
  --control: 1.65rem;
  position: absolute;
  right: 0.25rem;
  bottom: 0.3rem;
  display: flex;
  gap: 2px;
}
</style>
