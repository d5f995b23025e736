<script setup lang="ts">
import { AXIS_NAMES } from '@shared/results/body-result';
import {
  transformPoint,
  transformVector,
  composeAffines,
  invertAffine,
  createRotation,
} from '@shared/geometry/affine';
import { cross, vec3 } from '@shared/geometry/vector';
import { LocateFixed } from '@lucide/vue';
import { computed, ref, watch } from 'vue';
import AppButton from '../../controls/AppButton.vue';
import { formatDecimal } from '../../controls/number-text';
import PanelSection from '../../controls/PanelSection.vue';
import SliderField from '../../controls/SliderField.vue';
import TabLayout from '../../controls/TabLayout.vue';
import type { SceneItem } from '../../scene/scene-item';
import SceneView from '../../scene/SceneView.vue';
import MaskOutline from '../../slice/MaskOutline.vue';
import SliceToolbar from '../../slice/SliceToolbar.vue';
import SliceView from '../../slice/SliceView.vue';
import { createLink } from '../../slice/view-link';
import type { Voxels } from '../../slice/voxels';
import { COLOURS } from '../../theme/colours';
import { SECTION_VIEWS, createOrganItems, computeSceneBounds } from './organ-scene';
import OrganExport from './OrganExport.vue';
import OrganFacts from './OrganFacts.vue';
import type { Picker } from './picker';

const props = defineProps<{ volume: Voxels; picker: Picker }>();

/** Leaves room for the letters around the organ. */
const FIELD_LENGTHS = 1.35;
const INITIAL_TURN_DEG = 45;

// This page is kept while another organ is being picked, so it holds on to the last one.
const organ = computed<NonNullable<Picker['found']>>((last) => props.picker.found ?? last!);
const measured = computed(() => organ.value.measurements);
const link = createLink(props.volume);
const turnDeg = ref(INITIAL_TURN_DEG);
const tiltDeg = ref(0);

function centre(): void {
  const { centre: point, extentsMm } = measured.value;
  Object.assign(link, { crosshair: point, centre: point, fieldMm: FIELD_LENGTHS * extentsMm[0] });
}
watch(measured, centre, { immediate: true });

const positionMm = computed(() => transformPoint(measured.value.transform, link.crosshair));
const percentAlong = (axis: number): number =>
  (100 * (positionMm.value[axis] - measured.value.boundsMm.low[axis])) /
  measured.value.extentsMm[axis];

function moveAlong(axis: number, percent: number): void {
  const { boundsMm, extentsMm, transform } = measured.value;
  const mm = boundsMm.low[axis] + (extentsMm[axis] * percent) / 100;
  link.crosshair = transformPoint(
    invertAffine(transform),
    vec3((i) => (i === axis ? mm : positionMm.value[i])),
  );
}

const free = computed(() => {
  const turned = composeAffines(
    createRotation<'body'>([1, 0, 0], turnDeg.value),
    createRotation<'body'>([0, 1, 0], tiltDeg.value),
  );
  return { right: transformVector(turned, [1, 0, 0]), down: transformVector(turned, [0, -1, 0]) };
});

const solids = computed(() => createOrganItems(organ.value));
const items = computed((): SceneItem[] => {
  const normal = transformVector(
    invertAffine(measured.value.transform),
    cross(free.value.right, free.value.down),
  );
  const plane = { normal, point: link.crosshair };
  return [
    ...solids.value,
    { kind: 'plane', plane, sizeMm: measured.value.extentsMm[0], colour: COLOURS.plane },
  ];
});
</script>

<template>
  <TabLayout :columns="3">
    <template #toolbar><SliceToolbar :volume :link /></template>
    <SliceView
      v-for="({ title, axes }, axis) in SECTION_VIEWS"
      :key="title"
      :volume
      :link
      :title
      :caption="`${formatDecimal(positionMm[axis])} mm from the centre`"
      :orientation="axes"
      :frame="measured.transform"
    >
      <MaskOutline :volume="organ.mask" />
    </SliceView>
    <SliceView :volume :link title="Free section" :orientation="free" :frame="measured.transform">
      <MaskOutline :volume="organ.mask" />
    </SliceView>
    <SceneView
      class="wide"
      title="Organ"
      :items
      :bounds="computeSceneBounds(measured)"
      :orientation-known="volume.orientationKnown"
    />
    <template #panel>
      <slot />
      <PanelSection title="Place">
        <template #actions>
          <AppButton kind="quiet" :icon="LocateFixed" label="Back to the centre" @click="centre" />
        </template>
        <SliderField
          v-for="(name, axis) in AXIS_NAMES"
          :key="name"
          :label="`Along the ${name} axis`"
          unit="%"
          :min="0"
          :max="100"
          :model-value="percentAlong(axis)"
          @update:model-value="moveAlong(axis, $event)"
        />
      </PanelSection>
      <PanelSection title="Free section">
        <SliderField
          v-model="turnDeg"
          label="Turn about the long axis"
          unit="°"
          :min="-180"
          :max="180"
        />
        <SliderField v-model="tiltDeg" label="Tilt" unit="°" :min="-90" :max="90" />
      </PanelSection>
      <OrganFacts :measurements="measured" />
    </template>
    <template #footer><OrganExport :organ="organ.choice" /></template>
  </TabLayout>
</template>

<style scoped>
.wide {
  grid-column: span 2;
}
</style>
