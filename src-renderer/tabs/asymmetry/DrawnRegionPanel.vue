<script setup lang="ts">
import type { RegionMeasure } from '@shared/results/asymmetry-result';
import { Eraser } from '@lucide/vue';
import { computed } from 'vue';
import AppButton from '../../controls/AppButton.vue';
import FactList from '../../controls/FactList.vue';
import { formatCompact, formatDecimal } from '../../controls/number-text';
import PanelSection from '../../controls/PanelSection.vue';
import SwitchField from '../../controls/SwitchField.vue';
import { useStudy } from '../../state/workspace';
import type { DrawnRegion } from './drawn-region';

const { region } = defineProps<{ region: DrawnRegion }>();
const isArmed = defineModel<boolean>({ required: true });

const unit = useStudy().scan.hounsfield ? ' HU' : '';

const formatMeasure = (
  name: string,
  { side, mean, deviation }: RegionMeasure,
): [string, string] => [
  `${name}, ${side}`,
  `${formatCompact(mean)} ± ${formatCompact(Number(deviation.toPrecision(2)))}${unit}`,
];
const facts = computed((): [string, string][] | undefined => {
  if (!region.measures) return undefined;
  const { drawn, mirrored, ratio, areaMm2 } = region.measures;
  return [
    formatMeasure('Drawn', drawn),
    formatMeasure('Mirrored', mirrored),
    ['Ratio', ratio === undefined ? 'none: a mean is not above 0' : formatDecimal(ratio, 2)],
    ['Area', `${formatDecimal(areaMm2, 0)} mm²`],
  ];
});
</script>

<template>
  <PanelSection title="Mirrored region">
    <template #actions>
      <AppButton
        kind="quiet"
        :icon="Eraser"
        label="Clear the region"
        :disabled="region.outline.length === 0"
        @click="region.clear"
      />
    </template>
    <SwitchField v-model="isArmed" label="Drag draws a region" />
    <FactList v-if="facts" :facts />
    <p v-if="region.measures?.crossesPlane" class="hint">
      The region crosses the plane, so it overlaps its mirror image.
    </p>
    <p v-if="region.task.error" class="hint" role="alert">{{ region.task.error }}</p>
  </PanelSection>
</template>
