// Deformable registration by local correlation. Each iteration composes the field with a small,
// smooth Gauss-Newton update. A region exerts force only to the extent that the two images correlate
// there, so a lesion without a counterpart follows its surroundings. The images are compared at every
// voxel. The local statistics, the update and the field are smooth, and are held for blocks of 2×2×2 voxels.
import { composeAffines, createAffine } from '@shared/geometry/affine';
import { vec3 } from '@shared/geometry/vector';
import { countVoxels, getSpacingMm, type Grid } from '@shared/geometry/grid';
import { ignoreProgress, type Progress } from '@shared/progress';
import { runKernel } from '../../kernels/parallel';
import { withScratch, type Scratch } from '../../kernels/scratch';
import { resample } from '../resample/resample';
import { mean } from '../statistics';
import { smooth } from '../volume/smooth';
import { createVolume, type Image } from '../volume/volume';
import {
  allocateBlockVectors,
  expandBlockField,
  smoothBlockVectors,
  transferBlockField,
  type BlockVectors,
} from './block-field';
import type { DisplacementField } from './displacement-field';

/** All images share one grid of cubic voxels. Typical tissue has a value near 1 in both. */
export interface DeformableProblem {
  readonly fixed: Image;
  /** It has the contrast of `fixed` locally, up to a positive gain and an offset. */
  readonly moving: Image;
  /** From 0 to 1. Use 0 for a known lesion and outside the field of view. The default is 1. */
  readonly fixedWeights?: Image;
  readonly movingWeights?: Image;
}

export interface DeformableLevel {
  readonly spacingMm: number;
  readonly iterationCount: number;
}

export interface DeformableOptions {
  /** From coarse to fine. A spacing below the grid's is replaced by the grid's. */
  readonly levels: readonly DeformableLevel[];
  /** The σ that smooths each update, in voxels of the level. A larger one gives a stiffer field. */
  readonly updateSigmaVoxels?: number;
  /** The σ that smooths the whole field after each update, in voxels of the level. */
  readonly fieldSigmaVoxels?: number;
  /** Local variation below this standard deviation exerts little force. */
  readonly noise?: number;
  /** Voxels of either image above this value, such as blood or enhancement, get weight 0. */
  readonly maxTissueValue?: number;
  readonly progress?: Progress;
}

export interface DeformableFit {
  /** On the grid of the problem. */
  readonly field: DisplacementField;
  /** The weighted mean of the squared local correlation, in the last iteration. */
  readonly similarity: number;
}

/** The σ of the correlation window, in voxels of the level. */
const WINDOW_SIGMA_VOXELS = 2;
/**
 * The curvature sums all three axes, so a step along one needs a gain above 1. From 2 upwards, the
 * step overshoots at a straight edge, and the iteration is unstable.
 */
const STEP_GAIN = 1.7;
/** Added to the curvature. A larger value slows the regions that correlate weakly. */
const DAMPING = 0.03;
/** The anti-aliasing σ of a level, as a fraction of its spacing. */
const ANTI_ALIASING_RATIO = 0.4;

/** The variance that the mean over a block adds along each axis, in voxels squared. */
const BLOCK_VARIANCE = 0.25;
/** Interpolation between blocks blurs the field by this much more than the iterations' warp does. */
const INTERPOLATION_VARIANCE = 1;

/** The weights in the kernels' memory. The grid's faces get 0, because they have no central difference. */
function copyInteriorWeights(scratch: Scratch, { fixed, fixedWeights }: DeformableProblem): number {
  const [nx, ny, nz] = fixed.shape;
  const weights = fixedWeights
    ? scratch.copy(Float32Array, fixedWeights.data)
    : scratch.allocate(Float32Array, countVoxels(fixed)).fill(1);
  weights.fill(0, 0, nx * ny).fill(0, nx * ny * (nz - 1));
  for (let slice = 0; slice < weights.length; slice += nx * ny)
    weights.fill(0, slice, slice + nx).fill(0, slice + nx * (ny - 1), slice + nx * ny);
  for (let row = 0; row < weights.length; row += nx) weights[row] = weights[row + nx - 1] = 0;
  return weights.byteOffset;
}

