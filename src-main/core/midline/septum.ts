// Locates the septum pellucidum between the frontal horns, from mirror symmetry and ridge evidence.
import { runKernel } from '../../kernels/parallel';
import type { Scratch } from '../../kernels/scratch';
import { CELL_COUNT, blurCellsWeighted } from './cells';
import { MAX_OFFSET_LAYERS, OFFSET_COUNT, getOffsetMm } from './mirror-scores';
import { computeSeptumEvidence, type SeptumEvidence } from './septum-evidence';
import { evaluateSheet, getSquaredSeptumRadius, searchSeptumSheet } from './septum-sheet';
import { CENTRE_LAYER, LAYER_MM, type MidlineSlab } from './slab';

/** Half-axes (y, z) of the region in which ridges count. It excludes the third ventricle. */
const HORNS_HALF_AXES_MM = [22, 15];
/** Mirror symmetry counts in a wider region, with the third ventricle and the adjacent fissure. */
const CONTEXT_HALF_AXES_MM = [40, 28];

/** The weights of the evidence, relative to the mirror score. */
const RIDGE_WEIGHT = 5;
const BLOOD_PENALTY = 1;

interface FluidWeights {
  /** A ventricle is symmetric about its own centre, so the mirror score in fluid is reduced by this. */
  readonly mirrorDiscount: number;
  /** The weight of a negative mirror score. The medial wall of a dilated ventricle has one. */
  readonly asymmetryWeight: number;
  /** The weight of a sample that has fluid `WALL_LAYERS` away, and is not fluid itself. */
  readonly wallWeight: number;
}

/** A thin septum may be as dark as the fluid beside it, so symmetry in fluid still counts. */
const TWO_HORNS: FluidWeights = { mirrorDiscount: 0.6, asymmetryWeight: 0.5, wallWeight: 0 };
/** Without a ridge, one horn is probably effaced, and the septum is a wall of the other. */
const ONE_HORN: FluidWeights = { mirrorDiscount: 1, asymmetryWeight: 0, wallWeight: 0.4 };
const WALL_LAYERS = 3;

/** Noise alone gives a contrast of up to this, so below it there is no evidence of a second horn. */
const MAX_ONE_HORN_CONTRAST = 0.05;
/** Wider voxels show no ridge even between two normal horns. */
const MAX_RESOLVING_VOXEL_MM = 3;
/** Below this contrast, the septum is too faint to rely on. */
export const MIN_SEPTUM_CONTRAST = 0.08;
/** The added standard error of an invisible septum. It is halved at `MIN_SEPTUM_CONTRAST`. */
const INVISIBLE_ERROR_MM = 2;
/** Each cell moves from the sheet to the nearby peak of its own scores, and these moves are smoothed. */
const REFINEMENT_SIGMA_MM = 1.5;
const REFINEMENT_LAYERS = (3 * REFINEMENT_SIGMA_MM) / LAYER_MM;
const REFINEMENT_SMOOTHING_MM = 3.5;

export interface Septum {
  /** The covered cells of the search region. The other arrays are indexed by cell. */
  readonly cells: readonly number[];
  readonly offsetsMm: Float32Array;
  /** 1 between the frontal horns, falling to 0 at the border of their region. */
  readonly hornWeights: Float32Array;
  /** The ridge score on the sheet, times `hornWeights`. */
  readonly visibility: Float32Array;
  /** The mean ridge score between the horns. */
  readonly contrast: number;
  /** The standard deviation of the offset over all competing sheets. */
  readonly ambiguityMm: number;
  /** The standard error of the offset, from the ambiguity and the contrast. */
  readonly errorMm: number;
  /** The fraction of the sheet between the horns that was masked as an artefact. */
  readonly artefactFraction: number;
}

interface SeptumRegion extends Pick<Septum, 'cells' | 'hornWeights'> {
  /** The first rows of `cells` are between the horns, and only they have evidence. */
  readonly hornCellCount: number;
  readonly evidence: SeptumEvidence;
}

const getContextWeight = (cell: number): number =>
  1 - getSquaredSeptumRadius(cell, CONTEXT_HALF_AXES_MM);

function createSeptumRegion(scratch: Scratch, slab: MidlineSlab): SeptumRegion {
  const hornCells: number[] = [];
  const contextCells: number[] = [];
  const hornWeights = new Float32Array(CELL_COUNT);
  for (let cell = 0; cell < CELL_COUNT; cell++) {
    if (!slab.covered[cell] || getContextWeight(cell) <= 0) continue;
    hornWeights[cell] = Math.max(0, 1 - getSquaredSeptumRadius(cell, HORNS_HALF_AXES_MM) ** 2);
    (hornWeights[cell] > 0 ? hornCells : contextCells).push(cell);
  }
  return {
    cells: [...hornCells, ...contextCells],
    hornWeights,
    hornCellCount: hornCells.length,
    evidence: computeSeptumEvidence(scratch, slab, hornCells),
  };
}

