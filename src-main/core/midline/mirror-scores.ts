// Local mirror symmetry of the slab about each offset from the plane, for each cell.
import { runKernel } from '../../kernels/parallel';
import { withScratch, type Scratch } from '../../kernels/scratch';
import { median } from '../statistics';
import { computeGaussianWeights, convolveSeparably, smoothInPlace } from '../volume/smooth';
import { createVolume, type Image } from '../volume/volume';
import { CELL_COUNT, createLayerGrid } from './cells';
import { CENTRE_LAYER, LAYER_MM } from './slab';

/** Offsets on each side of the plane, a layer apart. */
export const MAX_OFFSET_LAYERS = 35;
export const OFFSET_COUNT = 2 * MAX_OFFSET_LAYERS + 1;

/** The distance right of the plane of the offset with this index. */
export const getOffsetMm = (index: number): number => (index - MAX_OFFSET_LAYERS) * LAYER_MM;

interface Scale {
  /** The two Gaussians of the band-pass across the plane. */
  readonly bandMm: readonly [number, number];
  readonly windowMm: number;
  readonly weight: number;
}

/** The narrow window localises a thin sheet. The wide one distinguishes it from adjacent gyri. */
const SCALES: readonly Scale[] = [
  { bandMm: [0.6, 3], windowMm: 3, weight: 0.5 },
  { bandMm: [1, 5], windowMm: 7, weight: 0.5 },
];
/** Neighbouring cells are pooled over this distance. More would blur a steep stretch of the surface. */
const POOLING_MM = 2.5;

/** The difference of two Gaussians, as one set of taps. */
function createBandPassWeights(bandMm: Scale['bandMm']): number[] {
  const [narrow, wide] = bandMm.map((mm) => computeGaussianWeights(mm / LAYER_MM));
  const margin = (wide.length - narrow.length) / 2;
  return wide.map((weight, tap) => (narrow[tap - margin] ?? 0) - weight);
}

/** The centre tap is paired with itself, so it has half weight. */
function createWindowWeights(windowMm: number): number[] {
  const taps =
    Math.min(CENTRE_LAYER - MAX_OFFSET_LAYERS, Math.round((2.5 * windowMm) / LAYER_MM)) + 1;
  return Array.from({ length: taps }, (_, tap) =>
    tap === 0 ? 0.5 : Math.exp(-0.5 * ((tap * LAYER_MM) / windowMm) ** 2),
  );
}

/**
 * Scores from −1 to 1 in `scratch`, with each cell's offsets in a row. `brain` lists the cells that
 * set the scale.
 */
export function computeMirrorScores(
  scratch: Scratch,
  slab: Image<'aligned'>,
  brain: readonly number[],
): Float32Array {
  const grid = createLayerGrid(OFFSET_COUNT, LAYER_MM);
  const scores = scratch.allocate(Float32Array, CELL_COUNT * OFFSET_COUNT).fill(0);
  withScratch(({ allocate, copy, getReadableAddress }) => {
    const [products, energies] = [0, 1].map(() => allocate(Float32Array, scores.length));
    const sums = [products.byteOffset, energies.byteOffset] as const;
    const values = getReadableAddress(slab.data);
    const band = allocate(Float32Array, slab.data.length).byteOffset;
    const layers = [band, CELL_COUNT, CENTRE_LAYER - MAX_OFFSET_LAYERS, OFFSET_COUNT] as const;
    for (const { bandMm, windowMm, weight } of SCALES) {
      convolveSeparably(slab, values, band, [[1], [1], createBandPassWeights(bandMm)]);
      const weights = copy(Float32Array, createWindowWeights(windowMm));
      const taps = [weights.byteOffset, weights.length] as const;
      runKernel('mirrorLayers', CELL_COUNT / 8, ...layers, ...taps, ...sums);
      for (const sum of [products, energies])
        smoothInPlace(createVolume(grid, sum), [POOLING_MM, POOLING_MM, 0]);
      // Adding the median energy to the denominator gives uniform regions a score near 0.
      const floor =
        median(brain.map((cell, i) => energies[(i % OFFSET_COUNT) * CELL_COUNT + cell])) || 1;
      const scoring = [CELL_COUNT, OFFSET_COUNT, floor, weight, scores.byteOffset] as const;
      runKernel('addMirrorScores', CELL_COUNT / 4, ...sums, ...scoring);
    }
  });
  return scores;
}
