// An exhaustive search for the septum as one sheet, over its offset, slopes and curvature. It pools
// the scores of several hundred cells, so no local structure can capture it, and the scores of the
// other offsets show how ambiguous the result is.
import { runKernel } from '../../kernels/parallel';
import { getKernelRuntime } from '../../kernels/runtime';
import { withScratch, type Scratch } from '../../kernels/scratch';
import { getCellY, getCellZ } from './cells';
import { MAX_OFFSET_LAYERS, OFFSET_COUNT, getOffsetMm } from './mirror-scores';
import { LAYER_MM } from './slab';

/** The centre of the septum between the frontal horns, in the template. */
const CENTRE_Y = 9;
const CENTRE_Z = 10;

const createSteps = (step: number): number[] =>
  Array.from({ length: 9 }, (_, index) => (index - 4) * step);
const SLOPES_Y = createSteps(0.075);
const SLOPES_Z = createSteps(0.1);
/** A displaced septum is bowed. The sag is its recession at these distances (y, z) from the centre. */
const SAGS_MM = createSteps(2.5);
const SAG_DISTANCES_MM = [36, 28];
/** The expected sag for each millimetre of offset. */
const SAG_PER_OFFSET = 0.45;
/** Each shape is tried at this many offsets, centred on the one that its sag implies. */
const OFFSETS_PER_SHAPE = 28;
/** Quadratic priors on the slopes, on an unexpected sag (per mm²) and on the offset (per mm²). */
const SLOPE_Y_PENALTY = 1;
const SLOPE_Z_PENALTY = 0.5;
const SAG_PENALTY = 0.001;
const OFFSET_PENALTY = 0.0001;
/** Zeros on each side of a cell's scores, which exceed the largest displacement of any shape. */
const ROW_PADDING = 64;
const ROW_LENGTH = OFFSET_COUNT + 2 * ROW_PADDING;
/** The floats of each shape of `sumSheetScores`. */
const SHAPE_LENGTH = 5;

/** Sheets near the best are averaged by a softmax, so the result varies continuously with the scan. */
const AVERAGING_TEMPERATURE = 0.02;
const AVERAGING_RADIUS_LAYERS = 3;
const NEGLIGIBLE_WEIGHT = 1e-4;
/** The softmax temperature for the ambiguity, as a fraction of the best score. */
const AMBIGUITY_TEMPERATURE = 0.07;
/** A sheet at any greater distance is an equally wrong alternative. */
const MAX_AMBIGUITY_MM = 6;

/** The coefficients of `getSheetTerms`, apart from the offset. */
type SheetShape = readonly [slopeY: number, slopeZ: number, sagMm: number];

export interface SeptumSheet {
  /** The standard deviation of the offset over all competing sheets. */
  readonly ambiguityMm: number;
  readonly offsetMm: number;
  readonly shape: readonly number[];
}

const SHAPES = SAGS_MM.flatMap((sagMm) =>
  SLOPES_Y.flatMap((slopeY) => SLOPES_Z.map((slopeZ): SheetShape => [slopeY, slopeZ, sagMm])),
);

/** The squared distance from the septum's centre, in units of the half-axes (y, z). */
export const getSquaredSeptumRadius = (cell: number, [halfY, halfZ]: readonly number[]): number =>
  ((getCellY(cell) - CENTRE_Y) / halfY) ** 2 + ((getCellZ(cell) - CENTRE_Z) / halfZ) ** 2;

const getSheetTerms = (cell: number): number[] => [
  getCellY(cell) - CENTRE_Y,
  getCellZ(cell) - CENTRE_Z,
  -getSquaredSeptumRadius(cell, SAG_DISTANCES_MM),
];

/** The index of the first offset at which a shape is tried. */
const getFirstOffset = (sagMm: number): number =>
  MAX_OFFSET_LAYERS + Math.round(sagMm / SAG_PER_OFFSET / LAYER_MM) - OFFSETS_PER_SHAPE / 2;

/** The prior costs of the offsets at which a sag is tried. */
const computeOffsetCosts = (sagMm: number): Float32Array =>
  new Float32Array(OFFSETS_PER_SHAPE).map((_, step) => {
    const offsetMm = getOffsetMm(getFirstOffset(sagMm) + step);
    return SAG_PENALTY * (SAG_PER_OFFSET * offsetMm - sagMm) ** 2 + OFFSET_PENALTY * offsetMm ** 2;
  });

