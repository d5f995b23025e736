<script setup lang="ts">
import { trimCacheCall, type CacheSize } from '@shared/api/archive';
import { computed, shallowRef, watch } from 'vue';
import { request } from '../api/client';
import AppButton from '../controls/AppButton.vue';
import SelectField from '../controls/SelectField.vue';
import { useTask } from '../state/tasks';
import { CACHE_LIMITS_GB, getCacheLimitBytes, cacheLimitGb } from './archive-state';
import { formatCountWithNoun, getOpenScanIds } from './archive-state';

const LIMITS = CACHE_LIMITS_GB.toSorted((a, b) => a - b).map((gb) => ({
  value: gb,
  label: `${gb} GB`,
}));

const size = shallowRef<CacheSize & { cleared: boolean }>();
const task = useTask();

async function trim(limitBytes?: number): Promise<void> {
  const cacheSize = await task.run('Reading the cache', (options) =>
    request(trimCacheCall, { limitBytes, open: getOpenScanIds() }, options),
  );
  if (cacheSize) size.value = { ...cacheSize, cleared: limitBytes === 0 };
}
void trim();
watch(cacheLimitGb, () => trim(getCacheLimitBytes()));

const text = computed(() => {
  if (!size.value) return '';
  const { studies, bytes, cleared } = size.value;
  if (studies === 0) return 'The cache is empty.';
  const space = bytes < 1e9 ? `${Math.ceil(bytes / 1e6)} MB` : `${(bytes / 1e9).toFixed(1)} GB`;
  const kept = cleared ? ' What is open stays.' : '';
  return `The cache holds ${formatCountWithNoun(studies, 'study', 'studies')}, ${space}.${kept}`;
});
</script>

<template>
  <div class="row grow">
    <span class="hint" data-testid="cache">{{ task.error ?? text }}</span>
    <AppButton v-if="size?.studies" kind="quiet" :disabled="task.busy" @click="trim(0)">
      Clear
    </AppButton>
    <span class="grow" />
    <SelectField v-model="cacheLimitGb" label="Cache limit" :options="LIMITS" />
  </div>
</template>
