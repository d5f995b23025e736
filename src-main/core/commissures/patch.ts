// A weighted patch of the template, and its correlation with the scan in a given pose.
import type { Grid } from '@shared/geometry/grid';
import { RADIANS_PER_DEGREE, type Vec3 } from '@shared/geometry/vector';
import { getKernelRuntime } from '../../kernels/runtime';
import type { Scratch } from '../../kernels/scratch';
import { perturbParameter, type Parameters } from '../optimise/search';
import type { Image } from '../volume/volume';

const SAMPLES_PER_BLOCK = 64;
/** A block has an array each of x, y, z, the weight, and that times the value's standard score. */
const FLOATS_PER_BLOCK = 5 * SAMPLES_PER_BLOCK;
/** Samples with a lower Gaussian weight are omitted. */
const MIN_WEIGHT = 0.1;
const MAX_SQUARED_SIGMAS = -2 * Math.log(MIN_WEIGHT);

export interface PatchFit {
  /** The patch centre's x, y and z, its pitch in degrees, its scale, and its yaw. */
  readonly pose: Parameters;
  /** The weighted correlation of the patch with the scan, minus the pose's penalty. */
  readonly match: number;
}

/** Samples of the template's grid about a centre, with Gaussian weights that sum to 1. */
export interface PatchWindow {
  readonly voxels: readonly number[];
  readonly weights: readonly number[];
  /** Without the standard scores. Padding is at the centre, and has no weight. */
  readonly blocks: Float32Array;
}

/** The index in the blocks of a sample's x. */
const getSampleIndex = (sample: number): number =>
  FLOATS_PER_BLOCK * Math.floor(sample / SAMPLES_PER_BLOCK) + (sample % SAMPLES_PER_BLOCK);

/** Every `stride`th voxel of a 1 mm grid, under a Gaussian about `centre`. */
export function createPatchWindow(
  grid: Grid<'aligned'>,
  centre: Vec3,
  sigmaMm: Vec3,
  stride = 1,
): PatchWindow {
  const [nx, ny, nz] = grid.shape;
  const [x0, y0, z0] = centre.map((mm, axis) => grid.affine[axis][3] - mm);
  const samples: { voxel: number; offset: Vec3; weight: number }[] = [];
  for (let k = 0; k < nz; k += stride) {
    for (let j = 0; j < ny; j += stride) {
      const rowSquaredSigmas = ((y0 + j) / sigmaMm[1]) ** 2 + ((z0 + k) / sigmaMm[2]) ** 2;
      if (rowSquaredSigmas > MAX_SQUARED_SIGMAS) continue;
      for (let i = 0; i < nx; i += stride) {
        const squaredSigmas = ((x0 + i) / sigmaMm[0]) ** 2 + rowSquaredSigmas;
        if (squaredSigmas > MAX_SQUARED_SIGMAS) continue;
        const voxel = i + nx * (j + ny * k);
        samples.push({
          voxel,
          offset: [x0 + i, y0 + j, z0 + k],
          weight: Math.exp(-squaredSigmas / 2),
        });
      }
    }
  }
  const total = samples.reduce((sum, { weight }) => sum + weight, 0);
  const weights = samples.map(({ weight }) => weight / total);
  const blocks = new Float32Array(FLOATS_PER_BLOCK * Math.ceil(samples.length / SAMPLES_PER_BLOCK));
  samples.forEach(({ offset }, sample) => {
    const index = getSampleIndex(sample);
    for (let axis = 0; axis < 3; axis++) blocks[index + axis * SAMPLES_PER_BLOCK] = offset[axis];
    blocks[index + 3 * SAMPLES_PER_BLOCK] = weights[sample];
  });
  return { voxels: samples.map(({ voxel }) => voxel), weights, blocks };
}

