<script setup lang="ts">
import { averageGroupCall, exportAverageCall, type AverageResponse } from '@shared/api/body';
import { createOrganLocation } from '@shared/results/organ-location';
import { FolderOpen, Plus, X } from '@lucide/vue';
import { computed, ref, shallowRef } from 'vue';
import { request } from '../../api/client';
import { chooseInput } from '../../api/files';
import AppButton from '../../controls/AppButton.vue';
import { formatDecimal } from '../../controls/number-text';
import PanelSection from '../../controls/PanelSection.vue';
import SwitchField from '../../controls/SwitchField.vue';
import TabLayout from '../../controls/TabLayout.vue';
import VerdictCard from '../../controls/VerdictCard.vue';
import SliceView from '../../slice/SliceView.vue';
import { createLink } from '../../slice/view-link';
import { notifyError } from '../../state/notices';
import { redactText } from '../../state/settings';
import { watchWhileShown } from '../../state/shown';
import { useTask } from '../../state/tasks';
import { useStudy } from '../../state/workspace';
import { group, isInGroup, addToGroup, removeFromGroup, type GroupMember } from './group';
import { SECTION_VIEWS } from './organ-scene';
import type { Picker } from './picker';
import SaveButtons from './SaveButtons.vue';
import WaitingPane from './WaitingPane.vue';

const { picker } = defineProps<{ picker: Picker }>();

const PRODUCTS = [
  { product: 'mean', text: 'Mean', description: 'mean organ', extension: 'nii.gz' },
  { product: 'spread', text: 'Spread', description: 'spread', extension: 'nii.gz' },
  { product: 'measurements', text: 'Table', description: 'measurements', extension: 'csv' },
] as const;

const { scan } = useStudy();
const task = useTask();
const mirror = ref(true);
const average = shallowRef<AverageResponse>();

const requestInput = computed(() => ({
  members: group.value.map(({ file, organ }, i) => ({
    name: `${i + 1} ${redactText(file)}`,
    organ,
  })),
  mirror: mirror.value,
}));
watchWhileShown(
  () => requestInput.value,
  async (input) => {
    average.value = undefined;
    if (input.members.length < 2) return task.cancel();
    const shown = await task.run('Averaging', (options) =>
      request(averageGroupCall, input, options),
    );
    if (shown) average.value = shown;
  },
);

const views = computed(() => {
  if (!average.value) return [];
  const { mean, spread } = average.value;
  const link = Object.assign(createLink(mean), { crosshair: [0, 0, 0] as const });
  return Object.entries({ Mean: mean, Spread: spread }).flatMap(([title, shown]) => {
    const volume = { ...shown, window: shown.range };
    return SECTION_VIEWS.map((view) => ({
      title,
      subtitle: view.title,
      orientation: view.axes,
      volume,
      link,
    }));
  });
});

const pickedMember = computed((): GroupMember | undefined => {
  if (!picker.found) return undefined;
  const location = createOrganLocation(scan.fingerprint, picker.found.measurements);
  return { file: scan.name, organ: picker.found.choice, location };
});

async function addFile(): Promise<void> {
  const file = await chooseInput({ title: 'Choose a saved organ or a mask' }).catch(notifyError);
  if (file) addToGroup({ file: file.name, organ: { scan: file.id } });
}
</script>

<template>
  <TabLayout :columns="average ? 3 : 1">
    <SliceView v-for="view in views" :key="view.title + view.subtitle" v-bind="view" bare />
    <WaitingPane
      v-if="!average"
      pane="Average"
      :task
      title="Add two or more organs"
      detail="Add the picked organ, or one that was saved. The list stays when you open another scan."
    />
    <template #panel>
      <slot />
      <PanelSection title="Organs">
        <div class="row">
          <AppButton
            class="grow"
            :icon="Plus"
            :disabled="!pickedMember || isInGroup(pickedMember)"
            @click="addToGroup(pickedMember!)"
          >
            Add this one
          </AppButton>
          <AppButton :icon="FolderOpen" @click="addFile">Add a file…</AppButton>
        </div>
        <div v-for="(member, i) in group" :key="i" class="row" data-testid="member">
          <span class="grow truncate">{{ requestInput.members[i].name }}</span>
          <span v-if="average?.members[i]" class="hint numeric">
            {{ average.members[i].mirrored ? 'mirrored, ' : ''
            }}{{ formatDecimal(average.members[i].volumeMm3, 0) }} mm³
          </span>
          <AppButton
            kind="quiet"
            :icon="X"
            :label="`Remove organ ${i + 1}`"
            @click="removeFromGroup(member)"
          />
        </div>
        <SwitchField v-model="mirror" label="Mirror those from the other side" />
        <VerdictCard v-if="average" :quality="average.quality" />
      </PanelSection>
    </template>
    <template v-if="average" #footer>
      <SaveButtons
        :products="PRODUCTS.map((product) => ({ ...product, stem: 'group' }))"
        :write="
          (product, target, options) =>
            request(exportAverageCall, { ...requestInput, product, target }, options)
        "
      />
    </template>
  </TabLayout>
</template>
