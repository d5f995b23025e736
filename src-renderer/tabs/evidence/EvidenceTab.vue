<!-- Why each method put the plane where it did. -->
<script setup lang="ts">
import { getSignedDistance, getPlaneAngleDeg } from '@shared/geometry/plane';
import type { Method } from '@shared/results/plane-result';
import { computed, ref, watch } from 'vue';
import AppButton from '../../controls/AppButton.vue';
import type { Choice } from '../../controls/choice';
import FactList from '../../controls/FactList.vue';
import PanelSection from '../../controls/PanelSection.vue';
import SegmentedControl from '../../controls/SegmentedControl.vue';
import SliderField from '../../controls/SliderField.vue';
import StateMessage from '../../controls/StateMessage.vue';
import TabLayout from '../../controls/TabLayout.vue';
import type { SceneItem } from '../../scene/scene-item';
import { useSurface } from '../../state/surface';
import { formatForWindow } from '../../state/settings';
import { useStudy } from '../../state/workspace';
import { EXPLANATIONS, listEvidenceFacts, type ExplanationTopic } from './explanations';
import InteriorViews from './InteriorViews.vue';
import MethodParameters from './MethodParameters.vue';
import { METHOD_STYLES, listMethodPlanes } from './methods';
import MethodTable from './MethodTable.vue';
import PrincipalViews from './PrincipalViews.vue';
import SideBySide from './SideBySide.vue';
import SurfaceViews from './SurfaceViews.vue';
import { useTrial } from './trial';
import { useShortcuts } from '../../state/shortcuts';
import { createUndoShortcuts } from '../../review/undo-shortcuts';

const TOPICS: Choice<ExplanationTopic>[] = [
  ...Object.entries(METHOD_STYLES).map(([value, { label }]) => ({ value: value as Method, label })),
  { value: 'all', label: 'Side by side' },
];
/** Transparent enough to show the patch on the far side and the axes inside. */
const HEAD_OPACITY = 0.3;
/** Planes that differ by less than this, in degrees or millimetres, are one plane. */
const PLANE_TOLERANCE = 1e-4;

const study = useStudy();
const trial = useTrial(study);
useShortcuts('Review', createUndoShortcuts(study.review.undo, study.review.redo));
const surface = useSurface(study, { initialKind: 'head' });
const subject = ref<ExplanationTopic>('surface');

const planes = computed(() => (trial.evidence ? listMethodPlanes(trial.evidence) : []));
const shown = computed(() => planes.value.find(({ method }) => method === subject.value));
const inUse = computed(() => {
  const plane = shown.value?.plane;
  const gaps = plane && [
    getPlaneAngleDeg(plane, study.plane),
    getSignedDistance(plane, study.plane.point),
  ];
  return gaps?.every((gap) => Math.abs(gap) < PLANE_TOLERANCE);
});
const head = computed((): SceneItem[] => {
  const { mesh, colour } = surface;
  // The mesh is of the whole scan, and would hide what lies in a box.
  return mesh && !study.box ? [{ kind: 'mesh', mesh, colour, opacity: HEAD_OPACITY }] : [];
});

/** The search's iterations, followed by the fit. */
const rounds = computed(() => {
  const found = trial.evidence?.surface;
  return found ? [...found.rounds, found.fit] : [];
});
const round = ref(0);
watch(rounds, ({ length }) => (round.value = length), { immediate: true });
watch(
  () => trial.changes.surface,
  (requestedSurface) => (surface.kind = requestedSurface === 'skull' ? 'skull' : 'head'),
);
</script>

<template>
  <TabLayout :columns="!trial.evidence || trial.task.error ? 1 : subject === 'all' ? 3 : 2">
    <template #toolbar>
      <SegmentedControl v-model="subject" label="Method" :options="TOPICS" />
      <SliderField
        v-if="subject === 'surface' && rounds.length > 1"
        v-model="round"
        class="iterations"
        label="Search round"
        :text="round < rounds.length ? `${round} of ${rounds.length - 1}` : 'Final fit'"
        :min="1"
        :max="rounds.length"
      />
    </template>

    <StateMessage
      v-if="trial.task.error"
      kind="error"
      title="The methods could not run"
      :detail="trial.task.error"
    />
    <StateMessage
      v-else-if="!trial.result && (study.detecting.busy || trial.task.busy)"
      kind="busy"
      title="Finding the plane"
      :fraction="Math.max(study.detecting.fraction, trial.task.fraction)"
    />
    <StateMessage
      v-else-if="!trial.evidence"
      title="No evidence to show"
      :detail="trial.result && formatForWindow(...trial.result.quality.reasons)"
    >
      <AppButton v-if="!trial.result" @click="trial.run">Find the plane</AppButton>
    </StateMessage>
    <SurfaceViews
      v-else-if="subject === 'surface'"
      :evidence="trial.evidence"
      :round="rounds[round - 1]"
      :ray-step-deg="trial.result!.parameters!.rayStepDeg"
      :head
    />
    <PrincipalViews v-else-if="subject === 'pca'" :pca="trial.evidence.pca" :head />
    <InteriorViews v-else-if="subject === 'auto'" :interior="trial.evidence.interior" />
    <SideBySide v-else :planes :automatic="trial.evidence.interior.plane" />

    <template #panel>
      <PanelSection v-if="trial.evidence && trial.result" title="Planes">
        <MethodTable :planes :shown="shown?.method" />
        <p class="explanation">{{ EXPLANATIONS[subject] }}</p>
        <FactList :facts="listEvidenceFacts(subject, trial.evidence, trial.result, round)" />
      </PanelSection>
      <MethodParameters
        v-model="trial.changes"
        :threshold="trial.evidence?.threshold ?? 0"
        :matching="subject === 'surface' || subject === 'all'"
      />
    </template>
    <template v-if="shown" #footer>
      <PanelSection>
        <AppButton
          :kind="inUse ? 'normal' : 'primary'"
          :disabled="inUse || trial.task.busy || trial.task.error !== undefined"
          @click="trial.use(shown.method)"
        >
          {{ inUse ? 'This plane is in use' : 'Use this plane' }}
        </AppButton>
        <AppButton v-if="study.review.canUndo" kind="quiet" @click="study.review.undo"
          >Undo the last change</AppButton
        >
      </PanelSection>
    </template>
  </TabLayout>
</template>

<style scoped>
.iterations {
  grid-template-columns: auto 4.2rem 1fr;
  align-items: center;
  gap: 0.6rem;
  width: 24rem;
  margin-left: 1rem;
}
.iterations :deep(input) {
  grid-column: auto;
}
.explanation {
  font-size: 0.92rem;
  color: var(--muted);
}
</style>
