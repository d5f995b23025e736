<!-- The findings' outlines on two slices, above the region table. -->
<script setup lang="ts">
import { HOUNSFIELD_PER_PERCENT } from '@shared/results/asymmetry-result';
import { Download, RotateCcw } from '@lucide/vue';
import { computed, ref, watch } from 'vue';
import AppButton from '../../controls/AppButton.vue';
import PanelSection from '../../controls/PanelSection.vue';
import SegmentedControl from '../../controls/SegmentedControl.vue';
import SelectField from '../../controls/SelectField.vue';
import SliderField from '../../controls/SliderField.vue';
import StateMessage from '../../controls/StateMessage.vue';
import SwitchField from '../../controls/SwitchField.vue';
import TabLayout from '../../controls/TabLayout.vue';
import VerdictCard from '../../controls/VerdictCard.vue';
import ColourLegend from '../../plots/ColourLegend.vue';
import type { ColourLayer } from '../../slice/layers';
import MaskOutline from '../../slice/MaskOutline.vue';
import PlaneLine from '../../slice/PlaneLine.vue';
import SliceToolbar from '../../slice/SliceToolbar.vue';
import SliceView from '../../slice/SliceView.vue';
import { viewing } from '../../slice/viewing';
import { useShortcuts } from '../../state/shortcuts';
import { useStudy } from '../../state/workspace';
import { COLOUR_MAPS } from '../../theme/colours';
import { createUndoShortcuts } from '../../review/undo-shortcuts';
import SignOff from '../align/SignOff.vue';
import { createRegionMasks, SIDE_COLOURS } from './region-masks';
import { useRegions } from './region-state';
import RegionTable from './RegionTable.vue';
import { useAsymmetry } from './asymmetry-state';
import { useDrawnRegion } from './drawn-region';
import FindingList from './FindingList.vue';
import FindingOutlines from './FindingOutlines.vue';
import DrawnRegionOutlines from './DrawnRegionOutlines.vue';
import DrawnRegionPanel from './DrawnRegionPanel.vue';

/** Each shows both sides. */
const ORIENTATIONS = ['axial', 'coronal'] as const;
/** The threshold then falls where the colour map is already vivid. */
const RANGE_PER_THRESHOLD = 2.5;
/** A finding reaches out to a little more than this fraction of the threshold. */
const COLOURED_PER_THRESHOLD = 0.55;
const MEASURES = [
  { value: 'difference', label: 'Difference' },
  { value: 'index', label: 'Index' },
] as const;
const QUANTITIES = [
  { value: 'anatomy', label: 'Anatomy: CT or MR' },
  { value: 'activity', label: 'Activity: PET or SPECT' },
  { value: 'flow', label: 'Blood flow or volume' },
  { value: 'time', label: 'Time: Tmax, MTT or TTP' },
] as const;

const study = useStudy();
const state = useAsymmetry(study);
const regions = useRegions(study);
const region = useDrawnRegion(study);
/** Off at first, because its colour hides the tissue by which a reader judges an outline. */
const showsMap = ref(false);
/** In `unit`. It follows the slider while that is dragged. */
const threshold = ref(0);

const result = computed(() => state.response?.result);
const isUsable = computed(() => result.value && result.value.quality.verdict !== 'failed');
const quantity = computed(() => state.quantity ?? result.value?.quantity);
/** The map is in percent, and a CT is read in Hounsfield units. */
const unit = computed(() => (result.value?.thresholdHu === undefined ? '%' : 'HU'));
const unitsPerPercent = computed(() => (unit.value === 'HU' ? HOUNSFIELD_PER_PERCENT : 1));
const range = computed(() => {
  const end = Math.round(RANGE_PER_THRESHOLD * threshold.value);
  return [-end, end] as const;
});
const legend = computed(() =>
  result.value?.measure === 'index'
    ? 'lower · index, % · higher'
    : `darker · ${unit.value} · brighter`,
);
const layers = computed((): ColourLayer[] => {
  if (!state.response || !isUsable.value || !showsMap.value) return [];
  const style = {
    colourMap: COLOUR_MAPS.diverging,
    range: [
      range.value[0] / unitsPerPercent.value,
      range.value[1] / unitsPerPercent.value,
    ] as const,
    threshold: (COLOURED_PER_THRESHOLD * threshold.value) / unitsPerPercent.value,
  };
  return [{ kind: 'colour', volume: state.response.overlay, opacity: 0.6, ...style }];
});