/** The field stays in `scratch`. */
function optimiseLevel(
  scratch: Scratch,
  problem: DeformableProblem,
  coarserField: BlockVectors | undefined,
  iterationCount: number,
  { updateSigmaVoxels = 2.5, fieldSigmaVoxels = 0.6, noise = 0.02 }: DeformableOptions,
): { field: BlockVectors; similarity: number } {
  const grid: Grid = problem.fixed;
  let field = allocateBlockVectors(scratch, grid);
  let terms = allocateBlockVectors(scratch, grid);
  const [nx, ny, nz] = field.shape;
  const blockCount = countVoxels(field);

  const similarity = withScratch((scratch) => {
    const weightValues = scratch.allocate(Float32Array, 8 * blockCount);
    const weights = weightValues.byteOffset;
    const fixed = scratch.allocate(Float32Array, 8 * blockCount).byteOffset;
    // The central differences read one slice of blocks beyond each end.
    const margin = 8 * nx * ny;
    const padded = scratch.allocate(Float32Array, 8 * blockCount + 2 * margin);
    const warped = padded.fill(0, 0, margin).fill(0, -margin).byteOffset + 4 * margin;
    const warp = (source: number, target: number): void =>
      runKernel('warpIntoBlocks', ny * nz, source, ...grid.shape, field.address, target);
    const warpOnce = (getSource: (scratch: Scratch) => number, target: number): void =>
      withScratch((scratch) => warp(getSource(scratch), target));

    // While the field is zero, a warp only arranges an image in blocks.
    warpOnce((scratch) => scratch.getReadableAddress(problem.fixed.data), fixed);
    warpOnce((scratch) => copyInteriorWeights(scratch, problem), weights);
    if (coarserField) transferBlockField(coarserField, field);
    const { movingWeights } = problem;
    if (movingWeights) {
      warpOnce((scratch) => scratch.getReadableAddress(movingWeights.data), warped);
      runKernel('multiplyValues', 2 * blockCount, weights, warped);
    }

    const moving = scratch.getReadableAddress(problem.moving.data);
    const [fixedMoments, movingMoments] = [0, 1].map(() => allocateBlockVectors(scratch, grid));
    const similarities = scratch.allocate(Float32Array, blockCount).fill(0);
    const measureMoments = (image: number, moments: BlockVectors): void => {
      runKernel('writeBlockMoments', blockCount, weights, image, fixed, moments.address);
      smoothBlockVectors(moments, WINDOW_SIGMA_VOXELS ** 2 - BLOCK_VARIANCE);
    };
    measureMoments(fixed, fixedMoments);
    for (let iteration = 0; iteration < iterationCount; iteration++) {
      warp(moving, warped);
      measureMoments(warped, movingMoments);
      runKernel(
        'writeCorrelationForces',
        blockCount,
        weights,
        fixed,
        warped,
        fixedMoments.address,
        movingMoments.address,
        terms.address,
        similarities.byteOffset,
        nx,
        ny,
        noise ** 2,
      );
      smoothBlockVectors(terms, updateSigmaVoxels ** 2 - BLOCK_VARIANCE);
      runKernel(
        'composeFieldUpdate',
        ny * nz,
        field.address,
        terms.address,
        nx,
        ny,
        nz,
        STEP_GAIN,
        DAMPING,
      );
      [field, terms] = [terms, field];
      smoothBlockVectors(field, fieldSigmaVoxels ** 2);
    }
    smoothBlockVectors(field, -INTERPOLATION_VARIANCE);
    return mean(similarities) / mean(weightValues) || 0;
  });
  return { field, similarity };
}

