<script setup lang="ts">
import { AXIS_CODES } from '@shared/geometry/scanner-axes';
import type { Grant } from '@shared/api/contract';
import { FolderOpen, Orbit, Play } from '@lucide/vue';
import { ref, shallowRef } from 'vue';
import { chooseInput } from '../../api/files';
import AppButton from '../../controls/AppButton.vue';
import StateMessage from '../../controls/StateMessage.vue';
import SelectField from '../../controls/SelectField.vue';
import SwitchField from '../../controls/SwitchField.vue';
import { useTask } from '../../state/tasks';
import { openProjectionScan, type ProjectionScan } from './projection-study';
import ProjectionWorkspace from './ProjectionWorkspace.vue';

const ABOUT =
  'Finds the symmetry plane in raw projections, and corrects motion with the mirrored views. ' +
  'It reads a plastimatch folder, NRRD views, or a stack with an .ompl or RTK geometry file.';

const scan = shallowRef<ProjectionScan>();
const raw = ref(false);
const axes = ref('');
const AXIS_CHOICES = [
  { value: '', label: 'As the files say' },
  ...AXIS_CODES.map((value) => ({ value, label: value })),
];
const opening = useTask();

async function openDirectory(): Promise<void> {
  scan.value = await opening.run('Reading the projections', async (options) => {
    const choice = { title: 'Open a folder of projections', kind: 'directory' } as const;
    const directory: Grant | undefined = await chooseInput(choice, options);
    return (
      directory &&
      openProjectionScan(
        { source: directory.id, raw: raw.value, axes: axes.value || undefined },
        directory.name,
        options,
      )
    );
  });
}

async function openDemonstration(): Promise<void> {
  scan.value = await opening.run('Projecting', (options) =>
    openProjectionScan({}, 'Demonstration', options),
  );
}
</script>

<template>
  <div class="cone-beam">
    <ProjectionWorkspace v-if="scan" :scan @close="scan = undefined" />
    <StateMessage
      v-else-if="opening.busy"
      kind="busy"
      :title="opening.step"
      :fraction="opening.fraction"
    >
      <AppButton @click="opening.cancel()">Cancel</AppButton>
    </StateMessage>
    <StateMessage
      v-else
      :kind="opening.error ? 'error' : 'empty'"
      :icon="opening.error ? undefined : Orbit"
      :title="opening.error ? 'These projections could not be opened' : 'Cone-beam projections'"
      :detail="opening.error ?? ABOUT"
    >
      <AppButton kind="primary" :icon="FolderOpen" @click="openDirectory"
        >Open projections</AppButton
      >
      <AppButton :icon="Play" @click="openDemonstration">Try a demonstration</AppButton>
      <SwitchField
        class="raw"
        v-model="raw"
        label="Raw intensities"
        title="The views are not line integrals yet"
      />
      <SelectField
        v-model="axes"
        class="raw"
        label="Axes"
        title="Where the matrices’ x, y and z point on the patient"
        :options="AXIS_CHOICES"
      />
    </StateMessage>
  </div>
</template>

<style scoped>
.cone-beam {
  height: 100%;
}
.raw {
  flex-basis: 100%;
  justify-content: center;
}
</style>
