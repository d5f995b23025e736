<script setup lang="ts">
import { saveCorrectedCall, saveVolumeCall, type ProjectionSource } from '@shared/api/cone-beam';
import type { PairChoice } from '@shared/results/cone-beam';
import { Download } from '@lucide/vue';
import { computed } from 'vue';
import { request } from '../../api/client';
import AppButton from '../../controls/AppButton.vue';
import FactList from '../../controls/FactList.vue';
import { formatDecimal, formatPercentage } from '../../controls/number-text';
import PanelSection from '../../controls/PanelSection.vue';
import SegmentedControl from '../../controls/SegmentedControl.vue';
import VerdictCard from '../../controls/VerdictCard.vue';
import { saveResult } from '../../state/save-result';
import type { MotionCorrection } from './projection-study';
import WarningList from './WarningList.vue';

const props = defineProps<{ source: ProjectionSource; correction?: MotionCorrection }>();
const pairs = defineModel<PairChoice>({ required: true });

const PAIRS = [
  { value: 'acquired', label: 'Acquired' },
  { value: 'mirrored', label: 'Mirrored' },
  { value: 'both', label: 'Both' },
] as const;

const facts = computed(() => {
  if (!props.correction) return [];
  const { inconsistency, meanShiftMm, moved } = props.correction.motion;
  const changes = Object.entries(inconsistency).map(
    ([kind, { before, after }]) =>
      [
        `${kind === 'acquired' ? 'Acquired' : 'Mirrored'} pairs differ`,
        `${formatPercentage(before)}${moved ? ` → ${formatPercentage(after)}` : ''}`,
      ] as const,
  );
  return [...changes, ['Mean correction', `${formatDecimal(meanShiftMm, 2)} mm`] as const];
});

const saveReconstruction = (pairs: PairChoice): Promise<void> =>
  saveResult({ description: 'reconstruction', extension: 'nii.gz' }, (target, options) =>
    request(saveVolumeCall, { scan: props.source, pairs, target }, options),
  );

const saveMatrices = (pairs: PairChoice): Promise<void> =>
  saveResult({ description: 'corrected scan', name: 'corrected' }, (target, options) =>
    request(saveCorrectedCall, { scan: props.source, pairs, target }, options),
  );
</script>

<template>
  <PanelSection v-if="correction">
    <VerdictCard :quality="correction.motion.quality" />
    <FactList :facts />
  </PanelSection>
  <WarningList :warnings="correction?.motion.warnings ?? []" />
  <PanelSection title="Pairs to compare">
    <SegmentedControl v-model="pairs" label="Pairs to compare" :options="PAIRS" />
    <p class="hint">
      Acquired pairs see motion along the trajectory's plane only weakly. Mirrored pairs see it
      well, as far as the object is symmetric.
    </p>
  </PanelSection>
  <PanelSection v-if="correction && correction.motion.quality.verdict !== 'failed'" title="Save">
    <AppButton :icon="Download" @click="saveReconstruction(correction.pairs)">
      Reconstruction
    </AppButton>
    <AppButton v-if="source.source" :icon="Download" @click="saveMatrices(correction.pairs)">
      Corrected matrices and motion
    </AppButton>
  </PanelSection>
</template>
