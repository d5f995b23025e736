<script setup lang="ts">
import { clearRecentFilesCall, listRecentFilesCall, type RecentFile } from '@shared/api/session';
import { History } from '@lucide/vue';
import { shallowRef } from 'vue';
import { request } from '../api/client';
import { notifyError } from '../state/notices';
import { redactText } from '../state/settings';
import { openAndShow } from './open-commands';

const MAX_RECENT_FILES = 6;

const files = shallowRef<readonly RecentFile[]>([]);
request(listRecentFilesCall, {}).then(
  (found) => (files.value = found.slice(0, MAX_RECENT_FILES)),
  notifyError,
);

const clear = (): Promise<unknown> =>
  request(clearRecentFilesCall, {}).then(() => (files.value = []), notifyError);

const formatDay = ({ openedAt }: RecentFile): string =>
  new Date(openedAt).toLocaleDateString(undefined, { day: 'numeric', month: 'short' });
</script>

<template>
  <nav v-if="files.length > 0" aria-label="Recent scans">
    <header class="row hint">
      <span class="grow">Recent</span>
      <button class="clear" @click="clear">Clear</button>
    </header>
    <button
      v-for="(file, index) in files"
      :key="file.id"
      class="list-item"
      @click="openAndShow(file)"
    >
      <History class="hint" aria-hidden="true" />
      <span class="truncate">{{ redactText(file.name, `Scan ${index + 1}`) }}</span>
      <span class="grow truncate hint">{{ redactText(file.directory, '') }}</span>
      <span class="hint day">{{ formatDay(file) }}</span>
    </button>
  </nav>
</template>

<style scoped>
header {
  padding: 0.4rem 0.6rem;
}
.clear:hover {
  color: var(--text);
}
.day {
  white-space: nowrap;
}
</style>
