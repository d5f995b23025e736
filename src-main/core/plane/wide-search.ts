import {
  transformPoint,
  transformVector,
  getColumn,
  invertAffine,
  type Point,
} from '@shared/geometry/affine';
import {
  createPlane,
  getSignedDistance,
  getPlaneAngleDeg,
  type Plane,
} from '@shared/geometry/plane';
import { addScaled, dot, subtract, vec3 } from '@shared/geometry/vector';
import type { ScoredDirection } from '@shared/results/plane-result';
import { runKernel } from '../../kernels/parallel';
import { withScratch } from '../../kernels/scratch';
import { selectBestDistinct } from '../optimise/best-distinct';
import { samplePositions } from '../volume/sample-positions';
import type { Image } from '../volume/volume';
import type { Band } from './band-pass';
import { createSymmetricSteps, directionToVector } from './direction';

/** Half a step in angle and offset must be within the capture range of a fit on the coarse band. */
const ANGLE_STEP_DEG = 8;
const OFFSET_STEP_MM = 6;
/**
 * The centroid of a head that is cropped on one side is up to half this distance from its plane.
 */
const OFFSET_WIDTH_MM = 96;
const MAX_POINT_COUNT = 400;
/** Planes that differ by less than both limits are treated as one candidate. */
const SAME_PLANE_DEG = 12;
const SAME_PLANE_MM = 10;

export interface PlaneCandidate extends ScoredDirection {
  readonly plane: Plane;
}

/**
 * Up to `MAX_POINT_COUNT` of the points that have a value, and their number. They are packed as
 * (x, y, z, value) in voxel units, in SIMD groups of four that are padded with NaN.
 */
function packProbes(image: Image, points: Float32Array): [Float32Array, number] {
  const values = samplePositions(image, points, 0);
  const validIndices = [...values.keys()].filter((index) => !Number.isNaN(values[index]));
  const stride = Math.ceil(validIndices.length / MAX_POINT_COUNT);
  const indices = validIndices.filter((_, i) => i % stride === 0);
  const voxelFromWorld = invertAffine(image.affine);
  const groups = new Float32Array(16 * Math.ceil(indices.length / 4)).fill(NaN);
  indices.forEach((index, i) => {
    const point = vec3((axis) => points[3 * index + axis]);
    const voxel = transformPoint(voxelFromWorld, point);
    const first = 16 * (i >> 2) + (i % 4);
    for (let axis = 0; axis < 3; axis++) groups[first + 4 * axis] = voxel[axis];
    groups[first + 12] = values[index];
  });
  return [groups, indices.length];
}

/** Scores every direction of the normal, each at its best offset from `centre`. */
export function searchAllPlanes(
  { image }: Band,
  points: Float32Array,
  centre: Point<'world'>,
): PlaneCandidate[] {
  const angles = createSymmetricSteps(180, ANGLE_STEP_DEG);
  const directions = angles.flatMap((elevationDeg) =>
    angles.map((azimuthDeg) => ({ azimuthDeg, elevationDeg })),
  );
  const offsets = createSymmetricSteps(OFFSET_WIDTH_MM, OFFSET_STEP_MM);
  const voxelFromWorld = invertAffine(image.affine);
  const [probes, probeCount] = packProbes(image, points);
  const normals = directions.map(directionToVector);
  const [stepX, stepY, stepZ, origin] = [0, 1, 2, 3].map((i) => getColumn(image.affine, i));
  const originFromCentre = subtract(origin, centre);
  const planeEquations = new Float32Array(8 * normals.length);
  normals.forEach((normal, i) => {
    const equation = [stepX, stepY, stepZ, originFromCentre].map((step) => dot(normal, step));
    planeEquations.set(equation, 8 * i);
    planeEquations.set(transformVector(voxelFromWorld, normal), 8 * i + 4);
  });

  return withScratch((scratch) => {
    const scores = scratch.allocate(Float32Array, directions.length * offsets.length);
    const imageArguments = [scratch.getReadableAddress(image.data), ...image.shape] as const;
    const probeArguments = [scratch.copy(Float32Array, probes).byteOffset, probeCount] as const;
    const planeArguments = [
      scratch.copy(Float32Array, planeEquations).byteOffset,
      offsets.length,
      OFFSET_STEP_MM,
    ] as const;
    runKernel(
      'scoreMirrorPlanes',
      normals.length,
      ...imageArguments,
      ...probeArguments,
      ...planeArguments,
      scratch.allocate(Float32Array, normals.length * probes.length).byteOffset,
      scores.byteOffset,
    );
    return directions.map(({ azimuthDeg, elevationDeg }, i) => {
      const first = i * offsets.length;
      let best = 0;
      for (let k = 1; k < offsets.length; k++)
        if (scores[first + k] > scores[first + best]) best = k;
      const score = scores[first + best];
      const point = addScaled(centre, normals[i], offsets[best]);
      return { azimuthDeg, elevationDeg, score, plane: createPlane(point, normals[i]) };
    });
  });
}

export const isSamePlane = (a: Plane, b: Plane): boolean =>
  getPlaneAngleDeg(a, b) < SAME_PLANE_DEG &&
  Math.abs(getSignedDistance(a, b.point)) < SAME_PLANE_MM;

/** Up to `count` distinct planes, by descending score. */
export const selectBestPlanes = <T extends { plane: Plane }>(
  candidates: readonly T[],
  getScore: (candidate: T) => number,
  count: number,
): T[] => selectBestDistinct(candidates, count, getScore, (a, b) => isSamePlane(a.plane, b.plane));
