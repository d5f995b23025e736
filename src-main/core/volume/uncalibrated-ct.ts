// Detects a head CT that was clipped or rescaled, so that Hounsfield units cannot be recovered.
import type { Space } from '@shared/geometry/affine';
import { getSpacingMm } from '@shared/geometry/grid';
import { vec3, type Vec3 } from '@shared/geometry/vector';
import { getStratifiedIndex, mean, percentile } from '../statistics';
import { getFrame, type Volume } from './volume';

const SAMPLE_SIZE = 8000;
/** Bone is this fraction of a head or more. An MR that was clipped has about 1% at its maximum. */
const MIN_SATURATED_FRACTION = 0.08;
/** Rays from the centre: the 26 neighbours of a voxel. */
const RAY_DIRECTIONS: readonly Vec3[] = Array.from({ length: 27 }, (_, index) =>
  vec3((axis) => (Math.floor(index / 3 ** axis) % 3) - 1),
).filter((direction) => direction.some(Boolean));
/** Rays also leave through the foramen magnum, the orbits and the edge of the scan. */
const MIN_ENCLOSED_RAY_FRACTION = 0.5;
/** Along a ray in the brain, most values lie strictly inside the window. */
const MIN_INTERIOR_FRACTION = 0.7;
const MIN_BRAIN_RADIUS_MM = 30;
const MAX_SKULL_RADIUS_MM = 150;
/**
 * The skull's height above the brain, relative to the range of values within the brain. It is over
 * 15 in CT. The fat of an MR scalp stays below 4.
 */
const MIN_BONE_CONTRAST = 10;

/** The stored values along each ray from the centroid of `indices`, one for each millimetre. */
function sampleRays(volume: Volume<Space>, indices: readonly number[]): number[][] {
  const { shape, data } = volume;
  const spacingMm = getSpacingMm(volume);
  const [nx, ny, nz] = shape;
  let sumX = 0;
  let sumY = 0;
  let sumZ = 0;
  for (const index of indices) {
    sumX += index % nx;
    sumY += Math.floor(index / nx) % ny;
    sumZ += Math.floor(index / (nx * ny));
  }
  return RAY_DIRECTIONS.map((direction) => {
    const length = Math.hypot(...direction);
    const values: number[] = [];
    for (let distanceMm = 0; distanceMm <= MAX_SKULL_RADIUS_MM; distanceMm++) {
      const x = Math.round(
        sumX / indices.length + (distanceMm * direction[0]) / length / spacingMm[0],
      );
      const y = Math.round(
        sumY / indices.length + (distanceMm * direction[1]) / length / spacingMm[1],
      );
      const z = Math.round(
        sumZ / indices.length + (distanceMm * direction[2]) / length / spacingMm[2],
      );
      if (!(x >= 0 && x < nx && y >= 0 && y < ny && z >= 0 && z < nz)) break;
      values.push(data[(z * ny + y) * nx + x]);
    }
    return values;
  });
}

const listSampleIndices = ({ data }: Volume<Space>): number[] =>
  Array.from({ length: Math.min(SAMPLE_SIZE, data.length) }, (_, sample) =>
    getStratifiedIndex(sample, SAMPLE_SIZE, data.length),
  );

const isEnclosed = (rays: readonly number[][], endsAtSkull: (ray: number[]) => boolean): boolean =>
  rays.filter(endsAtSkull).length >= MIN_ENCLOSED_RAY_FRACTION * rays.length;

/** Whether the volume has a shell at its maximum value, the skull, around unsaturated tissue. */
export function isWindowedCt(volume: Volume<Space>): boolean {
  const frame = getFrame(volume, 0);
  const indices = listSampleIndices(frame);
  const values = indices.map((index) => frame.data[index]);
  const min = Math.min(...values);
  const max = Math.max(...values);
  const isInterior = (value: number): boolean => value > min && value < max;
  const interior = indices.filter((index) => isInterior(frame.data[index]));
  const saturatedCount = values.filter((value) => value === max).length;
  if (
    interior.length === 0 ||
    saturatedCount < MIN_SATURATED_FRACTION * (saturatedCount + interior.length)
  )
    return false;
  return isEnclosed(sampleRays(frame, interior), (ray) => {
    // Blood and calcification saturate too, so those near the centre are skipped.
    const skullMm = ray.indexOf(max, MIN_BRAIN_RADIUS_MM);
    const interiorCount = ray.slice(0, skullMm).filter(isInterior).length;
    return skullMm >= 0 && interiorCount >= MIN_INTERIOR_FRACTION * skullMm;
  });
}

/** Whether nearly uniform tissue lies within a far brighter shell, in any units. */
export function hasBoneContrast(volume: Volume<Space>): boolean {
  const frame = getFrame(volume, 0);
  const indices = listSampleIndices(frame);
  const meanValue = mean(indices.map((index) => frame.data[index]));
  const rays = sampleRays(
    frame,
    indices.filter((index) => frame.data[index] > meanValue),
  );
  const brainValues = rays.flatMap((ray) => ray.slice(0, MIN_BRAIN_RADIUS_MM));
  const [low, high] = [0.1, 0.9].map((fraction) => percentile(brainValues, fraction));
  const boneLevel = high + MIN_BONE_CONTRAST * (high - low);
  return high > low && isEnclosed(rays, (ray) => ray.some((value) => value > boneLevel));
}
