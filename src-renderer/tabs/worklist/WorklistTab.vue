<script setup lang="ts">
import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import { isBatchCall } from '@shared/api/worklist';
import { ListChecks } from '@lucide/vue';
import { ref, watch } from 'vue';
import { request } from '../../api/client';
import { chooseInput } from '../../api/files';
import { desktop } from '../../api/transport';
import AppButton from '../../controls/AppButton.vue';
import StateMessage from '../../controls/StateMessage.vue';
import { showError } from '../../state/notices';
import { batchDirectory, openSource } from '../../state/workspace';
import BatchReview from './BatchReview.vue';

const INSTRUCTIONS = desktop
  ? 'Open the folder that “midplane batch” wrote, and go through its scans, starting with those that need review.'
  : 'Run “midplane batch SCANS -o DIRECTORY”, then “midplane open DIRECTORY”, to go through its scans.';

const openCount = ref(0);
watch(batchDirectory, () => openCount.value++);

async function choose(): Promise<void> {
  const directory = await chooseInput({ title: "Open a batch's output", kind: 'directory' });
  if (!directory) return;
  if (await request(isBatchCall, { source: directory.id })) await openSource(directory);
  else showError(createDiagnostic('window.not-a-batch'));
}
</script>

<template>
  <BatchReview v-if="batchDirectory" :key="openCount" :directory="batchDirectory" />
  <StateMessage v-else title="Review a cohort" :detail="INSTRUCTIONS" :icon="ListChecks">
    <AppButton v-if="desktop" kind="primary" @click="choose">Open a batch's output</AppButton>
  </StateMessage>
</template>
