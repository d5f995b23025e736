<script setup lang="ts">
import type { OpenedProjections } from '@shared/api/cone-beam';
import { getPlaneOffsetMm } from '@shared/geometry/plane';
import { computed } from 'vue';
import FactList from '../../controls/FactList.vue';
import { formatDecimal } from '../../controls/number-text';
import PanelSection from '../../controls/PanelSection.vue';
import SegmentedControl from '../../controls/SegmentedControl.vue';
import SliderField from '../../controls/SliderField.vue';
import VerdictCard from '../../controls/VerdictCard.vue';
import type { SelectedPair } from './projection-study';
import WarningList from './WarningList.vue';

const props = defineProps<{ found: OpenedProjections }>();
const chosen = defineModel<SelectedPair>({ required: true });

const KINDS = [
  { value: 'acquired', label: 'Acquired' },
  { value: 'mirrored', label: 'Mirrored' },
] as const;

const facts = computed(() => {
  const { views, detector, arcDeg, plane, uncertaintyDeg, xTrajectory, quality } = props.found;
  const scan = [
    'Views',
    `${views} of ${detector.join('×')}, ${formatDecimal(arcDeg, 0)}°`,
  ] as const;
  if (quality.verdict === 'failed') return [scan];
  return [
    scan,
    ['Normal', plane.normal.map((part) => formatDecimal(part, 3)).join(', ')],
    ['Offset', `${formatDecimal(getPlaneOffsetMm(plane), 2)} mm`],
    ['Uncertainty', `${formatDecimal(uncertaintyDeg, 2)}°`],
    ['X-trajectory', `${formatDecimal(xTrajectory.angleDeg, 1)}°`],
  ] as const;
});

function setView(side: number, view: number): void {
  const [first, second] = chosen.value.views;
  chosen.value = { ...chosen.value, views: side === 0 ? [view, second] : [first, view] };
}
</script>

<template>
  <PanelSection>
    <VerdictCard :quality="found.quality" />
    <FactList :facts />
  </PanelSection>
  <WarningList :warnings="found.warnings" />
  <PanelSection title="Pair">
    <SliderField
      v-for="(label, side) in ['First view', 'Second view']"
      :key="label"
      :label
      :min="0"
      :max="found.views - 1"
      :model-value="chosen.views[side]"
      @update:model-value="setView(side, $event)"
    />
    <SegmentedControl
      label="The second view is"
      :options="KINDS"
      :model-value="chosen.kind"
      @update:model-value="chosen = { ...chosen, kind: $event }"
    />
    <p class="hint">
      Both views measure the planes through their two sources, so their curves should agree. Click
      the grid to choose a pair.
    </p>
  </PanelSection>
</template>
