<script setup lang="ts">
import type { FoundStudy } from '@shared/archive/archive';
import { Eye, EyeOff, Search, SearchX, Server, Settings2 } from '@lucide/vue';
import { ref } from 'vue';
import AppButton from '../controls/AppButton.vue';
import ModalDialog from '../controls/ModalDialog.vue';
import SelectField from '../controls/SelectField.vue';
import StateMessage from '../controls/StateMessage.vue';
import { openAndShow } from '../shell/open-commands';
import { showWarning } from '../state/notices';
import { changeSetting, formatForWindow, settings } from '../state/settings';
import { nodeSelectOptions } from './archive-state';
import CacheControls from './CacheControls.vue';
import { useNodeChoice } from './node-choice';
import NodeList from './NodeList.vue';
import { useStudySearch } from './study-search';
import StudyTable from './StudyTable.vue';
import TextField from './TextField.vue';

const emit = defineEmits<{ close: [] }>();

const FIELDS = [
  { term: 'patientName', label: 'Patient’s name', placeholder: 'Family, given' },
  { term: 'patientId', label: 'Patient ID' },
  { term: 'accession', label: 'Accession number' },
  { term: 'from', label: 'From', type: 'date' },
  { term: 'to', label: 'To', type: 'date' },
] as const;

const { node, listing } = useNodeChoice();
const { terms, searchResult, searching, fetching, search, fetch, maskMessage } =
  useStudySearch(node);
const isEditingNodes = ref(false);

async function open(study: FoundStudy): Promise<void> {
  const fetched = await fetch(study);
  if (!fetched) return;
  const { warnings, ...source } = fetched;
  emit('close');
  await openAndShow(source);
  if (warnings.length > 0) showWarning(...warnings);
}
</script>

<template>
  <ModalDialog
    :title="isEditingNodes ? 'Saved archives' : 'Open from an archive'"
    :width="isEditingNodes ? '46rem' : '88rem'"
    @close="emit('close')"
  >
    <NodeList v-if="isEditingNodes" />
    <div v-else class="page">
      <StateMessage v-if="listing.busy" kind="busy" :title="listing.step" />
      <StateMessage
        v-else-if="!node"
        :icon="Server"
        title="No archive is saved yet"
        :detail="
          listing.error ?? 'Add your hospital’s archive, by DIMSE or DICOMweb, to search it.'
        "
      >
        <AppButton kind="primary" @click="isEditingNodes = true">Add an archive</AppButton>
      </StateMessage>
      <template v-else>
        <div class="row">
          <SelectField v-model="node" label="Archive" :options="nodeSelectOptions" />
          <AppButton kind="quiet" :icon="Settings2" @click="isEditingNodes = true"
            >Saved archives</AppButton
          >
          <span class="grow" />
          <AppButton
            kind="quiet"
            :icon="settings.hidePatientDetails ? EyeOff : Eye"
            label="Hide patient details"
            :pressed="settings.hidePatientDetails"
            @click="changeSetting({ hidePatientDetails: !settings.hidePatientDetails })"
          />
        </div>
        <form @submit.prevent="search">
          <TextField
            v-for="{ term, ...field } in FIELDS"
            :key="term"
            v-model="terms[term]"
            v-bind="field"
            :masked="settings.hidePatientDetails"
          />
          <AppButton kind="primary" type="submit" :icon="Search" :disabled="fetching.busy"
            >Search</AppButton
          >
        </form>
        <div class="results">
          <StateMessage
            v-if="fetching.busy"
            kind="busy"
            :title="fetching.step"
            :fraction="fetching.fraction"
          >
            <AppButton @click="fetching.cancel()">Cancel</AppButton>
          </StateMessage>
          <StateMessage
            v-else-if="searching.busy"
            kind="busy"
            :title="searching.step"
            detail="If this takes long, cancel and search by an ID or fewer days."
          >
            <AppButton @click="searching.cancel()">Cancel</AppButton>
          </StateMessage>
          <StateMessage
            v-else-if="searching.error"
            kind="error"
            title="The search failed"
            :detail="maskMessage(searching.error)"
          />
          <StateMessage
            v-else-if="!searchResult"
            :icon="Search"
            title="Search for a study"
            detail="A name matches from its start, and * stands for any characters."
          />
          <StateMessage
            v-else-if="searchResult.studies.length === 0"
            :icon="SearchX"
            title="No study matches"
            detail="Check the spelling, leave a field empty, or widen the dates."
          />
          <StudyTable v-else :studies="searchResult.studies" @open="open" />
        </div>
        <p v-if="fetching.error" class="error" role="alert">{{ maskMessage(fetching.error) }}</p>
        <p v-if="searchResult?.more" class="warning">
          More studies match than are listed. Narrow the search.
        </p>
        <p v-for="(warning, index) in searchResult?.warnings" :key="index" class="warning">
          {{ maskMessage(formatForWindow(warning)) }}
        </p>
      </template>
    </div>
    <template #footer>
      <AppButton v-if="isEditingNodes" @click="isEditingNodes = false">Back</AppButton>
      <CacheControls v-else />
    </template>
  </ModalDialog>
</template>

<style scoped>
.page {
  display: flex;
  flex-direction: column;
  gap: 0.7rem;
  height: min(32rem, 66vh);
  overflow-wrap: anywhere;
}
.page :deep(select) {
  width: 14rem;
}
form {
  display: grid;
  grid-template-columns: 1.4fr repeat(4, 1fr) auto;
  align-items: end;
  gap: 0.6rem;
}
.results {
  flex: 1;
  min-height: 0;
  overflow: auto;
  border: 1px solid var(--line);
  border-radius: var(--radius);
  overflow-wrap: normal;
}
.error {
  color: var(--failed);
}
.warning {
  color: var(--review);
}
</style>
