import {
  transformPoint,
  composeAffines,
  createPoseTransform,
  createIdentity,
  getColumn,
  invertAffine,
  castAffine,
  createTranslation,
  type Point,
  type Pose,
} from '@shared/geometry/affine';
import { createPlaneAlignment, type Plane } from '@shared/geometry/plane';
import { RADIANS_PER_DEGREE, add, dot, scale, subtract, type Vec3 } from '@shared/geometry/vector';
import { percentile } from '../statistics';
import type { Image } from '../volume/volume';
import type { WorldTransform } from './matcher';
import { samplePointsAbove, computeTissueThreshold } from './patches';

export type PointCloud = readonly Point<'world'>[];

const CLOUD_POINTS = 600;
/** The centroid of this top part of a head is independent of how much neck the scan shows. */
const VERTEX_HEIGHT_MM = 100;
const PITCHES_DEG = [-48, -32, -16, 0, 16, 32, 48];
const PART_PITCHES_DEG = [-16, 0, 16];
const YAWS_DEG = [-50, -25, 0, 25, 50];
const ROLLS_DEG = [-25, 0, 25];
/** A slab's centroid can lie well above or below that of the whole head. */
const VERTICAL_OFFSETS_MM = [-40, -20, 0, 20, 40];

export const sampleTissuePoints = (image: Image, count = CLOUD_POINTS): PointCloud =>
  samplePointsAbove(image, computeTissueThreshold(image), count);

export function computeCloudCentroid(cloud: PointCloud): Vec3 {
  let x = 0;
  let y = 0;
  let z = 0;
  for (let i = 0; i < cloud.length; i++) {
    x += cloud[i][0];
    y += cloud[i][1];
    z += cloud[i][2];
  }
  return scale([x, y, z], 1 / cloud.length);
}

/** The centroid of the cloud's top part, when `up` points upwards. */
function computeVertexCentroid(cloud: PointCloud, up: Vec3): Vec3 {
  const heights = new Float64Array(cloud.length);
  for (let i = 0; i < cloud.length; i++) heights[i] = dot(cloud[i], up);
  const bottom = percentile(heights, 0.99) - VERTEX_HEIGHT_MM;
  return computeCloudCentroid(cloud.filter((_, i) => heights[i] > bottom));
}

const transformCloud = (cloud: PointCloud, transform: WorldTransform): PointCloud =>
  cloud.map((point) => transformPoint(transform, point));

/** For each pose, the transforms that align the clouds' vertex centroids, or their centroids. */
function createCentroidAlignments(
  fixed: PointCloud,
  moving: PointCloud,
  poses: Pose[],
  keepX: boolean,
  size = 1,
): WorldTransform[] {
  if (fixed.length === 0 || moving.length === 0) return [createIdentity()];
  const vertex = computeVertexCentroid(fixed, [0, 0, 1]);
  const centroid = computeCloudCentroid(fixed);
  const movingCentroid = computeCloudCentroid(moving);
  return poses.flatMap((pose) => {
    const rotation = createPoseTransform<'world'>(pose);
    const toUpright = (point: Vec3): Vec3 => transformPoint(invertAffine(rotation), point);
    const offset = subtract(toUpright(movingCentroid), centroid);
    const movingVertex = toUpright(computeVertexCentroid(moving, getColumn(rotation, 2)));
    const shifts = VERTICAL_OFFSETS_MM.map((offsetMm) => add(offset, [0, 0, offsetMm * size]));
    return [subtract(movingVertex, vertex), ...shifts].map(([x, y, z]) =>
      composeAffines(rotation, createTranslation<'world'>([keepX ? 0 : x, y, z])),
    );
  });
}

/**
 * Initial transforms from fixed to moving that align the two symmetry planes, and vary the pitch
 * and height.
 */
export function createStartsFromPlanes(
  fixed: PointCloud,
  moving: PointCloud,
  planes: readonly [fixed: Plane, moving: Plane],
  pitchesDeg: readonly number[] = PITCHES_DEG,
): WorldTransform[] {
  const [alignFixed, alignMoving] = planes.map((plane): WorldTransform =>
    castAffine(createPlaneAlignment(plane)),
  );
  const poses = pitchesDeg.map((pitchDeg) => ({ pitchDeg }));
  return createCentroidAlignments(
    transformCloud(fixed, alignFixed),
    transformCloud(moving, alignMoving),
    poses,
    true,
  ).map((offset) => composeAffines(invertAffine(alignMoving), composeAffines(offset, alignFixed)));
}

/** Initial transforms from fixed to moving: the identity, and a grid of typical patient poses. */
export function createStartsFromPoses(
  fixed: PointCloud,
  moving: PointCloud,
  size = 1,
): WorldTransform[] {
  const poses = YAWS_DEG.flatMap((yawDeg) =>
    ROLLS_DEG.flatMap((rollDeg) => PITCHES_DEG.map((pitchDeg) => ({ yawDeg, rollDeg, pitchDeg }))),
  );
  return [createIdentity(), ...createCentroidAlignments(fixed, moving, poses, false, size)];
}

/**
 * Initial transforms from fixed to moving that align the centroids, and sample all rotations in
 * steps of about `stepDeg`.
 */
export function createStartsFromAllRotations(
  fixed: PointCloud,
  moving: PointCloud,
  stepDeg: number,
): WorldTransform[] {
  const divideCircle = (count: number): number[] =>
    Array.from({ length: Math.round(count) }, (_, i) => (360 * i) / Math.round(count));
  const [from, to] = [fixed, moving].map(computeCloudCentroid);
  const rolls = divideCircle(360 / stepDeg).filter((deg) => deg <= 180);
  return rolls.flatMap((polarAngleDeg) =>
    divideCircle(
      Math.max(1, (360 / stepDeg) * Math.sin(polarAngleDeg * RADIANS_PER_DEGREE)),
    ).flatMap((yawDeg) =>
      divideCircle(360 / stepDeg).map((pitchDeg) => {
        const pose = { yawDeg, rollDeg: polarAngleDeg - 90, pitchDeg, shiftMm: subtract(to, from) };
        return createPoseTransform<'world'>(pose, from);
      }),
    ),
  );
}

/**
 * Initial transforms for a small fixed scan: its centroid at each of `positions`, with a few
 * pitches.
 */
export function createStartsAtPositions(
  fixed: PointCloud,
  positions: PointCloud,
): WorldTransform[] {
  const centroid = computeCloudCentroid(fixed);
  return positions.flatMap((position) =>
    PART_PITCHES_DEG.map((pitchDeg) =>
      createPoseTransform<'world'>({ pitchDeg, shiftMm: subtract(position, centroid) }, centroid),
    ),
  );
}
