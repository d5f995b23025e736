<!-- Whose plane this is, and whether the series on the screen lies where the reference does. -->
<script setup lang="ts">
import { computed } from 'vue';
import AppButton from '../controls/AppButton.vue';
import PanelSection from '../controls/PanelSection.vue';
import SwitchField from '../controls/SwitchField.vue';
import { formatMovement } from '../state/membership';
import { formatSeriesLabel, findSeries } from '../state/series-list';
import { useStudy } from '../state/workspace';
import { SEPARATION_TEXT } from './separation-text';
import { rejoinStudy } from './series-commands';

const study = useStudy();
const { fingerprint, studyReview } = study.reference.scan;

const separation = computed(() => findSeries(study.reference.id)?.separation);
const checks = computed(() => study.members.map(({ id }) => study.membership.checks.get(id)));
const movedCount = computed(() => checks.value.filter((check) => check?.moved).length);
const movement = computed(() => formatMovement(study.membership.checks.get(study.shown.id)));
const usesLinkedReview = studyReview.fingerprint !== fingerprint;
</script>

<template>
  <PanelSection
    v-if="study.members.length > 1 || separation || usesLinkedReview"
    title="Study"
    data-testid="study-notes"
  >
    <template v-if="separation">
      <p class="hint">{{ SEPARATION_TEXT[separation.reason].text }}</p>
      <template v-if="SEPARATION_TEXT[separation.reason].joinable">
        <AppButton @click="rejoinStudy(study, separation, 'study')"
          >Use the study’s plane</AppButton
        >
        <AppButton
          v-if="separation.overlays && study.review.saving === 'saved'"
          @click="rejoinStudy(study, separation, 'series')"
        >
          Use this plane for the study
        </AppButton>
      </template>
    </template>
    <p v-if="study.members.length > 1" class="hint">
      {{ study.members.length }} series share this plane and sign-off. The reference is
      {{ formatSeriesLabel(study.reference.id) }}.
    </p>
    <p v-else-if="usesLinkedReview" class="hint">
      This scan shares its plane and sign-off with the study that it was reviewed in.
    </p>
    <p v-if="movement" class="warning" role="status">{{ movement }}</p>
    <p v-else-if="movedCount > 0 && !study.review.state.register" class="warning" role="status">
      The patient moved between the reference and {{ movedCount }} of the series.
    </p>
    <SwitchField
      v-if="study.review.hasPlane && (movedCount > 0 || study.review.state.register)"
      label="Correct movement"
      title="Registers each series to the reference: side by side, in overlays and in the study’s exports"
      :model-value="study.review.state.register ?? false"
      @update:model-value="study.review.dispatch({ type: 'set-register', register: $event })"
    />
    <button
      v-if="study.shown !== study.reference"
      class="hint link"
      @click="study.membership.separate(study.shown.id, study.scan)"
    >
      Review this series by itself
    </button>
  </PanelSection>
</template>

<style scoped>
p {
  overflow-wrap: anywhere;
}
.warning {
  font-size: 0.92rem;
  color: var(--review);
}
.link {
  justify-self: start;
  color: var(--accent);
}
</style>
