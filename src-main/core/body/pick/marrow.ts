import { findConnectedComponents, fillHoles } from '../../volume/components';
import { computeDepthInMask, computeDistanceToMask, dilate } from '../../volume/morphology';
import { computeMoments } from '../../volume/moments';
import { createVolume, type Image, type Mask } from '../../volume/volume';
import { createMask, countMaskVoxels, subtractMasks, uniteMasks } from '../../volume/masks';
import { selectVoxels } from '../../volume/select-voxels';

/** The widest marrow, in the top of a tibia, is narrower than this. A skull's cavity is wider. */
const MAX_MARROW_DEPTH_MM = 25;
/** A marrow canal is this many times as long as wide. A vertebra's canal and a socket are not. */
const MIN_CANAL_ELONGATION = 2.5;
/** A cavity below this fraction of the bone's volume is ignored. */
const MIN_CANAL_FRACTION = 0.03;
/** Closes small holes in thin cortex. */
const WALL_DILATION_MM = 1.1;

/** Closes a canal where the grid's edge intersects it. */
function capAtGridEdges(mask: Mask): Mask {
  const { shape } = mask;
  const data = mask.data.slice();
  for (let axis = 0, stride = 1; axis < 3; stride *= shape[axis++]) {
    const filled = fillHoles(mask, axis).data;
    for (let slab = 0; slab < data.length; slab += stride * shape[axis]) {
      for (const start of [slab, slab + stride * (shape[axis] - 1)]) {
        for (let index = start; index < start + stride; index++) data[index] |= filled[index];
      }
    }
  }
  return createVolume(mask, data);
}

/**
 * Fills a bone's cavities, except those too wide to be marrow and those with a mean below
 * `maxGasValue`.
 */
export function fillMarrow(bone: Mask, image: Image, maxGasValue: number): Mask {
  const cavities = subtractMasks(fillHoles(capAtGridEdges(bone)), bone);
  const { labels, sizes } = findConnectedComponents(cavities);
  const depths = computeDepthInMask(cavities).data;
  const sums = new Float64Array(sizes.length);
  const maxDepths = new Float64Array(sizes.length);
  for (let voxel = 0; voxel < labels.length; voxel++) {
    if (labels[voxel] === 0) continue;
    sums[labels[voxel]] += image.data[voxel];
    maxDepths[labels[voxel]] = Math.max(maxDepths[labels[voxel]], depths[voxel]);
  }
  const isMarrow = Array.from(
    sizes,
    (size, cavity) =>
      cavity > 0 && maxDepths[cavity] <= MAX_MARROW_DEPTH_MM && sums[cavity] / size > maxGasValue,
  );
  return createMask(bone, (voxel) => bone.data[voxel] === 1 || isMarrow[labels[voxel]]);
}

/** Fills the long canals that are open at an end, as at a fracture or where an exclusion cuts. */
export function fillOpenCanals(bone: Mask, image: Image, maxGasValue: number): Mask {
  const wall = dilate(bone, WALL_DILATION_MM);
  const minCanalVoxelCount = MIN_CANAL_FRACTION * countMaskVoxels(bone);
  const [x, y, z] = [0, 1, 2].map((axis) => fillHoles(wall, axis));
  const enclosed = selectVoxels(
    bone,
    { inside: uniteMasks(x, y, z).data },
    { outside: wall.data },
    { values: image.data, above: maxGasValue },
  );
  const { labels, sizes } = findConnectedComponents(enclosed);
  const isCanal = Array.from(sizes, (size, cavity) => {
    if (cavity === 0 || size < minCanalVoxelCount) return false;
    const [long, middle] = computeMoments(
      createMask(bone, (v) => labels[v] === cavity),
    ).variancesMm2;
    return long > MIN_CANAL_ELONGATION ** 2 * middle;
  });
  return createMask(bone, (voxel) => bone.data[voxel] === 1 || isCanal[labels[voxel]]);
}

/**
 * Adds the marrow that `bone` encloses together with `excluded`, where it is nearer to `bone`. The
 * cut between fused bones can pass through a cavity, and leave it open on both sides.
 */
export function addCutMarrow(bone: Mask, excluded: Mask, image: Image, maxGasValue: number): Mask {
  const fused = uniteMasks(bone, excluded);
  const marrow = subtractMasks(fillMarrow(fused, image, maxGasValue), fused).data;
  const [toBoneMm, toExcludedMm] = [bone, excluded].map(
    (mask) => computeDistanceToMask(mask, MAX_MARROW_DEPTH_MM).data,
  );
  return createMask(
    bone,
    (voxel) =>
      bone.data[voxel] === 1 || (marrow[voxel] === 1 && toBoneMm[voxel] < toExcludedMm[voxel]),
  );
}
