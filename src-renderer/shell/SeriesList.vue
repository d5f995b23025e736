<script setup lang="ts">
import { LayoutDashboard, Plus } from '@lucide/vue';
import { computed } from 'vue';
import AppButton from '../controls/AppButton.vue';
import { seriesList } from '../state/series-list';
import { redactText } from '../state/settings';
import { currentStudy } from '../state/workspace';
import { addFiles } from './open-commands';
import OverlayControls from './OverlayControls.vue';
import { goToLabel, toggleSideBySide } from './series-commands';
import SeriesItem from './SeriesItem.vue';

const studies = computed(() => {
  const entries = [...seriesList.value].sort((a, b) => a.index - b.index);
  return [...new Set(entries.map(({ visit }) => visit))].map((visit, index, all) => {
    const members = entries.filter((entry) => entry.visit === visit);
    const placeholder = all.length > 1 ? `Study ${index + 1}` : 'Study';
    const title = redactText(members.find(({ study }) => study)?.study ?? placeholder, placeholder);
    return { visit, members, title };
  });
});
</script>

<template>
  <div class="sidebar">
    <nav class="series" aria-label="Series">
      <section v-for="{ visit, members, title } in studies" :key="visit" data-testid="study">
        <header class="row">
          <h2 class="hint grow">{{ title }}</h2>
          <AppButton
            v-if="visit === currentStudy?.visit && currentStudy.members.length > 1"
            kind="quiet"
            :icon="LayoutDashboard"
            label="Series side by side (V)"
            :pressed="currentStudy.layout.scans.length > 0"
            @click="toggleSideBySide(currentStudy)"
          />
          <AppButton
            v-if="visit === currentStudy?.visit"
            kind="quiet"
            :icon="Plus"
            label="Add scans to this study"
            @click="addFiles"
          />
        </header>
        <SeriesItem
          v-for="entry in members"
          :key="entry.id"
          :entry
          :study="visit === currentStudy?.visit ? currentStudy : undefined"
        />
      </section>
    </nav>
    <div v-if="currentStudy?.layout.overlays.length" class="overlays">
      <OverlayControls
        v-for="overlay in currentStudy.layout.overlays"
        :key="overlay.source.id"
        :overlay
        @find="goToLabel(currentStudy, overlay.source, $event)"
        @remove="currentStudy.layout.removeOverlay(overlay.source.id)"
      />
    </div>
  </div>
</template>

<style scoped>
.sidebar {
  display: flex;
  flex: none;
  flex-direction: column;
  width: 16rem;
  border-right: 1px solid var(--line);
  background: var(--panel);
}
.series {
  flex: 1;
  padding: 0.3rem;
  overflow-y: auto;
}
section + section {
  margin-top: 0.3rem;
  border-top: 1px solid var(--line);
}
header {
  --control: 1.7rem;
  gap: 2px;
  min-height: 2.1rem;
}
h2 {
  padding: 0.3rem 0.4rem;
  overflow-wrap: anywhere;
  font-weight: 500;
}
.overlays {
  max-height: 60%;
  overflow-y: auto;
  border-top: 1px solid var(--line);
}
</style>
