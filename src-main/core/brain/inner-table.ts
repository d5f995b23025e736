// In every MR contrast the signal drops at the skull's inner table. The template's surface is moved
// to that drop.
import { transformPoint, transformVector } from '@shared/geometry/affine';
import { unravelIndex, countVoxels, type Grid } from '@shared/geometry/grid';
import { clamp, normalise, vec3, type Vec3 } from '@shared/geometry/vector';
import { runKernel } from '../../kernels/parallel';
import { withScratch, type Scratch } from '../../kernels/scratch';
import { clampValues } from '../volume/clamp-values';
import { createCoarserGrid } from '../volume/downsample';
import { sampleVoxelIndices } from '../volume/masks';
import { resample } from '../resample/resample';
import { samplePositions } from '../volume/sample-positions';
import { selectVoxels } from '../volume/select-voxels';
import { smoothInPlace } from '../volume/smooth';
import { createVolume, type Image } from '../volume/volume';

/** Each iteration's maximum displacement, and the σ over which neighbouring rays are pooled. */
const ROUNDS = [
  { reachMm: 9, poolMm: 8 },
  { reachMm: 4, poolMm: 4 },
];
const STEP_MM = 1;
/** A drop is measured from this many steps inside a position to as many outside it. */
const DROP_STEPS = 2;
/** The surface is pooled and moved in cells of this many voxels each way. */
const CELL_VOXELS = 3;
const RAY_SAMPLES = 600_000;
/** The clipping level, with white matter at 1. Brighter fat and fluid would dominate the cortex. */
const MAX_SIGNAL = 2;
/**
 * A ray whose minimum is below the first signal has crossed bone, and one above the second has not.
 */
const MAX_BONE_SIGNAL = 0.45;
const MIN_TISSUE_SIGNAL = 0.85;

interface Round {
  readonly reachMm: number;
  readonly poolMm: number;
}

function computeOutwardNormal({ data, shape, affine }: Image, index: number): Vec3 {
  const strides = [1, shape[0], shape[0] * shape[1]];
  // A difference over four voxels is insensitive to the staircase of the template's grid.
  const drop = vec3((axis) => data[index - 2 * strides[axis]] - data[index + 2 * strides[axis]]);
  return normalise(transformVector(affine, drop));
}

/** The signal at `length` positions along the outward normal through the surface at each of `rays`. */
function sampleProfiles(
  image: Image,
  depth: Image,
  rays: readonly number[],
  length: number,
): Float32Array {
  const positions = new Float32Array(3 * length * rays.length);
  rays.forEach((index, ray) => {
    const outward = computeOutwardNormal(depth, index);
    const centre = transformPoint(depth.affine, unravelIndex(depth, index));
    const firstMm = depth.data[index] - (STEP_MM * (length - 1)) / 2;
    for (let n = 0; n < length; n++) {
      for (let axis = 0; axis < 3; axis++)
        positions[3 * (ray * length + n) + axis] =
          centre[axis] + outward[axis] * (firstMm + n * STEP_MM);
    }
  });
  const profiles = samplePositions(image, positions);
  clampValues(profiles, -Infinity, MAX_SIGNAL);
  return profiles;
}

/**
 * For each offset along the normal within `reachMm`, the sum of the signal drops of each cell's
 * rays, in `scratch`.
 */
function sumSignalDropsByOffset(
  scratch: Scratch,
  image: Image,
  depth: Image,
  cells: Grid,
  reachMm: number,
): Float32Array[] {
  const count = (2 * reachMm) / STEP_MM + 1;
  const length = count + 2 * DROP_STEPS;
  const surface = selectVoxels(depth, { values: depth.data, above: -1, below: 1 }).data;
  const rays = sampleVoxelIndices(depth, RAY_SAMPLES, (i) => !!surface[i]);
  const profiles = sampleProfiles(image, depth, rays, length);
  const drops = Array.from({ length: count }, () =>
    scratch.allocate(Float32Array, countVoxels(cells)).fill(0),
  );
  rays.forEach((index, ray) => {
    const [x, y, z] = unravelIndex(depth, index).map((position) =>
      Math.floor(position / CELL_VOXELS),
    );
    const cell = x + cells.shape[0] * (y + cells.shape[1] * z);
    let minSignal = Infinity;
    for (let n = 0, sample = ray * length; n < count; n++, sample++) {
      minSignal = Math.min(minSignal, profiles[sample]);
      const insideWeight = clamp(
        (minSignal - MAX_BONE_SIGNAL) / (MIN_TISSUE_SIGNAL - MAX_BONE_SIGNAL),
        0,
        1,
      );
      drops[n][cell] +=
        insideWeight * Math.max(0, profiles[sample] - profiles[sample + 2 * DROP_STEPS]) || 0;
    }
  });
  return drops;
}

/** Modifies `depth`, which is in the kernels' memory. */
function adjustSurface(image: Image, depth: Image, { reachMm, poolMm }: Round): void {
  const cells = createCoarserGrid(depth, [CELL_VOXELS, CELL_VOXELS, CELL_VOXELS]);
  withScratch((scratch) => {
    const [inwardMm, strengths] = [0, 1].map(() =>
      scratch.allocate(Float32Array, countVoxels(cells)).fill(0),
    );
    sumSignalDropsByOffset(scratch, image, depth, cells, reachMm).forEach((drops, n) => {
      const offsetMm = n * STEP_MM - reachMm;
      const likelihood = Math.exp(-0.5 * (offsetMm / reachMm) ** 2);
      smoothInPlace(createVolume(cells, drops), poolMm);
      const best = [strengths.byteOffset, -offsetMm, inwardMm.byteOffset] as const;
      runKernel('labelMaxima', Math.ceil(drops.length / 4), drops.byteOffset, likelihood, ...best);
    });
    const field = createVolume(cells, inwardMm);
    smoothInPlace(field, poolMm / 2);
    const { data } = resample(field, depth, { interpolation: 'linear', outside: 0 });
    runKernel(
      'subtractValues',
      Math.ceil(data.length / 4),
      depth.data.byteOffset,
      scratch.getReadableAddress(data),
    );
  });
}

/**
 * Recomputes `depthMm` from the signal drop in `image`. The edge of the field of view is ignored.
 */
export function computeDepthUnderSkull(
  image: Image,
  depthMm: Float32Array,
  inView: Uint8Array,
): Float32Array {
  return withScratch((scratch) => {
    const [visible, depth] = [image.data, depthMm].map((values) =>
      createVolume(image, scratch.copy(Float32Array, values)),
    );
    const mask = scratch.copy(Uint8Array, inView).byteOffset;
    runKernel(
      'replaceUnmaskedValues',
      Math.ceil(inView.length / 4),
      visible.data.byteOffset,
      mask,
      NaN,
    );
    for (const round of ROUNDS) adjustSurface(visible, depth, round);
    return depth.data.slice();
  });
}
