<!-- Several series of the study in the same straightened sections, each in its own grey window. -->
<script setup lang="ts">
import { capitalise } from '@shared/capitalise';
import type { Affine } from '@shared/geometry/affine';
import type { Plane } from '@shared/geometry/plane';
import type { Orientation } from '@shared/scans/series';
import { computed } from 'vue';
import PlaneLine from '../../slice/PlaneLine.vue';
import SliceView from '../../slice/SliceView.vue';
import { formatSeriesLabel } from '../../state/series-list';
import { useStudy } from '../../state/workspace';

const props = defineProps<{
  orientations: readonly Orientation[];
  frame?: Affine;
  plane?: Plane;
}>();

const study = useStudy();
const { layout } = study;

const panes = computed(() =>
  layout.scans.map((scan) => {
    const transform = study.getCorrection(scan.id);
    const { moved, movedMm = 0 } = study.membership.checks.get(scan.id) ?? {};
    const caption = moved && !transform ? `Moved ${Number(movedMm.toPrecision(2))} mm` : undefined;
    return { scan, transform, caption, layers: layout.getLayers(scan, true) };
  }),
);

const formatSubtitle = (orientation: Orientation): string =>
  capitalise(orientation) + (props.frame ? ' straightened' : ' as scanned');
</script>

<template>
  <template v-for="orientation in orientations" :key="orientation">
    <SliceView
      v-for="{ scan, transform, caption, layers } in panes"
      :key="scan.id"
      :class="['series-pane', { active: scan === layout.active }]"
      :title="formatSeriesLabel(scan.id)"
      :subtitle="formatSubtitle(orientation)"
      :volume="scan.volume"
      :anatomical="!!frame"
      v-bind="{ orientation, frame, transform, layers, caption }"
      @pointerdown.capture="layout.active = scan"
      @focus="layout.active = scan"
    >
      <PlaneLine v-if="plane && orientation !== 'sagittal'" :plane faint />
    </SliceView>
  </template>
</template>

<style scoped>
.series-pane.active {
  border-color: #5cb3ff88;
}
/* A long name must not run into the letter at the top. */
.series-pane :deep(h2) {
  max-width: calc(50% - 0.6rem);
}
</style>
