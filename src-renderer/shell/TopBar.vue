<script setup lang="ts">
import { Brain, Download, Eye, EyeOff, File, FilePlus, FolderOpen } from '@lucide/vue';
import { CircleQuestionMark, LayoutGrid, Server, Settings2, X } from '@lucide/vue';
import { showArchiveSearchDialog } from '../archive/archive-state';
import AppButton from '../controls/AppButton.vue';
import PanelSection from '../controls/PanelSection.vue';
import SegmentedControl from '../controls/SegmentedControl.vue';
import SwitchField from '../controls/SwitchField.vue';
import { saveRoutineSet } from '../export/routine-set';
import { viewing } from '../slice/viewing';
import { changeSetting, settings } from '../state/settings';
import { closeStudy } from '../state/workspace';
import mark from '../theme/mark.svg';
import { formatShortcutKey } from './key-text';
import { addFiles, openFile, openDirectory, openSample } from './open-commands';
import PopoverMenu from './PopoverMenu.vue';
import RecentFiles from './RecentFiles.vue';
import StudyTitle from './StudyTitle.vue';
import TabBar from './TabBar.vue';
import { shownStudy } from './tabs';

const emit = defineEmits<{ export: []; help: [] }>();

const CONVENTIONS = [
  { value: 'radiological', label: 'Radiological' },
  { value: 'neurological', label: 'Neurological' },
] as const;
</script>

<template>
  <header class="top-bar">
    <div class="row title">
      <img :src="mark" alt="" />
      <StudyTitle v-if="shownStudy" :study="shownStudy" />
      <strong v-else>Midplane</strong>
    </div>
    <TabBar />
    <div class="row actions">
      <PopoverMenu :icon="FolderOpen" label="Open a scan" text="Open" closes-on-click>
        <button class="list-item" @click="openFile">
          <File /><span class="grow">Open file…</span><kbd>{{ formatShortcutKey('Ctrl+O') }}</kbd>
        </button>
        <button class="list-item" @click="openDirectory">
          <FolderOpen /><span class="grow">Open DICOM folder…</span>
          <kbd>{{ formatShortcutKey('Ctrl+Shift+O') }}</kbd>
        </button>
        <button class="list-item" @click="showArchiveSearchDialog">
          <Server />Open from an archive…
        </button>
        <button v-if="shownStudy" class="list-item" @click="addFiles">
          <FilePlus />Add scans to this study…
        </button>
        <button class="list-item" @click="openSample"><Brain />Open the sample</button>
        <button v-if="shownStudy" class="list-item" @click="closeStudy"><X />Close scan</button>
        <RecentFiles />
      </PopoverMenu>
      <AppButton
        kind="quiet"
        :icon="settings.hidePatientDetails ? EyeOff : Eye"
        label="Hide patient details"
        :pressed="settings.hidePatientDetails"
        @click="changeSetting({ hidePatientDetails: !settings.hidePatientDetails })"
      />
      <PopoverMenu :icon="Settings2" label="Display settings">
        <PanelSection title="Left and right">
          <SegmentedControl
            label="Convention"
            :options="CONVENTIONS"
            :model-value="settings.convention"
            @update:model-value="changeSetting({ convention: $event })"
          />
          <p class="hint">
            The patient’s left is on the
            {{ settings.convention === 'radiological' ? 'right' : 'left' }} of each slice.
          </p>
        </PanelSection>
        <PanelSection>
          <SwitchField v-model="viewing.showCrosshair" label="Show the crosshair" />
        </PanelSection>
      </PopoverMenu>
      <AppButton
        kind="quiet"
        :icon="CircleQuestionMark"
        label="Keys and mouse (?)"
        @click="emit('help')"
      />
      <AppButton
        class="export"
        :icon="LayoutGrid"
        label="Save axial, coronal and sagittal DICOM series of the whole study"
        :disabled="!shownStudy?.review.hasPlane || shownStudy.review.isMeasuring"
        @click="saveRoutineSet(shownStudy!)"
      >
        Routine set
      </AppButton>
      <AppButton
        class="export"
        kind="primary"
        :icon="Download"
        data-testid="export"
        :disabled="!shownStudy?.review.hasPlane"
        @click="emit('export')"
      >
        Export
      </AppButton>
    </div>
  </header>
</template>

<style scoped>
.top-bar {
  display: grid;
  grid-template-columns: minmax(0, 1fr) auto minmax(max-content, 1fr);
  gap: 1rem;
  height: 3.2rem;
  padding: 0 0.9rem 0 0.6rem;
  border-bottom: 1px solid var(--line);
  background: var(--panel);
}
.title {
  gap: 0.55rem;
}
img {
  width: 2rem;
}
strong {
  font-size: 1.15rem;
  font-weight: 600;
}
.actions {
  justify-content: flex-end;
  gap: 0.15rem;
}
.export {
  margin-left: 0.5rem;
}

/* One row is too narrow for the tabs and the actions. */
@media (width < 1000px) {
  .top-bar {
    grid-template: 3.2rem 2.2rem / minmax(0, 1fr) max-content;
    gap: 0 1rem;
    height: auto;
  }

  .top-bar > :nth-child(2) {
    grid-area: 2 / 1 / 3 / 3;
  }
}
</style>
