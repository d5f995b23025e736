<!-- Two views, with the lines in which the same planes through both sources meet them. -->
<script setup lang="ts">
import type { ViewPairComparison } from '@shared/api/cone-beam';
import { getGridCentre } from '@shared/geometry/grid';
import { createPlane, type Plane } from '@shared/geometry/plane';
import { scale, type Vec3 } from '@shared/geometry/vector';
import { reactive, shallowReactive } from 'vue';
import PlaneLine from '../../slice/PlaneLine.vue';
import type { ScreenAxes } from '../../slice/slice-geometry';
import SliceView from '../../slice/SliceView.vue';
import { PLANE_COLOURS } from './plane-colours';
import type { SelectedPair } from './projection-study';

const props = defineProps<{ pair: SelectedPair & ViewPairComparison }>();

const UPRIGHT: ScreenAxes = { right: [1, 0, 0], down: [0, 1, 0] };
const FLIPPED: ScreenAxes = { right: [-1, 0, 0], down: [0, 1, 0] };

const [first] = props.pair.images;
const centre = getGridCentre(first);
const link = shallowReactive({
  centre,
  crosshair: centre,
  fieldMm: Math.max(...first.shape),
  rulers: [],
});
const grey = reactive({ level: first.range[1] / 2, width: first.range[1] });

const isMirrored = (side: number): boolean => side === 1 && props.pair.kind === 'mirrored';
const asPlane = ([a, b, c]: Vec3): Plane =>
  createPlane(scale([a, b, 0], -c / (a * a + b * b)), [a, b, 0]);
</script>

<template>
  <SliceView
    v-for="(image, side) in pair.images"
    :key="side"
    :volume="image"
    :orientation="isMirrored(side) ? FLIPPED : UPRIGHT"
    :title="`View ${pair.views[side]}`"
    :subtitle="isMirrored(side) ? 'Mirrored' : 'Acquired'"
    :link
    :window="grey"
    bare
  >
    <PlaneLine
      v-for="({ lines }, index) in pair.evidence?.planes"
      :key="index"
      :plane="asPlane(lines[side])"
      :colour="PLANE_COLOURS[index]"
      faint
    />
  </SliceView>
</template>
