<script setup lang="ts">
import { File, FolderOpen, GitCompareArrows } from '@lucide/vue';
import { computed } from 'vue';
import AppButton from '../../controls/AppButton.vue';
import StateMessage from '../../controls/StateMessage.vue';
import TabLayout from '../../controls/TabLayout.vue';
import { seriesList } from '../../state/series-list';
import { useStudy } from '../../state/workspace';
import { useOtherVisit } from './other-visit';
import SeriesChoice from './SeriesChoice.vue';
import VisitPair from './VisitPair.vue';

const INSTRUCTIONS =
  'Choose an earlier or later scan of the same person, in any contrast. Both are then shown in the same sections.';

const study = useStudy();
const other = useOtherVisit(study);
const otherSeries = computed(() =>
  seriesList.value.filter(({ id, problem }) => id !== study.shown.id && !problem),
);
</script>

<template>
  <VisitPair
    v-if="other.scan && other.seriesId !== study.shown.id"
    :key="other.scan.id"
    :scan="other.scan"
    :other
  />
  <TabLayout v-else>
    <StateMessage
      v-if="other.opening.busy"
      kind="busy"
      :title="other.opening.step"
      :fraction="other.opening.fraction"
    />
    <StateMessage
      v-else
      :kind="other.opening.error ? 'error' : 'empty'"
      :icon="other.opening.error ? undefined : GitCompareArrows"
      :title="other.opening.error ? 'That scan could not be opened' : 'Compare with another visit'"
      :detail="other.opening.error ?? INSTRUCTIONS"
    >
      <AppButton kind="primary" :icon="File" @click="other.choose('file')">
        Choose a scan…
      </AppButton>
      <AppButton :icon="FolderOpen" @click="other.choose('directory')">
        Choose a DICOM folder…
      </AppButton>
      <SeriesChoice
        v-if="otherSeries.length > 0"
        label="From this folder"
        :entries="otherSeries"
        @choose="other.open($event, otherSeries)"
      />
    </StateMessage>
  </TabLayout>
</template>
