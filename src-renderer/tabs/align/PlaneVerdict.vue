<!-- The verdict on the plane, and the pose of the head. -->
<script setup lang="ts">
import { withReviewReasons } from '@shared/diagnostics/quality';
import type { Plane } from '@shared/geometry/plane';
import { formatSubjectSize } from '@shared/results/subject-size';
import { PencilLine } from '@lucide/vue';
import { computed } from 'vue';
import AppButton from '../../controls/AppButton.vue';
import { formatDecimal } from '../../controls/number-text';
import StateMessage from '../../controls/StateMessage.vue';
import VerdictCard from '../../controls/VerdictCard.vue';
import { formatLength } from '../../state/subject';
import { useStudy } from '../../state/workspace';
import { COLOURS } from '../../theme/colours';
import type { PlaneEditor } from './plane-editor';
import { formatPlaneDifference, formatPose } from './plane-text';
import { formatForWindow } from '../../state/settings';

const props = defineProps<{ editor: PlaneEditor }>();

const TITLES = { ok: 'Plane found', review: 'Check this plane', failed: 'No plane found' };
const VERDICT_PHRASES = { ok: 'looked right', review: 'needed review', failed: 'failed' };
/** A plane within a millimetre of the optimum loses less symmetry than this. */
const MAX_SYMMETRY_LOSS = 0.15;

const study = useStudy();
const state = computed(() => study.review.state);
const quality = computed(() => {
  const automaticQuality = state.value.automatic?.quality;
  return automaticQuality && withReviewReasons(automaticQuality, study.review.pitchReasons);
});
const isManual = computed(() => !!props.editor.replaced || !quality.value);
const isLessSymmetric = computed(
  () => props.editor.symmetry < props.editor.automaticSymmetry - MAX_SYMMETRY_LOSS,
);
const uncertainty = computed(() => (study.isDefaultResult ? study.result?.uncertainty : undefined));
const formatPlanePose = (plane: Plane): string =>
  formatPose(plane, study.scan.orientationKnown, study.result?.showsHead === true);
</script>

<template>
  <div v-if="!study.review.hasPlane" class="card">
    <StateMessage
      v-if="study.detecting.busy"
      kind="busy"
      :title="study.detecting.step"
      :fraction="study.detecting.fraction"
    />
    <StateMessage
      v-else
      :kind="study.detecting.error ? 'error' : 'empty'"
      title="No plane yet"
      :detail="study.detecting.error"
    >
      <AppButton kind="primary" @click="study.detect()">Find the plane</AppButton>
      <AppButton @click="editor.commit(study.plane)">Place by hand</AppButton>
    </StateMessage>
  </div>
  <div v-else class="stack">
    <VerdictCard
      v-if="quality"
      :class="{ invisible: isManual }"
      :quality
      :title="TITLES[quality.verdict]"
    >
      <p v-if="quality.verdict !== 'failed'">
        {{ formatPlanePose(state.automatic!.plane) }}
        <span
          v-if="uncertainty"
          class="hint spread"
          title="How far the plane may be off, from how well the inner and outer parts agree"
          >Uncertainty ±{{ formatDecimal(uncertainty.angleDeg) }}°, ±{{
            formatLength(uncertainty.offsetMm)
          }}
          mm</span
        >
      </p>
      <p v-else>The line is only a guess. Move it by hand, or reject the scan.</p>
      <p v-if="study.result?.subject && study.result.subject.scale !== 1" class="hint">
        It is {{ formatSubjectSize(study.result.subject) }}.
      </p>
    </VerdictCard>
    <div :class="['card manual', { invisible: !isManual }]" data-testid="by-hand">
      <h2 class="row"><PencilLine aria-hidden="true" />Set by hand</h2>
      <p class="pose">{{ formatPlanePose(editor.panelPlane) }}</p>
      <p v-if="state.automatic" class="hint">
        {{ formatPlaneDifference(editor.panelPlane, state.automatic.plane) }} from the
        <span :style="{ color: COLOURS.automaticPlane }">automatic plane</span>, which
        {{ VERDICT_PHRASES[state.automatic.quality.verdict] }}.
      </p>
      <p v-if="isManual && study.review.pitchReasons.length > 0" class="hint warning">
        {{ formatForWindow(...study.review.pitchReasons) }}
      </p>
      <p :class="['hint warning', { invisible: !isLessSymmetric }]">
        The two sides match much less well.
      </p>
      <p v-if="!study.scan.orientationKnown" class="hint">
        The file does not say which side is left.
      </p>
    </div>
  </div>
</template>

<style scoped>
.warning {
  color: var(--review);
}
.spread {
  display: block;
}
.pose {
  min-height: 2lh;
}
.card {
  border: 1px solid var(--line-strong);
  border-radius: var(--radius);
  background: var(--raised);
}
.manual {
  display: grid;
  gap: 0.35rem;
  padding: 0.7rem 0.8rem;
}
.manual h2 {
  font-size: 1.15rem;
  font-weight: 600;
}
</style>
