import { transformPoint, type Point } from '@shared/geometry/affine';
import { add, clamp, distance, scale, type Vec3 } from '@shared/geometry/vector';
import { getKernelRuntime } from '../../kernels/runtime';
import { withScratch } from '../../kernels/scratch';
import { createSeededRandom } from '../random';
import { computeOtsuThreshold, sampleStratified, standardDeviation } from '../statistics';
import { copyField } from '../volume/sample-positions';
import { thresholdImage, type Image, type Mask } from '../volume/volume';

export const POINTS_PER_PATCH = 64;
/** One array each of x, y, z, value and weight, which is the kernel's layout. */
const FLOATS_PER_PATCH = 5 * POINTS_PER_PATCH;

/**
 * Small point sets in the fixed scan. Within each, the two contrasts are assumed to be linearly
 * related.
 */
export interface Patches {
  readonly centres: readonly Point<'world'>[];
  /** The centroid of `centres`, and the origin of the coordinates in `data`. */
  readonly pivot: Point<'world'>;
  /** The mean distance of a centre from the pivot, and at least the patch radius. */
  readonly meanRadiusMm: number;
  readonly data: Float32Array;
}

export interface PatchLayout {
  readonly count: number;
  readonly radiusMm: number;
}

/**
 * In a pyramid's normalised values. The maximum is below the soft tissue of a CT that shows no air.
 */
const TISSUE_THRESHOLD_RANGE = [0.3, 0.48] as const;
const THRESHOLD_SAMPLE_COUNT = 5000;
const UNIT_CUBE_DRAW_COUNT = 8000;
const MAX_ATTEMPTS_PER_POINT = 4;
const MAX_ATTEMPTS_PER_CENTRE = 2000;
/**
 * The root of x⁴ = x + 1. Multiples of its inverse powers form a low-discrepancy sequence in 3D.
 */
const LOW_DISCREPANCY_RATIO = 1.2207440846057596;

/** The threshold of tissue. It rises with noise, which raises the background of an MR scan. */
export const computeTissueThreshold = (image: Image): number =>
  clamp(
    computeOtsuThreshold(sampleStratified(image.data, THRESHOLD_SAMPLE_COUNT)),
    ...TISSUE_THRESHOLD_RANGE,
  );

export const createTissueMask = (image: Image): Mask =>
  thresholdImage(image, computeTissueThreshold(image));

/** Seeded random points in the unit ball, as x, y, z triples. */
function sampleUnitBall(): Float32Array {
  const { uniform } = createSeededRandom(1);
  const coordinates: number[] = [];
  for (let draw = 0; draw < UNIT_CUBE_DRAW_COUNT; draw++) {
    const x = 2 * uniform() - 1;
    const y = 2 * uniform() - 1;
    const z = 2 * uniform() - 1;
    if (x * x + y * y + z * z <= 1) coordinates.push(x, y, z);
  }
  return new Float32Array(coordinates);
}

/** Each patch uses the next consecutive points. */
let unitBall: Float32Array | undefined;

/** Quasi-random points, not aligned with the grid, within the voxels above `threshold`. */
export function samplePointsAbove(volume: Image | Mask, threshold: number, count: number): Vec3[] {
  const [nx, ny, nz] = volume.shape;
  const points: Vec3[] = [];
  for (let i = 1; points.length < count && i < count * MAX_ATTEMPTS_PER_CENTRE; i++) {
    const x = ((i / LOW_DISCREPANCY_RATIO) % 1) * nx;
    const y = ((i / LOW_DISCREPANCY_RATIO ** 2) % 1) * ny;
    const z = ((i / LOW_DISCREPANCY_RATIO ** 3) % 1) * nz;
    if (volume.data[(x | 0) + nx * ((y | 0) + ny * (z | 0))] <= threshold) continue;
    points.push(transformPoint(volume.affine, [x - 0.5, y - 0.5, z - 0.5]));
  }
  return points;
}

/** Samples patches evenly within `region`, or by default within the tissue. */
export function createPatches(image: Image, layout: PatchLayout, region?: Mask): Patches {
  const centres = samplePointsAbove(
    region ?? image,
    region ? 0 : computeTissueThreshold(image),
    layout.count,
  );
  const inverseCount = 1 / Math.max(1, centres.length);
  const pivot = scale(centres.reduce(add, [0, 0, 0]), inverseCount);
  const ball = (unitBall ??= sampleUnitBall());
  const data = withScratch((scratch) => {
    const offsets = scratch.allocate(Float32Array, 3 * centres.length);
    centres.forEach((centre, patch) => {
      for (let axis = 0; axis < 3; axis++) offsets[3 * patch + axis] = centre[axis] - pivot[axis];
    });
    const patches = scratch.allocate(Float32Array, centres.length * FLOATS_PER_PATCH);
    getKernelRuntime().kernels.fillPatches(
      offsets.byteOffset,
      centres.length,
      scratch.getReadableAddress(ball),
      ball.length / 3,
      layout.radiusMm,
      MAX_ATTEMPTS_PER_POINT * POINTS_PER_PATCH,
      copyField(scratch, image, pivot),
      scratch.getReadableAddress(image.data),
      region ? copyField(scratch, region, pivot) : 0,
      region ? scratch.copy(Uint8Array, region.data).byteOffset : 0,
      scratch.allocate(Float32Array, 4).byteOffset,
      patches.byteOffset,
    );
    return patches.slice();
  });
  const meanDistance =
    centres.reduce((sum, centre) => sum + distance(centre, pivot), 0) * inverseCount;
  return { centres, pivot, meanRadiusMm: Math.max(meanDistance, layout.radiusMm), data };
}

export function selectPatches(patches: Patches, patchIndices: readonly number[]): Patches {
  const data = new Float32Array(patchIndices.length * FLOATS_PER_PATCH);
  patchIndices.forEach((patch, index) => {
    const offset = patch * FLOATS_PER_PATCH;
    data.set(patches.data.subarray(offset, offset + FLOATS_PER_PATCH), index * FLOATS_PER_PATCH);
  });
  return { ...patches, centres: patchIndices.map((patch) => patches.centres[patch]), data };
}

/** The standard deviation of a patch's values. */
export function computePatchVariation({ data }: Patches, patch: number): number {
  const valueOffset = patch * FLOATS_PER_PATCH + 3 * POINTS_PER_PATCH;
  const firstUnusedIndex = data
    .subarray(valueOffset + POINTS_PER_PATCH, valueOffset + 2 * POINTS_PER_PATCH)
    .indexOf(0);
  return standardDeviation(
    data.subarray(
      valueOffset,
      valueOffset + (firstUnusedIndex < 0 ? POINTS_PER_PATCH : firstUnusedIndex),
    ),
  );
}
