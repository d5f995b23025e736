<script setup lang="ts">
import type { BodyMeasurements } from '@shared/results/body-result';
import { computed } from 'vue';
import FactList from '../../controls/FactList.vue';
import { formatCompact, formatDecimal } from '../../controls/number-text';
import PanelSection from '../../controls/PanelSection.vue';
import VerdictCard from '../../controls/VerdictCard.vue';

const props = defineProps<{ measurements: BodyMeasurements }>();

const facts = computed(() => {
  const { volumeMm3, areaMm2, extentsMm, centre, rotation, meanValue } = props.measurements;
  const angles = [rotation.yaw, rotation.roll, rotation.pitch];
  return [
    ['Volume', `${formatDecimal(volumeMm3, 0)} mm³`],
    ['Area', `${formatDecimal(areaMm2, 0)} mm²`],
    ['Extents', `${extentsMm.map((mm) => formatDecimal(mm)).join(' × ')} mm`],
    ['Centre (RAS)', `${centre.map((mm) => formatDecimal(mm)).join(', ')} mm`],
    ['Yaw, roll, pitch', angles.map((deg) => `${formatDecimal(deg)}°`).join(', ')],
    ['Mean value', formatCompact(meanValue)],
  ] as const;
});
</script>

<template>
  <PanelSection title="Measurements">
    <FactList :facts />
    <slot />
    <VerdictCard :quality="measurements.quality" />
  </PanelSection>
</template>
