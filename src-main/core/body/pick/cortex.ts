import { smooth } from '../../volume/smooth';
import { thresholdImage, createVolume, type Image, type Mask } from '../../volume/volume';
import { forEachFaceNeighbour } from './neighbours';

/** Cortex is brighter at the first scale than at the second. Wider scales blur thin joints away. */
const FINE_SIGMA_MM = 0.5;
const COARSE_SIGMA_MM = 1.2;
/** The relative contrast with the surroundings that gives a `ridge` value of 1. */
const FULL_CONTRAST = 0.2;
/** Cortex that faces other cortex over a dark gap of up to this many voxels may be at a joint. */
const MAX_JOINT_VOXELS = 3;
/**
 * The negative weight of such a gap in a link. A larger value splits bones at their hollows, and a
 * smaller one merges bones.
 */
const JOINT_WEIGHT = 0.3;

export interface BoneLevels {
  /** Bone lies above this value. */
  readonly threshold: number;
  /**
   * The value of soft tissue. Lower values are clamped to it, so that an edge to air is not a
   * ridge.
   */
  readonly floor: number;
}

/** The cortex in small patches, none of which crosses a joint. Patch 0 is everything else. */
export interface CortexPatches {
  /** Every voxel above the threshold. */
  readonly solid: Mask;
  /** Contrast with the surroundings: 1 or more on clear cortex, and below 0 in a joint space. */
  readonly ridge: Float32Array;
  readonly patchOfVoxel: Int32Array;
  /** How much cortex each patch holds, in voxels. */
  readonly masses: Float64Array;
  /**
   * For each pair of patches, the weight of their continuous cortex minus that of the gaps between
   * them.
   */
  readonly links: readonly ReadonlyMap<number, number>[];
}

function computeRidgeContrast(
  image: Image,
  { threshold, floor }: BoneLevels,
): { solid: Mask; ridge: Float32Array } {
  const aboveFloor = createVolume(image, new Float32Array(image.data.length));
  for (let i = 0; i < aboveFloor.data.length; i++)
    aboveFloor.data[i] = Math.max(0, image.data[i] - floor);
  const level = threshold - floor;
  const fine = smooth(aboveFloor, FINE_SIGMA_MM);
  const coarse = smooth(aboveFloor, COARSE_SIGMA_MM).data;
  const ridge = new Float32Array(coarse.length);
  for (let i = 0; i < ridge.length; i++) {
    const contrast = (fine.data[i] - coarse[i]) / Math.max(coarse[i], level) / FULL_CONTRAST;
    ridge[i] = fine.data[i] > level ? contrast : Math.min(0, contrast);
  }
  return { solid: thresholdImage(fine, level), ridge };
}

/** Labels each cortex voxel with the local maximum of `ridge` that steepest ascent reaches. */
function labelWatershedPatches(
  { shape }: Image,
  ridge: Float32Array,
): { patchOfVoxel: Int32Array; count: number } {
  const patchOfVoxel = new Int32Array(ridge.length);
  let count = 1;
  const assignPatch = (voxel: number): number => {
    if (patchOfVoxel[voxel] > 0) return patchOfVoxel[voxel];
    let highest = voxel;
    forEachFaceNeighbour(shape, voxel, (other) => {
      if (ridge[other] > ridge[highest]) highest = other;
    });
    return (patchOfVoxel[voxel] = highest === voxel ? count++ : assignPatch(highest));
  };
  for (let voxel = 0; voxel < ridge.length; voxel++) if (ridge[voxel] > 0) assignPatch(voxel);
  return { patchOfVoxel, count };
}

/** The next cortex voxel within `maxSteps` along `stride`, and the weight of the link to it. */
function findNextCortex(
  ridge: Float32Array,
  voxel: number,
  stride: number,
  maxSteps: number,
): { other: number; link: number } | undefined {
  let gapContrast = 0;
  for (let steps = 1; steps <= Math.min(maxSteps, MAX_JOINT_VOXELS + 1); steps++) {
    const other = voxel + steps * stride;
    gapContrast = Math.max(gapContrast, -ridge[other]);
    if (ridge[other] <= 0) continue;
    if (steps === 1) return { other, link: Math.min(1, ridge[voxel], ridge[other]) };
    const wallContrast = Math.min(
      1,
      Math.max(ridge[voxel], ridge[voxel - stride] ?? 0),
      Math.max(ridge[other], ridge[other + stride] ?? 0),
    );
    return { other, link: -JOINT_WEIGHT * wallContrast * Math.min(1, gapContrast) };
  }
  return undefined;
}

export function findCortexPatches(image: Image, levels: BoneLevels): CortexPatches {
  const { solid, ridge } = computeRidgeContrast(image, levels);
  const { patchOfVoxel, count } = labelWatershedPatches(image, ridge);
  const masses = new Float64Array(count);
  const links = Array.from(masses, () => new Map<number, number>());
  for (let voxel = 0; voxel < ridge.length; voxel++) {
    const patch = patchOfVoxel[voxel];
    if (patch === 0) continue;
    masses[patch] += Math.min(1, ridge[voxel]);
    for (let axis = 0, stride = 1; axis < 3; stride *= image.shape[axis++]) {
      const maxSteps = image.shape[axis] - 1 - (((voxel / stride) | 0) % image.shape[axis]);
      const next = findNextCortex(ridge, voxel, stride, maxSteps);
      if (!next || patchOfVoxel[next.other] === patch) continue;
      const neighbour = patchOfVoxel[next.other];
      const sum = (links[patch].get(neighbour) ?? 0) + next.link;
      links[patch].set(neighbour, sum);
      links[neighbour].set(patch, sum);
    }
  }
  return { solid, ridge, patchOfVoxel, masses, links };
}