/** A coarser grid of whole blocks with the same centre, so that a symmetric problem stays symmetric. */
function createConcentricGrid({ shape, affine }: Grid, factor: number): Grid {
  const coarseShape = vec3((axis) => 2 * Math.max(2, Math.ceil(shape[axis] / factor / 2)));
  const origin = vec3((axis) => (shape[axis] - 1 - factor * (coarseShape[axis] - 1)) / 2);
  const fineFromCoarse = createAffine<'voxel', 'voxel'>(
    [factor, 0, 0],
    [0, factor, 0],
    [0, 0, factor],
    origin,
  );
  return { shape: coarseShape, affine: composeAffines(affine, fineFromCoarse) };
}

/** `blurMm` is the anti-aliasing σ that `problem` already has. */
function reduceProblem(
  problem: DeformableProblem,
  spacingMm: number,
  blurMm: number,
): DeformableProblem {
  const factor = spacingMm / getSpacingMm(problem.fixed)[0];
  if (factor < 1.01) return problem;
  const grid = createConcentricGrid(problem.fixed, factor);
  const sigmaMm = Math.sqrt((ANTI_ALIASING_RATIO * spacingMm) ** 2 - blurMm ** 2);
  const reduce = (image: Image): Image =>
    resample(smooth(image, sigmaMm), grid, { interpolation: 'linear', outside: 0 });
  const { fixed, moving, fixedWeights, movingWeights } = problem;
  return {
    fixed: reduce(fixed),
    moving: reduce(moving),
    fixedWeights: fixedWeights && reduce(fixedWeights),
    movingWeights: movingWeights && reduce(movingWeights),
  };
}

/** The problem at each level. Each is reduced from the next finer one. */
function createPyramid(
  problem: DeformableProblem,
  levels: readonly DeformableLevel[],
): DeformableProblem[] {
  const pyramid: DeformableProblem[] = [];
  for (const { spacingMm } of levels.toReversed()) {
    const finer = pyramid.at(0) ?? problem;
    const blurMm = finer === problem ? 0 : ANTI_ALIASING_RATIO * getSpacingMm(finer.fixed)[0];
    pyramid.unshift(reduceProblem(finer, spacingMm, blurMm));
  }
  return pyramid;
}

/** Sets the weight of each outlier to 0, and its value to 1, so that no smoothing spreads it. */
function excludeOutliers(
  image: Image,
  weights: Image | undefined,
  maxValue: number,
): [Image, Image | undefined] {
  let first = maxValue === Infinity ? image.data.length : 0;
  while (image.data[first] <= maxValue) first++;
  if (first === image.data.length) return [image, weights];
  const values = image.data.slice();
  const newWeights = weights?.data.slice() ?? new Float32Array(values.length).fill(1);
  for (let index = first; index < values.length; index++) {
    if (values[index] <= maxValue) continue;
    values[index] = 1;
    newWeights[index] = 0;
  }
  return [createVolume(image, values), createVolume(image, newWeights)];
}

/** Finds the field with which `warpImage(moving, field)` matches `fixed`. */
export function registerDeformably(
  problem: DeformableProblem,
  options: DeformableOptions,
): DeformableFit {
  const { levels, maxTissueValue = Infinity, progress = ignoreProgress } = options;
  const [fixed, fixedWeights] = excludeOutliers(
    problem.fixed,
    problem.fixedWeights,
    maxTissueValue,
  );
  const [moving, movingWeights] = excludeOutliers(
    problem.moving,
    problem.movingWeights,
    maxTissueValue,
  );
  const pyramid = createPyramid({ fixed, moving, fixedWeights, movingWeights }, levels);
  return withScratch((scratch) => {
    let fit: ReturnType<typeof optimiseLevel> | undefined;
    for (const [index, { iterationCount }] of levels.entries()) {
      progress('Registering deformably', index / levels.length);
      fit = optimiseLevel(scratch, pyramid[index], fit?.field, iterationCount, options);
    }
    if (!fit) throw new Error('`levels` must not be empty');
    return { ...fit, field: expandBlockField(fit.field, problem.fixed) };
  });
}
