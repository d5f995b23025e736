// Evidence that the septum pellucidum lies at each offset of each cell. Mirror symmetry alone is not
// enough, because mass effect makes the frontal horns unequal and each is symmetric about its own
// centre. The septum is therefore also detected as a ridge: a thin sheet with fluid on both sides.
import { runKernel } from '../../kernels/parallel';
import type { Scratch } from '../../kernels/scratch';
import { percentile } from '../statistics';
import { LATERAL_VENTRICLES } from './anatomy';
import { CELL_COLUMN_COUNT, CELL_COUNT } from './cells';
import { OFFSET_COUNT } from './mirror-scores';
import { LAYER_COUNT, LAYER_MM, sampleSlabValues, type MidlineSlab } from './slab';

/** In CT, fluid starts this far below the brain's median, which excludes white matter. */
const CT_DARK_MARGIN_HU = 4;
/** Blood starts this far above the brain's median, which excludes grey matter. */
const CT_BRIGHT_MARGIN_HU = 10;
/** Fixed, because ventricles that are compressed to slits never reach the density of fluid. */
const CT_CONTRAST_HU = 20;
/** In MR, the contrast is a fraction of this percentile of |value − brain| near the ventricles. */
const MR_CONTRAST_PERCENTILE = 0.97;
const MR_CONTRAST_FRACTION = 0.8;
const MR_MARGIN_FRACTION = 0.15;
/** Limits the contribution of a very dark or bright sample, in units of the contrast. */
const MAX_LEVEL = 1.2;
/** The weight of each of a cell's four neighbours, for noise reduction. */
const NEIGHBOUR_WEIGHT = 0.15;

/** A wider dark region is an infarct or oedema, and a wider clot is a haematoma, not a ventricle. */
const MAX_FLUID_WIDTH_MM = 24;
const MAX_CLOT_WIDTH_MM = 18;
/** Fluid counts up to this distance from a ridge, with a weight that decays exponentially. */
const RIDGE_REACH_LAYERS = 12;
const RIDGE_DECAY_MM = 5;
/** Intraventricular blood counts as this much fluid. */
const CLOT_AS_FLUID = 0.6;
/** Ridges beside blood count less, because every border between blood and fluid forms one. */
const CLOT_RIDGE_WEIGHT = 0.8;
/** The half-width of a cavum septi pellucidi. Its centre must score above either of its two walls. */
const MIN_CAVUM_LAYERS = 2;
const MAX_CAVUM_LAYERS = 7;
const CAVUM_WEIGHT = 1.4;

/** Each array has one row of `OFFSET_COUNT` values, from 0 to about 1, for each requested cell. */
export interface SeptumEvidence {
  readonly ridge: Float32Array;
  /** How much the sample differs from brain. */
  readonly fluid: Float32Array;
  /** How much it is like fresh blood. It is 0 in MR. */
  readonly blood: Float32Array;
}

interface IntensityModel {
  readonly darkBelow: number;
  readonly brightAbove: number;
  readonly contrast: number;
}

function estimateIntensityModel({ image, isCt, brainLevel: brain }: MidlineSlab): IntensityModel {
  if (isCt) {
    return {
      darkBelow: brain - CT_DARK_MARGIN_HU,
      brightAbove: brain + CT_BRIGHT_MARGIN_HU,
      contrast: CT_CONTRAST_HU,
    };
  }
  const differences = sampleSlabValues(image.data, LATERAL_VENTRICLES, 30).map((value) =>
    Math.abs(value - brain),
  );
  const contrast = MR_CONTRAST_FRACTION * percentile(differences, MR_CONTRAST_PERCENTILE) || 1;
  const margin = MR_MARGIN_FRACTION * contrast;
  return { darkBelow: brain - margin, brightAbove: brain + margin, contrast };
}

/**
 * In MR, fluid may be dark or bright, so both polarities are scored and the higher score is kept. The
 * result is in `scratch`.
 */
export function computeSeptumEvidence(
  scratch: Scratch,
  slab: MidlineSlab,
  cells: readonly number[],
): SeptumEvidence {
  const { isCt } = slab;
  const rowCount = cells.length;
  const { darkBelow, brightAbove, contrast } = estimateIntensityModel(slab);
  const allocateRows = (length: number): Float32Array =>
    scratch.allocate(Float32Array, rowCount * length).fill(0);
  const [dark, bright, buffer] = [0, 1, 2].map(() => allocateRows(LAYER_COUNT).byteOffset);
  const [ridge, plainRidge, fluid, blood] = [0, 1, 2, 3].map(() => allocateRows(OFFSET_COUNT));
  const cellList = scratch.copy(Int32Array, cells).byteOffset;
  const layers = [slab.image.data.byteOffset, CELL_COLUMN_COUNT, CELL_COUNT, LAYER_COUNT] as const;
  const levels = [NEIGHBOUR_WEIGHT, darkBelow, brightAbove, contrast, MAX_LEVEL] as const;
  runKernel('gatherContrastRows', rowCount, cellList, ...layers, ...levels, dark, bright);
  const mixProfiles = (
    [darkWeight, brightWeight]: readonly number[],
    maxValue: number,
    length: number,
    output: number,
  ): void => {
    const inputs = [dark, darkWeight, bright, brightWeight] as const;
    runKernel('mixRows', rowCount, ...inputs, maxValue, LAYER_COUNT, length, output);
  };
  mixProfiles([1, 1], 1, OFFSET_COUNT, fluid.byteOffset);
  if (isCt) mixProfiles([0, 1], Infinity, OFFSET_COUNT, blood.byteOffset);

  const removeWideRegions = (profiles: number, widthMm: number): void => {
    const radius = Math.round(widthMm / 2 / LAYER_MM);
    runKernel('applyRowTopHat', rowCount, profiles, LAYER_COUNT, radius, buffer);
  };
  removeWideRegions(dark, MAX_FLUID_WIDTH_MM);
  removeWideRegions(bright, isCt ? MAX_CLOT_WIDTH_MM : MAX_FLUID_WIDTH_MM);
  if (isCt) mixProfiles([1, CLOT_AS_FLUID], Infinity, LAYER_COUNT, bright);

  const addRidges = (profiles: number, weight: number): void => {
    const source = [profiles, LAYER_COUNT, OFFSET_COUNT] as const;
    const window = [RIDGE_REACH_LAYERS, Math.exp(-LAYER_MM / RIDGE_DECAY_MM), weight] as const;
    runKernel('scoreRowRidges', rowCount, ...source, ...window, plainRidge.byteOffset);
  };
  addRidges(dark, 1);
  addRidges(bright, isCt ? CLOT_RIDGE_WEIGHT : 1);
  const rows = [plainRidge.byteOffset, fluid.byteOffset, blood.byteOffset, OFFSET_COUNT] as const;
  const cavum = [MIN_CAVUM_LAYERS, MAX_CAVUM_LAYERS, CAVUM_WEIGHT] as const;
  runKernel('addCavumScores', rowCount, ...rows, ...cavum, ridge.byteOffset);
  return { ridge, fluid, blood };
}
