<script setup lang="ts">
import { computed, toRef } from 'vue';
import SwitchField from '../../controls/SwitchField.vue';
import TabLayout from '../../controls/TabLayout.vue';
import SceneView from '../../scene/SceneView.vue';
import SliceToolbar from '../../slice/SliceToolbar.vue';
import type { Voxels } from '../../slice/voxels';
import { createOrganItems, computeSceneBounds } from './organ-scene';
import OrganFacts from './OrganFacts.vue';
import PickControls from './PickControls.vue';
import type { Picker } from './picker';
import PickViews from './PickViews.vue';
import WaitingPane from './WaitingPane.vue';

const props = defineProps<{ volume: Voxels; picker: Picker }>();
const weighting = toRef(props.picker, 'weighting');

const scene = computed(() => {
  const { found } = props.picker;
  return (
    found && { items: createOrganItems(found), bounds: computeSceneBounds(found.measurements) }
  );
});
</script>

<template>
  <TabLayout :columns="2">
    <template #toolbar><SliceToolbar :volume /></template>
    <PickViews :volume :picker />
    <SceneView
      v-if="scene"
      v-bind="scene"
      title="Organ"
      :orientation-known="volume.orientationKnown"
    />
    <WaitingPane
      v-else
      pane="Organ"
      :task="picker.task"
      :title="picker.source === 'mask' ? 'Choose a mask' : 'Click a bone'"
      detail="One click in a CT picks a bone and parts it from its neighbours. Other organs come from a mask."
    />
    <template #panel>
      <slot />
      <PickControls title="Pick" :picker />
      <OrganFacts v-if="picker.found" :measurements="picker.found.measurements">
        <SwitchField
          label="Weigh by density"
          :model-value="weighting === 'density'"
          @update:model-value="weighting = $event ? 'density' : 'uniform'"
        />
      </OrganFacts>
    </template>
  </TabLayout>
</template>
