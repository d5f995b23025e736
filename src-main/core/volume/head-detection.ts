// Coarse tests of whether a scan shows a head. They need neither symmetry nor a whole head.
import { getSpacingMm } from '@shared/geometry/grid';
import type { Vec3 } from '@shared/geometry/vector';
import { computeOtsuThreshold, percentile, getStratifiedIndex } from '../statistics';
import { downsample } from './downsample';
import type { Image, Volume } from './volume';

/**
 * The thresholds apply at this voxel size, where an infant's thin skull is blurred to little above
 * brain.
 */
const SKULL_VOXEL_MM = 3;
const BONE_HU = 130;
const FAT_HU = -30;
/** The range of distances from the middle of a brain to the skull. */
const MIN_SKULL_DISTANCE_MM = 25;
const MAX_SKULL_DISTANCE_MM = 120;
/** A craniectomy opens a third of the skull. In a pelvis or a shoulder, most rays meet fat first. */
const MIN_ENCLOSED_FRACTION = { all: 0.6, inPlane: 0.8 };
const MAX_RAY_ORIGINS = 20_000;
const MIN_RAY_COUNT = 5;
/** Averaging to this size removes noise, and leaves the ventricles and the white matter. */
const UNIFORMITY_VOXEL_MM = 8;
const MAX_UNIFORM_SPREAD = 0.16;
const MIN_INNER_VOXELS = 50;

const STEPS = [-1, 0, 1];
const DIRECTIONS = STEPS.flatMap((x) =>
  STEPS.flatMap((y) => STEPS.map((z): Vec3 => [x, y, z])),
).filter((direction) => direction.some(Boolean));

function getVoxelValue({ shape: [nx, ny, nz], data }: Image, [x, y, z]: Vec3): number | undefined {
  const inside = x >= 0 && y >= 0 && z >= 0 && x < nx && y < ny && z < nz;
  return inside ? data[x + nx * (y + ny * z)] : undefined;
}

const getVoxelPosition = ({ shape: [nx, ny] }: Image, index: number): Vec3 => [
  index % nx,
  Math.floor(index / nx) % ny,
  Math.floor(index / (nx * ny)),
];

/**
 * Whether a ray reaches bone before fat or air. Undefined if it leaves the scan first, as in a
 * slab.
 */
function hitsSkull(
  image: Image,
  [x, y, z]: Vec3,
  [i, j, k]: Vec3,
  stepMm: number,
): boolean | undefined {
  for (let step = 1; step * stepMm <= MAX_SKULL_DISTANCE_MM; step++) {
    const hounsfield = getVoxelValue(image, [x + step * i, y + step * j, z + step * k]);
    if (hounsfield === undefined) return undefined;
    if (hounsfield < FAT_HU) return false;
    if (hounsfield > BONE_HU) return step * stepMm >= MIN_SKULL_DISTANCE_MM;
  }
  return false;
}

function isEnclosed(rays: readonly (boolean | undefined)[], minFraction: number): boolean {
  const hits = rays.filter(Boolean);
  const completedRays = rays.filter((ray) => ray !== undefined);
  return hits.length >= Math.max(MIN_RAY_COUNT, minFraction * completedRays.length);
}

/** Whether a CT has a wide body of soft tissue with bone around it, and no fat or air between. */
export function containsSkull(volume: Volume): boolean {
  const image = downsample(volume, SKULL_VOXEL_MM);
  const spacing = getSpacingMm(image);
  const stepsMm = DIRECTIONS.map((to) => Math.hypot(...to.map((step, i) => step * spacing[i])));
  for (let k = 0; k < Math.min(MAX_RAY_ORIGINS, image.data.length); k++) {
    const index = getStratifiedIndex(k, MAX_RAY_ORIGINS, image.data.length);
    if (image.data[index] < FAT_HU || image.data[index] > BONE_HU) continue;
    const from = getVoxelPosition(image, index);
    const ends = DIRECTIONS.map((to, i) => hitsSkull(image, from, to, stepsMm[i]));
    if (isEnclosed(ends, MIN_ENCLOSED_FRACTION.all)) return true;
    // A head that is cut off is a ring of bone in one plane only.
    const inPlanes = [0, 1, 2].map((axis) => ends.filter((_, i) => DIRECTIONS[i][axis] === 0));
    if (inPlanes.some((ring) => isEnclosed(ring, MIN_ENCLOSED_FRACTION.inPlane))) return true;
  }
  return false;
}

/** Whether a scan is blank or uniform, as a phantom is. It does not apply to CT. */
export function isFeatureless(volume: Volume): boolean {
  const image = downsample(volume, UNIFORMITY_VOXEL_MM);
  const low = percentile(image.data, 0);
  const high = percentile(image.data, 1);
  if (low === high) return true;
  const level = computeOtsuThreshold(image.data);
  const isInner = (_: number, index: number): boolean => {
    const [x, y, z] = getVoxelPosition(image, index);
    return DIRECTIONS.every(
      ([i, j, k]) => (getVoxelValue(image, [x + i, y + j, z + k]) ?? high) > level,
    );
  };
  const inner = image.data.filter(isInner);
  // The brightest tissue of a head may be uniform too, but it is thin and has few inner voxels.
  const bright = image.data.filter((value) => value > level).length;
  if (inner.length < Math.max(MIN_INNER_VOXELS, bright / 3)) return false;
  return (
    percentile(inner, 0.98) - percentile(inner, 0.02) < MAX_UNIFORM_SPREAD * percentile(inner, 0.5)
  );
}
