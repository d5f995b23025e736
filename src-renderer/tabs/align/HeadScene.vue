<!-- The head with the plane through it. With `frame`, as it lies after straightening. -->
<script setup lang="ts">
import { transformPoint, type Affine } from '@shared/geometry/affine';
import { recentrePlane, type Plane } from '@shared/geometry/plane';
import { Axis3d } from '@lucide/vue';
import { computed } from 'vue';
import AppButton from '../../controls/AppButton.vue';
import SegmentedControl from '../../controls/SegmentedControl.vue';
import StateMessage from '../../controls/StateMessage.vue';
import { intersectMesh } from '../../scene/mesh-cut';
import type { Orbit } from '../../scene/orbit';
import { createPrincipalItems } from '../../scene/principal-items';
import type { SceneItem } from '../../scene/scene-item';
import SceneView from '../../scene/SceneView.vue';
import { getViewFit } from '../../slice/view-link';
import type { ShownSurface, SurfaceKind } from '../../state/surface';
import { useStudy } from '../../state/workspace';
import { COLOURS } from '../../theme/colours';

const props = defineProps<{
  subtitle: string;
  surface: ShownSurface;
  orbit: Orbit;
  plane?: Plane;
  frame?: Affine;
}>();
const emit = defineEmits<{ surface: [kind: SurfaceKind] }>();
const principal = defineModel<boolean>('principal', { required: true });

const study = useStudy();
const { centre, fieldMm } = getViewFit(study.volume);
/** As fractions of the field of view that fits a slice. */
const PLANE_SIZE = 0.94;
const VIEW_RADIUS = 0.62;
const PRINCIPAL_VIEW_RADIUS = 0.75;

const pca = computed(() => study.result?.evidence.pca);
const bounds = computed(() => ({
  centre: props.frame ? transformPoint(props.frame, centre) : centre,
  radiusMm: (principal.value ? PRINCIPAL_VIEW_RADIUS : VIEW_RADIUS) * fieldMm,
}));
const cut = computed(() =>
  props.surface.mesh && props.plane ? intersectMesh(props.surface.mesh, props.plane) : [],
);
const items = computed((): SceneItem[] => {
  const { surface, plane, frame: transform } = props;
  if (!surface.mesh) return [];
  const head: SceneItem = { kind: 'mesh', mesh: surface.mesh, colour: surface.colour, transform };
  if (principal.value && pca.value) return [head, ...createPrincipalItems(pca.value, transform)];
  if (!plane) return [head];
  const sizeMm = PLANE_SIZE * fieldMm;
  return [
    head,
    { kind: 'plane', plane: recentrePlane(plane, centre), sizeMm, opacity: 0.14, transform },
    { kind: 'lines', lines: cut.value, colour: COLOURS.cut, widthPx: 2.5, transform },
  ];
});
</script>

<template>
  <SceneView :subtitle :items :orbit :bounds :orientation-known="study.scan.orientationKnown">
    <template v-if="!surface.mesh">
      <StateMessage
        v-if="surface.task.busy || study.detecting.busy"
        kind="busy"
        title="Building the surface"
        :fraction="surface.task.fraction"
      />
      <StateMessage v-else title="No surface" :detail="surface.task.error">
        <AppButton @click="surface.load()">Try again</AppButton>
      </StateMessage>
    </template>
    <template #actions>
      <SegmentedControl
        v-if="surface.choices.length > 1"
        label="Surface"
        :options="surface.choices"
        :model-value="surface.kind"
        @update:model-value="emit('surface', $event)"
      />
      <AppButton
        v-if="pca"
        kind="quiet"
        :icon="Axis3d"
        label="Principal planes and axes"
        :pressed="principal"
        @click="principal = !principal"
      />
    </template>
  </SceneView>
</template>
