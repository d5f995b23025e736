import { RADIANS_PER_DEGREE, scale, type Vec3 } from '@shared/geometry/vector';
import type { Direction } from '@shared/results/plane-result';

export function directionToVector({ azimuthDeg, elevationDeg }: Direction): Vec3 {
  const azimuth = azimuthDeg * RADIANS_PER_DEGREE;
  const elevation = elevationDeg * RADIANS_PER_DEGREE;
  const horizontal = Math.cos(elevation);
  return [horizontal * Math.cos(azimuth), horizontal * Math.sin(azimuth), Math.sin(elevation)];
}

export const vectorToDirection = ([x, y, z]: Vec3): Direction => ({
  azimuthDeg: Math.atan2(y, x) / RADIANS_PER_DEGREE,
  elevationDeg: Math.atan2(z, Math.hypot(x, y)) / RADIANS_PER_DEGREE,
});

/** Multiples of `step`, symmetric about 0, that fit within `width`; at least three. */
export function createSymmetricSteps(width: number, step: number): number[] {
  const stepsPerSide = Math.max(1, Math.floor(width / 2 / step + 1e-9));
  return Array.from({ length: 2 * stepsPerSide + 1 }, (_, k) => (k - stepsPerSide) * step);
}

const GOLDEN_ANGLE = Math.PI * (3 - Math.sqrt(5));

/** A Fibonacci lattice of unit vectors on the hemisphere z > 0. */
export const sampleHemisphere = (count: number): Vec3[] =>
  Array.from({ length: count }, (_, i) => {
    const z = (i + 0.5) / count;
    const radius = Math.sqrt(1 - z * z);
    return [radius * Math.cos(i * GOLDEN_ANGLE), radius * Math.sin(i * GOLDEN_ANGLE), z];
  });

/** An even `count` of unit vectors, spread evenly over the sphere. */
export const sampleSphere = (count: number): Vec3[] =>
  sampleHemisphere(count / 2).flatMap((direction) => [direction, scale(direction, -1)]);

/** The vectors as x, y, z triples. */
export function packVectors(vectors: readonly Vec3[]): Float64Array {
  const packed = new Float64Array(3 * vectors.length);
  for (let i = 0; i < packed.length; i += 3) {
    const vector = vectors[i / 3];
    packed[i] = vector[0];
    packed[i + 1] = vector[1];
    packed[i + 2] = vector[2];
  }
  return packed;
}

export const getVector = (packed: Float64Array, index: number): Vec3 => [
  packed[3 * index],
  packed[3 * index + 1],
  packed[3 * index + 2],
];