/** One row of `OFFSET_COUNT` scores for each cell of the region. */
function combineScores(
  scratch: Scratch,
  { cells, hornWeights, hornCellCount, evidence: { ridge, fluid, blood } }: SeptumRegion,
  mirrorScores: Float32Array,
  { mirrorDiscount, asymmetryWeight, wallWeight }: FluidWeights,
): Float32Array {
  const scores = scratch.allocate(Float32Array, cells.length * OFFSET_COUNT);
  const cellWeights = cells.flatMap((cell) => [getContextWeight(cell), hornWeights[cell]]);
  runKernel(
    'combineSeptumScores',
    cells.length,
    scratch.copy(Int32Array, cells).byteOffset,
    scratch.copy(Float32Array, cellWeights).byteOffset,
    scratch.getReadableAddress(mirrorScores),
    OFFSET_COUNT,
    asymmetryWeight,
    hornCellCount,
    ridge.byteOffset,
    RIDGE_WEIGHT,
    blood.byteOffset,
    BLOOD_PENALTY,
    fluid.byteOffset,
    mirrorDiscount,
    WALL_LAYERS,
    wallWeight,
    scores.byteOffset,
  );
  return scores;
}

function fitSeptum(slab: MidlineSlab, region: SeptumRegion, scores: Float32Array): Septum {
  const { cells, hornWeights, hornCellCount, evidence } = region;
  const sumCells = (getValue: (cell: number) => number): number =>
    cells.reduce((sum, cell) => sum + getValue(cell), 0);
  const sheet = searchSeptumSheet(scores, cells, sumCells(getContextWeight) || 1);

  const offsetsMm = new Float32Array(CELL_COUNT);
  const correctionsMm = new Float32Array(CELL_COUNT);
  const correctionWeights = new Float32Array(CELL_COUNT);
  const visibility = new Float32Array(CELL_COUNT);
  cells.forEach((cell, row) => {
    offsetsMm[cell] = evaluateSheet(sheet, cell);
    let totalWeight = 1e-9;
    const centre = MAX_OFFSET_LAYERS + offsetsMm[cell] / LAYER_MM;
    const last = Math.min(OFFSET_COUNT - 1, centre + REFINEMENT_LAYERS);
    for (
      let offset = Math.max(0, Math.ceil(centre - REFINEMENT_LAYERS));
      offset <= last;
      offset++
    ) {
      const index = row * OFFSET_COUNT + offset;
      const distanceMm = getOffsetMm(offset) - offsetsMm[cell];
      if (scores[index] <= 0) continue;
      const weight = Math.exp(-0.5 * (distanceMm / REFINEMENT_SIGMA_MM) ** 2) * scores[index] ** 3;
      totalWeight += weight;
      correctionsMm[cell] += weight * distanceMm;
      if (row < hornCellCount) visibility[cell] += weight * evidence.ridge[index];
    }
    correctionsMm[cell] /= totalWeight;
    correctionWeights[cell] = Math.cbrt(totalWeight);
    visibility[cell] *= hornWeights[cell] / totalWeight;
  });
  const smoothedMm = blurCellsWeighted(correctionsMm, correctionWeights, REFINEMENT_SMOOTHING_MM);
  for (const cell of cells) offsetsMm[cell] += smoothedMm[cell];

  const hornWeight = sumCells((cell) => hornWeights[cell]) || 1;
  const artefactWeight = sumCells((cell) => {
    const layer = CENTRE_LAYER + Math.round(offsetsMm[cell] / LAYER_MM);
    return slab.artefacts?.[layer * CELL_COUNT + cell] ? hornWeights[cell] : 0;
  });
  const contrast = sumCells((cell) => visibility[cell]) / hornWeight;
  const invisibilityMm = INVISIBLE_ERROR_MM / (1 + (contrast / MIN_SEPTUM_CONTRAST) ** 4);
  return {
    cells,
    offsetsMm,
    hornWeights,
    visibility,
    contrast,
    ambiguityMm: sheet.ambiguityMm,
    errorMm: Math.hypot(sheet.ambiguityMm, invisibilityMm),
    artefactFraction: artefactWeight / hornWeight,
  };
}

export function locateSeptum(
  scratch: Scratch,
  slab: MidlineSlab,
  mirrorScores: Float32Array,
): Septum {
  const region = createSeptumRegion(scratch, slab);
  const fit = (weights: FluidWeights): Septum =>
    fitSeptum(slab, region, combineScores(scratch, region, mirrorScores, weights));
  const between = fit(TWO_HORNS);
  const isResolvable = slab.voxelWidthMm <= MAX_RESOLVING_VOXEL_MM;
  if (between.contrast >= MAX_ONE_HORN_CONTRAST || !isResolvable) return between;
  const beside = fit(ONE_HORN);
  return {
    ...beside,
    contrast: between.contrast,
    errorMm: Math.max(between.errorMm, beside.errorMm),
  };
}
