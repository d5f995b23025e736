<script setup lang="ts">
import type { PairChoice } from '@shared/results/cone-beam';
import { Activity, X } from '@lucide/vue';
import { computed, ref, watch } from 'vue';
import AppButton from '../../controls/AppButton.vue';
import PanelSection from '../../controls/PanelSection.vue';
import SegmentedControl from '../../controls/SegmentedControl.vue';
import StateMessage from '../../controls/StateMessage.vue';
import TabLayout from '../../controls/TabLayout.vue';
import SliceToolbar from '../../slice/SliceToolbar.vue';
import { redactText } from '../../state/settings';
import ConsistencyMap from './ConsistencyMap.vue';
import MotionPanel from './MotionPanel.vue';
import MotionViews from './MotionViews.vue';
import PairCurves from './PairCurves.vue';
import PairViews from './PairViews.vue';
import { useProjectionStudy, type ProjectionScan } from './projection-study';
import SymmetryPanel from './SymmetryPanel.vue';
import TrajectoryScene from './TrajectoryScene.vue';
import { useFileStem, getFileStem } from '../../export/suggested-name';

const props = defineProps<{ scan: ProjectionScan }>();
defineEmits<{ close: [] }>();

const PAGES = [
  { value: 'symmetry', label: 'Symmetry' },
  { value: 'motion', label: 'Motion' },
] as const;
const MATRICES = [
  { value: 0, label: 'As scanned' },
  { value: 1, label: 'Corrected' },
];

const study = useProjectionStudy(props.scan);
const { correcting } = study;
const page = ref<'symmetry' | 'motion'>('symmetry');
const pairs = ref<PairChoice>('both');
const matrices = computed({
  get: () => Number(study.showsCorrected),
  set: (value) => (study.showsCorrected = value === 1),
});
const geometry = computed(() => (study.showsCorrected ? study.correction! : props.scan).geometry);

function estimate(): void {
  page.value = 'motion';
  void study.correct(pairs.value);
}

// A result must not stay under the label of other pairs.
watch(pairs, () => (study.correction || correcting.busy) && estimate());
useFileStem(() => redactText(getFileStem(props.scan.name), 'projections'));
</script>

<template>
  <TabLayout :columns="3">
    <template #toolbar>
      <SegmentedControl v-model="page" label="Page" :options="PAGES" />
      <SegmentedControl
        v-if="page === 'symmetry'"
        v-model="matrices"
        label="Matrices"
        :options="MATRICES"
        :disabled="!study.correction"
      />
      <SliceToolbar v-else-if="study.correction" :volume="study.correction.after" />
      <span class="name grow truncate">{{ redactText(scan.name) }}</span>
      <AppButton kind="quiet" :icon="X" label="Close these projections" @click="$emit('close')" />
    </template>

    <template v-if="page === 'symmetry'">
      <template v-if="study.shown">
        <PairViews :pair="study.shown" />
        <TrajectoryScene
          :geometry
          :chosen="study.chosen"
          :orientation-known="scan.found.orientationKnown"
          :axes="scan.source.axes"
        />
        <PairCurves class="wide" :pair="study.shown" />
        <ConsistencyMap
          v-model="study.chosen"
          :grid="geometry.grid"
          :scale-from="scan.geometry.grid"
          :views="scan.found.views"
        />
      </template>
    </template>
    <StateMessage
      v-else-if="correcting.busy"
      kind="busy"
      :title="correcting.step"
      :fraction="correcting.fraction"
    >
      <AppButton @click="correcting.cancel()">Cancel</AppButton>
    </StateMessage>
    <StateMessage
      v-else-if="correcting.error"
      kind="error"
      title="The motion could not be estimated"
      :detail="correcting.error"
    />
    <MotionViews v-else-if="study.correction" :correction="study.correction" />
    <StateMessage
      v-else
      :icon="Activity"
      title="No motion estimated yet"
      detail="Estimate motion fits a smooth rigid path to the views, and reconstructs them before and after."
    />

    <template #panel>
      <SymmetryPanel v-if="page === 'symmetry'" v-model="study.chosen" :found="scan.found" />
      <MotionPanel v-else v-model="pairs" :source="scan.source" :correction="study.correction" />
    </template>
    <template #footer>
      <PanelSection>
        <AppButton kind="primary" :icon="Activity" :disabled="correcting.busy" @click="estimate">
          Estimate motion
        </AppButton>
      </PanelSection>
    </template>
  </TabLayout>
</template>

<style scoped>
.name {
  color: var(--muted);
  text-align: right;
}
.wide {
  grid-column: span 2;
}
</style>
