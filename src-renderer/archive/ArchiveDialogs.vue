<script setup lang="ts">
import { watch } from 'vue';
import { currentStudy } from '../state/workspace';
import { archiveDialog } from './archive-state';
import SearchDialog from './SearchDialog.vue';
import SendDialog from './SendDialog.vue';

const close = (): void => (archiveDialog.value = undefined);
// A send dialog that was opened for one study must not send another.
watch(currentStudy, () => archiveDialog.value === 'send' && close());
</script>

<template>
  <SearchDialog v-if="archiveDialog === 'search'" @close="close" />
  <SendDialog v-else-if="archiveDialog && currentStudy" :study="currentStudy" @close="close" />
</template>
