<!-- Two rows: a section before and after the correction, and three of the motion's curves. -->
<script setup lang="ts">
import { POSE_NAMES } from '@shared/results/cone-beam';
import { computed } from 'vue';
import ViewPane from '../../controls/ViewPane.vue';
import LinePlot from '../../plots/LinePlot.vue';
import { getGreyWindow } from '../../slice/grey-window';
import SliceView from '../../slice/SliceView.vue';
import { getViewLink } from '../../slice/view-link';
import type { MotionCorrection } from './projection-study';

const props = defineProps<{ correction: MotionCorrection }>();

const ROWS = [
  { orientation: 'axial', title: 'Shift', unit: 'mm', first: 0 },
  { orientation: 'coronal', title: 'Turn', unit: '°', first: 3 },
] as const;

const curves = computed(() =>
  POSE_NAMES.map((name, i) => ({ name, y: props.correction.motion.poses.map((pose) => pose[i]) })),
);
const volumes = computed(() => ({
  Before: props.correction.before,
  After: props.correction.after,
}));
</script>

<template>
  <template v-for="{ orientation, title, unit, first } in ROWS" :key="title">
    <SliceView
      v-for="(volume, subtitle) in volumes"
      :key="subtitle"
      :volume
      :orientation
      :subtitle
      :link="getViewLink(correction.after)"
      :window="getGreyWindow(correction.after)"
    />
    <ViewPane :title :subtitle="`(${unit})`" padded>
      <LinePlot :series="curves.slice(first, first + 3)" x-label="View" />
    </ViewPane>
  </template>
</template>
