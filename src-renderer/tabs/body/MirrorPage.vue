<script setup lang="ts">
import {
  exportMirrorCall,
  mirrorOrganCall,
  type OrganChoice,
  type MirrorResponse,
} from '@shared/api/body';
import type { DistanceSummary } from '@shared/results/body-result';
import { clamp } from '@shared/geometry/vector';
import { computed, ref, shallowRef } from 'vue';
import { request } from '../../api/client';
import { formatDecimal } from '../../controls/number-text';
import PanelSection from '../../controls/PanelSection.vue';
import SwitchField from '../../controls/SwitchField.vue';
import TabLayout from '../../controls/TabLayout.vue';
import VerdictCard from '../../controls/VerdictCard.vue';
import ColourLegend from '../../plots/ColourLegend.vue';
import type { SceneItem } from '../../scene/scene-item';
import SceneView from '../../scene/SceneView.vue';
import MaskOutline from '../../slice/MaskOutline.vue';
import SliceToolbar from '../../slice/SliceToolbar.vue';
import type { Voxels } from '../../slice/voxels';
import { watchWhileShown } from '../../state/shown';
import { useTask } from '../../state/tasks';
import { useStudy } from '../../state/workspace';
import { COLOURS, TABLE_SIZE, createColourTable } from '../../theme/colours';
import PickControls from './PickControls.vue';
import { usePicker, type Picker } from './picker';
import PickViews from './PickViews.vue';
import SaveButtons from './SaveButtons.vue';
import WaitingPane from './WaitingPane.vue';

const props = defineProps<{ volume: Voxels; picker: Picker }>();

/** Bone where the two agree, blue where the mirror image lies inside the other, red outside. */
const DISTANCE_COLOURS = ['#2f6bff', COLOURS.bone, '#ff3b30'];
const PRODUCTS = [
  { product: 'surface', text: 'Surface', description: 'mirror image', extension: 'stl' },
  { product: 'distances', text: 'Distances', description: 'distances', extension: 'csv' },
] as const;
const ROWS: readonly (readonly [string, keyof DistanceSummary])[] = [
  ['Mean', 'meanMm'],
  ['95% within', 'percentile95Mm'],
  ['Largest', 'maxMm'],
];

const other = usePicker(useStudy().scan.id, 'other');
const ontoItself = ref(false);
const task = useTask();
const mirrored = shallowRef<MirrorResponse>();

const pair = computed((): { organ: OrganChoice; other?: OrganChoice } | undefined => {
  const organ = props.picker.found?.choice;
  if (organ && ontoItself.value) return { organ };
  return organ && other.found && { organ, other: other.found.choice };
});
watchWhileShown(
  () => pair.value,
  async (requestInput) => {
    mirrored.value = undefined;
    if (!requestInput) return task.cancel();
    const shown = await task.run('Fitting the mirror image', (options) =>
      request(mirrorOrganCall, requestInput, options),
    );
    if (shown) mirrored.value = shown;
  },
);

const reachMm = computed(() =>
  Math.ceil(mirrored.value?.measurements.mirroredToOther.percentile95Mm || 1),
);
const items = computed((): SceneItem[] => {
  if (!mirrored.value) return [];
  const { surface, distancesMm } = mirrored.value;
  const table = createColourTable(DISTANCE_COLOURS);
  const colours = new Uint8Array(3 * distancesMm.length);
  distancesMm.forEach((mm, vertex) => {
    const entry = 3 * Math.round(clamp((mm / reachMm.value + 1) / 2, 0, 1) * (TABLE_SIZE - 1));
    colours.set(table.subarray(entry, entry + 3), 3 * vertex);
  });
  return [{ kind: 'mesh', mesh: surface, colours }];
});
</script>

<template>
  <TabLayout :columns="2">
    <template #toolbar><SliceToolbar :volume /></template>
    <PickViews :volume :picker="other">
      <template v-if="picker.found">
        <MaskOutline :volume="picker.found.mask" :colour="COLOURS.blue" />
        <MaskOutline
          v-if="mirrored"
          :volume="picker.found.mask"
          :transform="mirrored.measurements.transform"
          :colour="COLOURS.orange"
        />
      </template>
    </PickViews>
    <SceneView
      v-if="mirrored"
      title="Mirror image"
      :items
      :orientation-known="volume.orientationKnown"
    />
    <WaitingPane
      v-else
      pane="Mirror image"
      :task="pair ? task : other.task"
      title="Click the other side"
      detail="The picked organ, in blue, is taken as healthy. It is reflected and fitted to the one you click."
    />
    <template #panel>
      <slot />
      <PanelSection>
        <SwitchField v-model="ontoItself" label="Mirror it onto itself" />
      </PanelSection>
      <PickControls v-if="!ontoItself" title="Other side" :picker="other" />
      <PanelSection v-if="mirrored" title="Distances">
        <ColourLegend
          :colour-map="DISTANCE_COLOURS"
          :range="[-reachMm, reachMm]"
          label="mm outside the other side"
        />
        <table class="data-table numeric">
          <thead>
            <tr>
              <th>mm</th>
              <th>To the other</th>
              <th>From it</th>
            </tr>
          </thead>
          <tbody>
            <tr v-for="[name, field] in ROWS" :key="field">
              <td>{{ name }}</td>
              <td>{{ formatDecimal(mirrored.measurements.mirroredToOther[field], 2) }}</td>
              <td>{{ formatDecimal(mirrored.measurements.otherToMirrored[field], 2) }}</td>
            </tr>
          </tbody>
        </table>
        <VerdictCard :quality="mirrored.measurements.quality" />
      </PanelSection>
    </template>
    <template v-if="mirrored" #footer>
      <SaveButtons
        :products="PRODUCTS"
        :write="
          (product, target, options) =>
            request(exportMirrorCall, { ...pair!, product, target }, options)
        "
      />
    </template>
  </TabLayout>
</template>
