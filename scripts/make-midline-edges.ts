// Remakes the template's edges: node scripts/run-typescript.mjs scripts/make-midline-edges.ts
import { writeFileSync } from 'node:fs';
import { transformPoint, createAffine } from '@shared/geometry/affine';
import { unravelIndex } from '@shared/geometry/grid';
import { computeEdgeField } from '../src-main/core/midline/edge-field';
import { createSeededRandom } from '../src-main/core/random';
import { computeDepthInMask } from '../src-main/core/volume/morphology';
import { smooth } from '../src-main/core/volume/smooth';
import { thresholdImage, createVolume, toImage, type Image } from '../src-main/core/volume/volume';
import { loadTemplate } from '../src-main/io/shipped/template';

/** Removes the edges of gyri, which differ between heads. */
const BLUR_MM = 3;
/** The template is this much wider than a typical head. */
const WIDTH_RATIO = 1.06;
/**
 * Skull and scalp are parallel to the brain's outline, and could be matched to it. A brain has no
 * such edge at this depth, so the template has negative edges there, which penalise that match.
 */
const NEGATIVE_EDGE_DEPTH_MM = 12;
const EDGE_COUNT = 1200;
const NEGATIVE_EDGE_COUNT = 450;

const { uniform } = createSeededRandom(1);
const shuffle = <T>(items: readonly T[]): T[] =>
  items
    .map((item) => ({ item, order: uniform() }))
    .sort((a, b) => a.order - b.order)
    .map(({ item }) => item);

/** A random half of the strongest edges, each as its section, y, z and two signed directions. */
function selectEdges(image: Image, count: number, sign: number): number[][] {
  const widen = createAffine<'aligned', 'world'>([WIDTH_RATIO, 0, 0], [0, 1, 0], [0, 0, 1]);
  const { channels: field } = computeEdgeField(image, widen, [0, -18.5, 10.5], [0, 255]);
  const [cosines, sines] = field.map((channel) => smooth(channel, [BLUR_MM, BLUR_MM, 0]).data);
  const ranked = Array.from(cosines, (cosine, i) => {
    const voxel = unravelIndex(field[0], i);
    const [, y, z] = transformPoint(field[0].affine, voxel);
    const strength = Math.hypot(cosine, sines[i]);
    const parts = [cosine, sines[i]].map((part) => Math.round((10 * sign * part) / strength) / 10);
    return { strength, edge: [voxel[2], y, z, ...parts] };
  }).sort((a, b) => b.strength - a.strength);
  return shuffle(ranked.slice(0, 2 * count).map(({ edge }) => edge)).slice(0, count);
}

async function main(): Promise<void> {
  const { image, brain } = await loadTemplate();
  const stripped = createVolume(
    image,
    image.data.map((value, i) => value * brain.data[i]),
  );
  const core = toImage(thresholdImage(computeDepthInMask(brain), NEGATIVE_EDGE_DEPTH_MM));
  const negativeEdges = selectEdges(core, NEGATIVE_EDGE_COUNT, -1);
  const edges = shuffle([
    ...selectEdges(stripped, EDGE_COUNT, 1),
    ...negativeEdges.filter(([, , z]) => z > 0),
  ]);
  writeFileSync('src-main/core/midline/template-edges.json', JSON.stringify(edges.flat()) + '\n');
}

void main();
