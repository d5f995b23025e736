import type { Affine } from '@shared/geometry/affine';
import { clamp } from '@shared/geometry/vector';
import { runKernel } from '../../kernels/parallel';
import type { Scratch } from '../../kernels/scratch';
import { BRAIN } from './anatomy';
import { eraseClots } from './blood';
import { CELL_COUNT, blurCellsWeighted, getCellsInside } from './cells';
import { OFFSET_COUNT, computeMirrorScores, getOffsetMm } from './mirror-scores';
import { aggregatePathScores } from './semi-global';
import { locateSeptum, type Septum } from './septum';
import { LAYER_MM, type MidlineSlab } from './slab';

/** The cost of a step of one layer between neighbouring cells. More would flatten a large shift. */
const STEP_PENALTY = 0.04;
const SMOOTHING_MM = 2;
/** Between the frontal horns, offsets this far from the located septum are penalised. */
const SEPTUM_TOLERANCE_MM = 1.5;
/** An offset whose path score is this much below the best has a negligible probability. */
const NEGLIGIBLE_SCORE_GAP = 8;

/** The surface between the hemispheres. */
export interface MidlineSurface {
  /** From the template's y and z, with x in a typical adult's millimetres right of the initial plane. */
  readonly worldFromTemplate: Affine<'aligned', 'world'>;
  /** The surface's x in each cell. */
  readonly offsetsMm: Float32Array;
}

/** Its arrays have one value for each cell, which is meaningful only in `brainCells`. */
export interface MidlineTrace {
  /** The cells of the brain that the scan covers, in ascending order. */
  readonly brainCells: readonly number[];
  readonly offsetsMm: Float32Array;
  /** The mirror score on the surface, from 0 to 1. */
  readonly support: Float32Array;
  /** The variance of the offset, with the path scores as log probabilities. */
  readonly variancesMm2: Float32Array;
  readonly septum: Septum;
}

function findMaxIndex(values: Float32Array, first: number, last: number): number {
  let best = first;
  for (let i = first + 1; i <= last; i++) if (values[i] > values[best]) best = i;
  return best;
}

/** The distance from `index` to the vertex of the parabola through it and its two neighbours. */
function interpolatePeak(values: Float32Array, index: number): number {
  const curvature = 2 * values[index] - values[index - 1] - values[index + 1];
  if (curvature <= 0) return 0;
  return clamp((values[index + 1] - values[index - 1]) / (2 * curvature), -1, 1);
}

/** 1 where the located septum replaces the traced surface, with a transition at the region's border. */
const getSeptumWeight = ({ hornWeights }: Septum, cell: number): number =>
  Math.min(1, 2 * hornWeights[cell]);

/** Makes the paths pass through the septum, and removes all scores outside the brain. */
function constrainScores(
  scores: Float32Array,
  brainCells: readonly number[],
  septum: Septum,
): void {
  let outsideCell = 0;
  for (const cell of [...brainCells, CELL_COUNT]) {
    if (cell > outsideCell) scores.fill(0, outsideCell * OFFSET_COUNT, cell * OFFSET_COUNT);
    outsideCell = cell + 1;
  }
  for (const cell of septum.cells) {
    const first = cell * OFFSET_COUNT;
    const weight = getSeptumWeight(septum, cell);
    for (let offset = 0; weight > 0 && offset < OFFSET_COUNT; offset++) {
      const distance = (getOffsetMm(offset) - septum.offsetsMm[cell]) / SEPTUM_TOLERANCE_MM;
      scores[first + offset] -= weight * (1 - Math.exp(-0.5 * distance ** 2));
    }
  }
}

/** The smooth surface through the septum about which the slab is most symmetric. */
export function traceMidlineSurface(scratch: Scratch, slab: MidlineSlab): MidlineTrace {
  const brainCells = getCellsInside(BRAIN).filter((cell) => slab.covered[cell]);
  const scores = computeMirrorScores(
    scratch,
    slab.isCt ? eraseClots(scratch, slab) : slab.image,
    brainCells,
  );
  const septum = locateSeptum(scratch, slab, scores);
  constrainScores(scores, brainCells, septum);
  const pathScores = aggregatePathScores(scratch, scores, OFFSET_COUNT, STEP_PENALTY).byteOffset;
  const summaries = scratch.allocate(Float32Array, 2 * brainCells.length);
  const cellList = scratch.copy(Int32Array, brainCells).byteOffset;
  const paths = [pathScores, OFFSET_COUNT, NEGLIGIBLE_SCORE_GAP] as const;
  runKernel('summarisePathScores', brainCells.length, cellList, ...paths, summaries.byteOffset);

  const peaksMm = new Float32Array(CELL_COUNT);
  const support = new Float32Array(CELL_COUNT);
  const weights = new Float32Array(CELL_COUNT);
  const variancesMm2 = new Float32Array(CELL_COUNT);
  brainCells.forEach((cell, index) => {
    const first = cell * OFFSET_COUNT;
    const best = first + summaries[2 * index];
    // The paths select the peak. Its position comes from the cell's own scores, without the penalty.
    const peak = findMaxIndex(scores, best - 1, best + 1);
    peaksMm[cell] = getOffsetMm(peak + interpolatePeak(scores, peak) - first);
    support[cell] = Math.max(0, scores[peak]);
    weights[cell] = support[cell] ** 2 + 1e-3;
    variancesMm2[cell] = summaries[2 * index + 1] * LAYER_MM ** 2;
  });
  const offsetsMm = blurCellsWeighted(peaksMm, weights, SMOOTHING_MM);
  for (const cell of septum.cells) {
    offsetsMm[cell] += getSeptumWeight(septum, cell) * (septum.offsetsMm[cell] - offsetsMm[cell]);
  }
  return { brainCells, offsetsMm, support, variancesMm2, septum };
}