const regionMasks = computed(() => {
  const labels = regions.response?.labels;
  return labels && regions.selectedName ? createRegionMasks(labels, regions.selectedName) : [];
});

function selectRegion(name: string | undefined): void {
  regions.selectedName = name;
  const point = regionMasks.value.find((mask) => mask.point)?.point;
  if (point) study.link.crosshair = point;
}

watch(result, (current, previous) => {
  if (!current) return;
  threshold.value = current.thresholdHu ?? current.thresholdPercent;
  if (!previous && current.findings.length > 0) study.link.crosshair = current.findings[0].centre;
});
watch(
  () => region.isArmed,
  (isArmed) => isArmed && (viewing.tool = 'crosshair'),
);
useShortcuts('Asymmetry', [
  { key: 'O', label: 'Show or hide the map', run: () => (showsMap.value = !showsMap.value) },
  { key: 'A', label: 'Accept', command: 'accept', run: () => study.review.decide('accepted') },
  { key: 'X', label: 'Reject', command: 'reject', run: () => study.review.decide('rejected') },
  ...createUndoShortcuts(study.review.undo, study.review.redo),
]);
</script>

<template>
  <TabLayout :columns="2" rows="minmax(0, 6fr) minmax(0, 5fr)">
    <template #toolbar><SliceToolbar :volume="study.volume" /></template>
    <SliceView
      v-for="orientation in ORIENTATIONS"
      :key="orientation"
      :volume="study.volume"
      :orientation
      :frame="study.alignedFromWorld"
      :layers
      :drags="region.isArmed"
      anatomical
      @drag="region.draw"
    >
      <PlaneLine :plane="study.plane" faint />
      <g v-for="{ side, volume } in regionMasks" :key="side" class="region" :data-side="side">
        <MaskOutline :volume :colour="SIDE_COLOURS[side]" :label="side === 'left' ? 'L' : 'R'"
      /></g>
      <FindingOutlines v-if="state.response" :response="state.response" />
      <DrawnRegionOutlines :outline="region.outline" :plane="study.plane" />
    </SliceView>
    <RegionTable :state="regions" @select="selectRegion" />

    <template #panel>
      <PanelSection v-if="quantity"
        ><SelectField
          :model-value="quantity"
          label="Values"
          :options="QUANTITIES"
          @update:model-value="state.quantity = $event"
      /></PanelSection>
      <PanelSection v-if="result && result.quality.verdict !== 'ok'">
        <VerdictCard :quality="result.quality" />
      </PanelSection>
      <template v-if="state.response && isUsable">
        <FindingList :response="state.response" :state />

        <PanelSection title="Map">
          <template #actions>
            <AppButton
              kind="quiet"
              :icon="RotateCcw"
              label="Back to the measured threshold"
              :disabled="state.thresholdPercent === undefined"
              @click="state.thresholdPercent = undefined"
            />
            <AppButton
              kind="quiet"
              :icon="Download"
              label="Save the map"
              @click="state.save('map')"
            />
          </template>
          <SwitchField v-model="showsMap" label="Colour overlay (O)" />
          <SegmentedControl
            v-if="unit !== 'HU'"
            :model-value="state.response.result.measure"
            label="Measure"
            :options="MEASURES"
            @update:model-value="state.measure = $event"
          />
          <ColourLegend :colour-map="COLOUR_MAPS.diverging" :range :label="legend" />
          <SliderField
            v-model="threshold"
            label="Threshold"
            :unit
            :min="Math.round(3 * unitsPerPercent)"
            :max="80 * unitsPerPercent"
            @commit="state.thresholdPercent = $event / unitsPerPercent"
          />
        </PanelSection>
      </template>
      <PanelSection v-else-if="!result">
        <StateMessage
          v-if="state.task.busy"
          kind="busy"
          :title="state.task.step"
          :fraction="state.task.fraction"
        />
        <StateMessage v-else title="No findings yet" :detail="state.task.error">
          <AppButton @click="state.measureFindings">Try again</AppButton>
        </StateMessage>
      </PanelSection>
      <DrawnRegionPanel v-model="region.isArmed" :region />
    </template>
    <template #footer><SignOff /></template>
  </TabLayout>
</template>
