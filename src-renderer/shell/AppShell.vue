<script setup lang="ts">
import { computed, ref, watch } from 'vue';
import ArchiveDialogs from '../archive/ArchiveDialogs.vue';
import AppButton from '../controls/AppButton.vue';
import StateMessage from '../controls/StateMessage.vue';
import ExportDialog from '../export/ExportDialog.vue';
import { probe } from '../slice/viewing';
import { seriesList } from '../state/series-list';
import { currentStudy, openTask } from '../state/workspace';
import DropTarget from './DropTarget.vue';
import HelpSheet from './HelpSheet.vue';
import NoticeStack from './NoticeStack.vue';
import SeriesList from './SeriesList.vue';
import { useShellCommands } from './shell-commands';
import StatusBar from './StatusBar.vue';
import StudyTabs from './StudyTabs.vue';
import { currentTab as tab } from './tabs';
import TopBar from './TopBar.vue';
import WelcomeScreen from './WelcomeScreen.vue';

const dialog = useShellCommands();
const needsScan = computed(() => tab.value.needs !== 'nothing');

const studyKey = ref(0);
const shownScan = computed(() => currentStudy.value?.shown);
watch(shownScan, () => {
  studyKey.value++;
  if (dialog.value === 'export') dialog.value = undefined;
});
watch([shownScan, tab], () => (probe.value = undefined));

const stage = computed(() => {
  const study = currentStudy.value;
  if (openTask.error || study?.detecting.error) return 'error';
  if (!study) return openTask.busy ? 'opening' : 'empty';
  return study.result ? 'ready' : 'slices';
});
</script>

<template>
  <DropTarget class="shell" :data-stage="stage">
    <TopBar @export="dialog = 'export'" @help="dialog = 'help'" />
    <div class="middle">
      <SeriesList v-if="seriesList.length > 1" v-show="needsScan" />
      <main class="grow" role="tabpanel" :aria-label="tab.label">
        <KeepAlive>
          <component :is="tab.component" v-if="!needsScan" :key="tab.id" />
        </KeepAlive>
        <StudyTabs v-if="currentStudy" :key="studyKey" :study="currentStudy" :tab />
        <StateMessage
          v-else-if="needsScan && openTask.busy"
          kind="busy"
          :title="openTask.step"
          :fraction="openTask.fraction"
        >
          <AppButton @click="openTask.cancel()">Cancel</AppButton>
        </StateMessage>
        <WelcomeScreen v-else-if="needsScan" :error="openTask.error" />
      </main>
    </div>
    <StatusBar />
    <NoticeStack :class="{ 'beside-series': needsScan && seriesList.length > 1 }" />
    <ExportDialog
      v-if="dialog === 'export' && currentStudy"
      :study="currentStudy"
      @close="dialog = undefined"
    />
    <ArchiveDialogs />
    <HelpSheet v-if="dialog === 'help'" @close="dialog = undefined" />
  </DropTarget>
</template>

<style scoped>
.shell {
  display: grid;
  grid-template: auto minmax(0, 1fr) auto / 100%;
  height: 100%;
}
/* The overlays' controls are at the foot of the list. */
.beside-series {
  margin-left: 16rem;
}
.middle {
  display: flex;
}
</style>
