<!-- For a slice view's slot: the findings' outlines, and a ring at the mirror position of an uncertain side. -->
<script setup lang="ts">
import type { AsymmetryResponse } from '@shared/api/asymmetry';
import { computed } from 'vue';
import MaskOutline from '../../slice/MaskOutline.vue';
import { useSliceGeometry } from '../../slice/slice-geometry';
import { COLOURS } from '../../theme/colours';

const { response } = defineProps<{ response: AsymmetryResponse }>();
const view = useSliceGeometry();

const mirrorRings = computed(() =>
  response.result.findings.flatMap(({ mirrorCentre, sideCertain, volumeMl }, index) => {
    const radiusMm = Math.cbrt((3000 * volumeMl) / (4 * Math.PI));
    if (sideCertain || Math.abs(view.value.depthMm(mirrorCentre)) > radiusMm) return [];
    const [cx, cy] = view.value.toScreen(mirrorCentre);
    return { label: `${index + 1}?`, cx, cy, r: radiusMm / view.value.mmPerPx };
  }),
);
</script>

<template>
  <g
    v-for="({ number }, index) in response.reviewedFindings"
    :key="index"
    :class="number ? 'finding' : 'dismissed-finding'"
  >
    <MaskOutline
      :volume="response.masks[index]"
      :colour="number ? COLOURS.red : COLOURS.purple"
      :label="number ? String(number) : 'dismissed'"
    />
  </g>
  <g v-for="{ label, cx, cy, r } in mirrorRings" :key="label" pointer-events="none">
    <circle :cx :cy :r fill="none" :stroke="COLOURS.text" stroke-dasharray="3 3" />
    <text class="image-text" :x="cx" :y="cy - r" dy="-0.4em" text-anchor="middle" font-weight="600">
      {{ label }}
    </text>
  </g>
</template>