/** The score of every shape at each of its offsets, with the priors, in `scratch`. */
function scoreSheets(
  scratch: Scratch,
  scores: Float32Array,
  cells: readonly number[],
  totalWeight: number,
): Float32Array {
  const sheetScores = scratch.allocate(Float32Array, SHAPES.length * OFFSETS_PER_SHAPE);
  const costsBySag = new Map(SAGS_MM.map((sagMm) => [sagMm, computeOffsetCosts(sagMm)]));
  const shapes = scratch.allocate(Float32Array, SHAPE_LENGTH * SHAPES.length);
  SHAPES.forEach(([slopeY, slopeZ, sagMm], index) => {
    const slopeCost = SLOPE_Y_PENALTY * slopeY ** 2 + SLOPE_Z_PENALTY * slopeZ ** 2;
    const firstOffset = ROW_PADDING + getFirstOffset(sagMm);
    const shape = [slopeY / LAYER_MM, slopeZ / LAYER_MM, sagMm / LAYER_MM, firstOffset, slopeCost];
    shapes.set(shape, index * SHAPE_LENGTH);
    sheetScores.set(costsBySag.get(sagMm)!, index * OFFSETS_PER_SHAPE);
  });
  const rows = scratch.allocate(Float32Array, cells.length * ROW_LENGTH).fill(0);
  for (let row = 0; row < cells.length; row++) {
    rows.set(
      scores.subarray(row * OFFSET_COUNT, (row + 1) * OFFSET_COUNT),
      row * ROW_LENGTH + ROW_PADDING,
    );
  }
  runKernel(
    'sumSheetScores',
    SHAPES.length,
    shapes.byteOffset,
    scratch.copy(Float32Array, cells.flatMap(getSheetTerms)).byteOffset,
    cells.length,
    rows.byteOffset,
    ROW_LENGTH,
    1 / totalWeight,
    sheetScores.byteOffset,
  );
  return sheetScores;
}

function findBestSheet(scratch: Scratch, sheetScores: Float32Array): SeptumSheet {
  const firstOffsets = SHAPES.map(([, , sagMm]) => getFirstOffset(sagMm));
  const bestByOffset = scratch.allocate(Float32Array, OFFSET_COUNT).fill(-Infinity);
  firstOffsets.forEach((firstOffset, index) =>
    getKernelRuntime().kernels.raiseMaxima(
      bestByOffset.byteOffset + firstOffset * Float32Array.BYTES_PER_ELEMENT,
      sheetScores.byteOffset + index * OFFSETS_PER_SHAPE * Float32Array.BYTES_PER_ELEMENT,
      OFFSETS_PER_SHAPE,
    ),
  );
  const score = Math.max(...bestByOffset);
  const bestOffset = bestByOffset.indexOf(score);

  const sums = [0, 0, 0, 0];
  let totalWeight = 0;
  const minScore = score + AVERAGING_TEMPERATURE * Math.log(NEGLIGIBLE_WEIGHT);
  firstOffsets.forEach((firstOffset, index) => {
    const first = Math.max(firstOffset, bestOffset - AVERAGING_RADIUS_LAYERS);
    const last = Math.min(
      firstOffset + OFFSETS_PER_SHAPE - 1,
      bestOffset + AVERAGING_RADIUS_LAYERS,
    );
    for (let offset = first; offset <= last; offset++) {
      const sheetScore = sheetScores[index * OFFSETS_PER_SHAPE + offset - firstOffset];
      if (sheetScore < minScore) continue;
      const weight = Math.exp((sheetScore - score) / AVERAGING_TEMPERATURE);
      sums[0] += weight * getOffsetMm(offset);
      for (let term = 0; term < 3; term++) sums[term + 1] += weight * SHAPES[index][term];
      totalWeight += weight;
    }
  });
  const [offsetMm, ...shape] = sums.map((sum) => sum / totalWeight);

  const temperature = AMBIGUITY_TEMPERATURE * Math.max(score, AVERAGING_TEMPERATURE);
  let squaredSum = 0;
  let probabilitySum = 0;
  bestByOffset.forEach((otherScore, offset) => {
    const probability = Math.exp((otherScore - score) / temperature);
    const distanceMm = Math.min(MAX_AMBIGUITY_MM, Math.abs(getOffsetMm(offset) - offsetMm));
    squaredSum += probability * distanceMm ** 2;
    probabilitySum += probability;
  });
  return { offsetMm, shape, ambiguityMm: Math.sqrt(squaredSum / probabilitySum) };
}

/** `scores` has one row of `OFFSET_COUNT` values for each of `cells`, and is divided by `totalWeight`. */
export function searchSeptumSheet(
  scores: Float32Array,
  cells: readonly number[],
  totalWeight: number,
): SeptumSheet {
  return withScratch((scratch) =>
    findBestSheet(scratch, scoreSheets(scratch, scores, cells, totalWeight)),
  );
}

export const evaluateSheet = ({ offsetMm, shape }: SeptumSheet, cell: number): number =>
  getSheetTerms(cell).reduce((sum, term, i) => sum + term * shape[i], offsetMm);
