<!-- The cortex by volume rendering, in the straightened frame. -->
<script setup lang="ts">
import { transformPoint } from '@shared/geometry/affine';
import { getGridCentre } from '@shared/geometry/grid';
import { addScaled, scale, vec3 } from '@shared/geometry/vector';
import { Brain, Grid2x2 } from '@lucide/vue';
import { computed, nextTick, ref, shallowRef, useTemplateRef, watch } from 'vue';
import AppButton from '../../controls/AppButton.vue';
import StateMessage from '../../controls/StateMessage.vue';
import { getOrbitAxes, createOrbit, getViewpointOrbit, VIEWPOINTS } from '../../scene/orbit';
import type { SceneAccess } from '../../scene/scene-painter';
import SceneView from '../../scene/SceneView.vue';
import { savePicture } from '../../state/pictures';
import { useStudy } from '../../state/workspace';
import type { BrainState } from './brain-state';
import type { CortexStyle, CortexVolume } from './cortex-volume';
import CortexControls, { type CortexSettings } from './CortexControls.vue';
import { captureFourViews, PAPER_VIEWS, type PaperView } from './four-views';

const { state } = defineProps<{ state: BrainState }>();

/** For software rendering: few enough to turn smoothly, and two to a voxel at rest. */
const MOVING_PIXELS = 16_000;
const SHARP_PIXELS = 220_000;
const VIEW_RADIUS_MM = 115;

const study = useStudy();
const scene = useTemplateRef('scene');
const orbit = createOrbit('left');
const access = shallowRef<SceneAccess>();
const volume = shallowRef<CortexVolume>();
const settings = ref<CortexSettings>({ cutAxis: -1, cutMm: 0, peelPercent: 0 });

const bounds = computed(() => ({
  centre: transformPoint(
    study.alignedFromWorld,
    state.cortex ? getGridCentre(state.cortex) : study.plane.point,
  ),
  radiusMm: VIEW_RADIUS_MM,
}));
const viewpoint = computed({
  get: () =>
    PAPER_VIEWS.find(
      (name) => `${VIEWPOINTS[name]}` === `${[orbit.azimuthDeg, orbit.elevationDeg]}`,
    ),
  set: (name) => name && Object.assign(orbit, getViewpointOrbit(name)),
});
/** The cut takes away the part that is nearer the eye. */
const keptSide = computed(() => (getOrbitAxes(orbit).toEye[settings.value.cutAxis] > 0 ? -1 : 1));
const style = computed((): CortexStyle => {
  const { cutAxis, cutMm, peelPercent } = settings.value;
  const axis = vec3((i) => Number(i === cutAxis));
  const [, y, z] = bounds.value.centre;
  const cut = { point: addScaled([0, y, z], axis, cutMm), normal: scale(axis, keptSide.value) };
  return {
    frame: study.alignedFromWorld,
    cut: cutAxis < 0 ? undefined : cut,
    peel: peelPercent / 100,
  };
});

watch([() => state.cortex, access], async ([cortex, stage], _, onCleanup) => {
  let isStale = false;
  onCleanup(() => {
    isStale = true;
    if (stage === access.value) volume.value?.dispose();
    volume.value = undefined;
  });
  if (!cortex || !stage) return;
  const { addCortex } = await import('./cortex-volume');
  if (!isStale) volume.value = addCortex(cortex, stage);
});
watch([volume, style], () => {
  volume.value?.restyle(style.value);
  access.value?.render(true);
});

async function captureFrom(view: PaperView): Promise<Uint8Array<ArrayBuffer>> {
  viewpoint.value = view;
  await nextTick();
  return scene.value!.capture();
}

async function saveFourViews(): Promise<void> {
  const before = { ...orbit };
  await savePicture('Cortex, four views', () =>
    captureFourViews(captureFrom).finally(() => Object.assign(orbit, before)),
  );
}
</script>

<template>
  <SceneView
    ref="scene"
    title="Cortex"
    :orbit
    :bounds
    :moving-pixels="MOVING_PIXELS"
    :bare="!volume"
    :sharp-pixels="SHARP_PIXELS"
    :orientation-known="study.scan.orientationKnown"
    :data-shown="volume !== undefined"
    @ready="access = $event"
  >
    <CortexControls v-if="state.cortex" v-model="settings" v-model:viewpoint="viewpoint" />
    <StateMessage
      v-else-if="state.task.busy"
      kind="busy"
      :title="state.task.step"
      :fraction="state.task.fraction"
    />
    <StateMessage
      v-else-if="state.brain?.result.quality.verdict === 'failed'"
      :icon="Brain"
      title="No cortex to show"
      detail="The verdict says why. The asymmetry map works on any contrast."
    />
    <StateMessage v-else title="No cortex yet" :detail="state.task.error">
      <AppButton @click="state.find">Try again</AppButton>
    </StateMessage>
    <template #actions>
      <AppButton
        v-if="volume"
        kind="quiet"
        :icon="Grid2x2"
        label="Save the four views as one PNG"
        @click="saveFourViews"
      />
    </template>
  </SceneView>
</template>