/** The window's blocks with the template's standard scores, in `scratch`. */
function createWeightedPatch(
  scratch: Scratch,
  { data }: Image<'aligned'>,
  { voxels, weights, blocks }: PatchWindow,
): Float32Array {
  let mean = 0;
  let meanSquare = 0;
  for (let i = 0; i < voxels.length; i++) {
    mean += weights[i] * data[voxels[i]];
    meanSquare += weights[i] * data[voxels[i]] ** 2;
  }
  const deviation = Math.sqrt(meanSquare - mean * mean);
  const patch = scratch.copy(Float32Array, blocks);
  for (let i = 0; i < voxels.length; i++) {
    const score = (data[voxels[i]] - mean) / deviation;
    patch[getSampleIndex(i) + 4 * SAMPLES_PER_BLOCK] = weights[i] * score;
  }
  return patch;
}

/** Transforms a point at `offset` from the patch's centre by a pose. */
export function applyPatchPose([x, y, z, pitchDeg, size, yaw]: Parameters, offset: Vec3): Vec3 {
  const [cos, sin] = [Math.cos, Math.sin].map((f) => size * f(pitchDeg * RADIANS_PER_DEGREE));
  const [dx, dy, dz] = offset;
  return [x + dx + yaw * dy, y + cos * dy - sin * dz, z + sin * dy + cos * dz];
}

/** The fit of a patch in a pose, less `cost`. A pose that extends outside the block has the match −1. */
export type PatchEvaluator = (pose: Parameters, cost: number) => PatchFit;

/** `block` has cubic voxels along its space's axes. The evaluator is valid as long as `scratch` is. */
export function createPatchEvaluator(
  scratch: Scratch,
  { data, affine, shape: [nx, ny, nz] }: Image<'aligned'>,
  template: Image<'aligned'>,
  window: PatchWindow,
): PatchEvaluator {
  const { correlatePatch } = getKernelRuntime().kernels;
  const image = scratch.getReadableAddress(data);
  const patch = createWeightedPatch(scratch, template, window).byteOffset;
  const blockCount = window.blocks.length / FLOATS_PER_BLOCK;
  const work = scratch.allocate(Float32Array, FLOATS_PER_BLOCK).byteOffset;
  const perMm = 1 / affine[0][0];
  // The 3×4 matrix of `applyPatchPose`, in voxels.
  const map = scratch.allocate(Float32Array, 12).fill(0);
  map[0] = perMm;
  return (pose, cost) => {
    const pitch = pose[3] * RADIANS_PER_DEGREE;
    map[1] = perMm * pose[5];
    map[5] = map[10] = perMm * pose[4] * Math.cos(pitch);
    map[9] = perMm * pose[4] * Math.sin(pitch);
    map[6] = -map[9];
    for (let axis = 0; axis < 3; axis++) map[4 * axis + 3] = perMm * (pose[axis] - affine[axis][3]);
    const correlation = correlatePatch(image, nx, ny, nz, patch, blockCount, map.byteOffset, work);
    return { pose, match: Number.isNaN(correlation) ? -1 : correlation - cost };
  };
}

export const selectBestMatch = <Each extends PatchFit>(fits: readonly Each[]): Each =>
  fits.reduce((best, other) => (other.match > best.match ? other : best));

/**
 * Takes each coordinate step that improves the match, and halves the steps when none does,
 * `halvings` times.
 */
export function runCoordinateSearch(
  fit: (pose: Parameters) => PatchFit,
  start: Parameters,
  steps: Parameters,
  halvings: number,
): PatchFit {
  let best = fit(start);
  for (let stepScale = 1; stepScale >= 0.5 ** halvings;) {
    const before = best;
    for (const [i, step] of steps.entries()) {
      if (step === 0) continue;
      const neighbours = [-1, 1].map((sign) =>
        fit(perturbParameter(best.pose, i, sign * stepScale * step)),
      );
      best = selectBestMatch([best, ...neighbours]);
    }
    if (best === before) stepScale /= 2;
  }
  return best;
}
