<script setup lang="ts">
import { ANY_FILE_FORMAT } from '@shared/scans/scan-formats';
import { Brain, CircleAlert, File, FolderOpen, Server } from '@lucide/vue';
import { showArchiveSearchDialog } from '../archive/archive-state';
import AppButton from '../controls/AppButton.vue';
import mark from '../theme/mark.svg';
import { openFile, openDirectory, openSample } from './open-commands';
import RecentFiles from './RecentFiles.vue';

defineProps<{ error?: string }>();
</script>

<template>
  <div class="welcome">
    <div class="column">
      <div v-if="error" class="error" role="alert" data-testid="open-error">
        <CircleAlert aria-hidden="true" />
        <div>
          <h2>That could not be opened</h2>
          <p>{{ error }}</p>
        </div>
      </div>
      <div class="drop-zone">
        <img :src="mark" alt="" />
        <h1>Drop a scan here</h1>
        <p class="hint">
          A DICOM folder or zip, or a {{ ANY_FILE_FORMAT }} file.<br />It stays on this computer.
        </p>
        <div class="row">
          <AppButton kind="primary" :icon="File" @click="openFile">Open file</AppButton>
          <AppButton :icon="FolderOpen" @click="openDirectory">Open DICOM folder</AppButton>
          <AppButton :icon="Server" @click="showArchiveSearchDialog">Search an archive</AppButton>
          <AppButton :icon="Brain" @click="openSample">Try the sample</AppButton>
        </div>
      </div>
      <RecentFiles />
    </div>
  </div>
</template>

<style scoped>
.welcome {
  --control: 2.4rem;
  display: flex;
  height: 100%;
  padding: 1.5rem;
  overflow-y: auto;
}
.column {
  display: grid;
  grid-template-columns: minmax(0, 49rem);
  gap: 1rem;
  margin: auto;
}
.drop-zone {
  display: grid;
  justify-items: center;
  gap: 0.5rem;
  padding: 2.6rem 1.5rem;
  border: 1px dashed var(--line-strong);
  border-radius: 0.9rem;
  background: var(--panel);
  text-align: center;
}
.drop-zone .row {
  flex-wrap: wrap;
  justify-content: center;
  margin-top: 1.1rem;
}
img {
  width: 4.6rem;
}
h1 {
  font-size: 1.6rem;
  font-weight: 600;
}
.error {
  display: flex;
  gap: 0.7rem;
  padding: 0.9rem 1rem;
  border: 1px solid #ff7b814d;
  border-radius: 0.6rem;
  background: #ff7b8114;
  overflow-wrap: anywhere;
}
.error .lucide,
h2 {
  font-size: 1.1rem;
  font-weight: 600;
  color: var(--failed);
}
.error .lucide {
  margin-top: 0.15rem;
}
</style>
