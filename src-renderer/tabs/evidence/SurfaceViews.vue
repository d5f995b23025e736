<!-- One round of surface matching, or its final fit: its rays, patches, radii and scores. -->
<script setup lang="ts">
import type { Evidence, PatchMatch, SearchRound } from '@shared/results/plane-result';
import { computed } from 'vue';
import { formatDecimal } from '../../controls/number-text';
import ViewPane from '../../controls/ViewPane.vue';
import LinePlot from '../../plots/LinePlot.vue';
import type { Series } from '../../plots/series';
import { createOrbit } from '../../scene/orbit';
import type { SceneItem } from '../../scene/scene-item';
import EvidenceScene from './EvidenceScene.vue';
import GapMap from './GapMap.vue';
import { METHOD_STYLES, PATCH_COLOURS } from './methods';
import ScoreMap from './ScoreMap.vue';
import { getIncludedRadii, createPatchItems, createRayItems } from './surface-items';

const { evidence, round, head } = defineProps<{
  evidence: Required<Evidence>;
  round: SearchRound | PatchMatch;
  rayStepDeg: number;
  head: readonly SceneItem[];
}>();

const SIDES = [
  ['source', 'Source'],
  ['target', 'Target'],
] as const;
/** In the head's longest half-length. */
const PLANE_SIZE = 2.3;

const orbit = createOrbit();
const rays = computed(() => createRayItems(evidence.surface));
const patches = computed((): SceneItem[] => {
  const { centroid } = evidence.surface;
  const sizeMm = PLANE_SIZE * Math.max(...evidence.pca.semiAxesMm);
  const { colour } = METHOD_STYLES.surface;
  return [
    ...head,
    ...SIDES.flatMap(([side]) =>
      createPatchItems(round[side], round.leftOut, centroid, PATCH_COLOURS[side]),
    ),
    { kind: 'plane', plane: round.plane, sizeMm, colour, opacity: 0.1 },
  ];
});

/** NaN separates the rows of a patch, and replaces the excluded rays. */
const radii = computed(() =>
  SIDES.map(([side, name]): Series => {
    const { columns } = round[side];
    const radiiMm = getIncludedRadii(round, side);
    const byRow = (values: readonly number[], gap?: number): number[] =>
      values.flatMap((value, index) => ((index + 1) % columns ? value : [value, gap ?? value]));
    const numbers = radiiMm.map((_, index) => index + 1);
    return { name, x: byRow(numbers), y: byRow(radiiMm, NaN), colour: PATCH_COLOURS[side] };
  }),
);
</script>

<template>
  <EvidenceScene title="Rays from the centroid" :items="rays" :pca="evidence.pca" :orbit />
  <EvidenceScene title="Source and target patches" :items="patches" :pca="evidence.pca" :orbit />
  <ViewPane title="Radii" :subtitle="`correlation ${formatDecimal(round.correlation, 4)}`" padded>
    <LinePlot :series="radii" x-label="Ray, row by row upwards" y-label="Radius, mm" />
  </ViewPane>
  <ScoreMap
    v-if="'candidates' in round"
    title="Target directions"
    value-label="Correlation"
    :candidates="round.candidates"
    :chosen="round.target.centre"
  />
  <GapMap v-else :match="round" :ray-step-deg />
</template>
