// A slab that was resampled into a larger grid, as perfusion maps often are, ends in flat faces.
// They are the limits of the acquisition and not anatomy, so they must not attract the plane.
import type { Plane } from '@shared/geometry/plane';
import {
  addScaled,
  createPerpendicularAxes,
  cross,
  dot,
  normalise,
  scale,
  subtract,
  vec3,
  type Vec3,
} from '@shared/geometry/vector';
import { runKernel } from '../../kernels/parallel';
import { withScratch } from '../../kernels/scratch';
import { solveLeastSquares } from '../least-squares';
import { packVectors, sampleSphere } from './direction';
import type { SurfaceSolid } from './surface';

const SAMPLE_COUNT = 800;
const HYPOTHESIS_COUNT = 120;
/** The tangent of the angle between the three rays that define a hypothesis. */
const HYPOTHESIS_SPREAD = 0.35;
/** No part of a head is flat to within this tolerance over this area, a disc of 87 mm. */
const FLATNESS_TOLERANCE_MM = 0.75;
const MIN_AREA_MM2 = 6000;
/** The inlier tolerances of the hypothesis test and of the least-squares refits that follow it. */
const REFIT_TOLERANCES_MM = [2, 1.25];
const MAX_CUT_COUNT = 3;
/** A cut bounds the head: at most this fraction of the surface is further outside than the limit. */
const MAX_OUTSIDE_FRACTION = 0.02;
const OUTSIDE_MM = 4;

/** The points p with `normal · p = distanceMm`. Positions here are relative to the centroid. */
interface Face {
  readonly normal: Vec3;
  readonly distanceMm: number;
}

const getHeightMm = ({ normal, distanceMm }: Face, position: Vec3): number =>
  dot(normal, position) - distanceMm;

const selectInliers = (samples: readonly Vec3[], face: Face, toleranceMm: number): Vec3[] =>
  samples.filter((position) => Math.abs(getHeightMm(face, position)) < toleranceMm);

/** For each face, the area of its inliers, and the number of samples that are far outside it. */
const measureFaces = (
  samples: readonly Vec3[],
  faces: readonly Face[],
  toleranceMm: number,
): { areaMm2: number; outsideCount: number }[] =>
  withScratch((scratch) => {
    const equations = faces.flatMap(({ normal, distanceMm }) => [...normal, distanceMm]);
    const sums = scratch.allocate(Float64Array, 2 * faces.length);
    runKernel(
      'measureFaces',
      faces.length,
      scratch.copy(Float64Array, equations).byteOffset,
      scratch.copy(Float64Array, packVectors(samples)).byteOffset,
      samples.length,
      toleranceMm,
      OUTSIDE_MM,
      sums.byteOffset,
    );
    // A ray of length r and solid angle ω covers an area ωr³/d on a plane at distance d.
    return faces.map(({ distanceMm }, i) => ({
      areaMm2: (((4 * Math.PI) / SAMPLE_COUNT) * sums[2 * i]) / distanceMm,
      outsideCount: sums[2 * i + 1],
    }));
  });

/** Solves `coefficients · position = 1` by least squares. */
function fitFace(samples: readonly Vec3[]): Face {
  const sum = (getTerm: (position: Vec3) => number): number =>
    samples.reduce((total, position) => total + getTerm(position), 0);
  const normalMatrix = [0, 1, 2].map((row) => [...vec3((i) => sum((p) => p[row] * p[i]))]);
  const [x, y, z] = solveLeastSquares(
    normalMatrix,
    vec3((row) => sum((p) => p[row])),
  );
  const distanceMm = 1 / Math.hypot(x, y, z);
  return { normal: scale([x, y, z], distanceMm), distanceMm };
}

/** The end of each ray, or undefined where the ray is already known to be cut. */
function castRays(solid: SurfaceSolid, directions: readonly Vec3[]): (Vec3 | undefined)[] {
  const { radiiMm, cuts } = solid.castRays(packVectors(directions));
  return directions.map((direction, ray) =>
    cuts[ray] ? undefined : scale(direction, radiiMm[ray]),
  );
}

/** Triples of neighbouring directions. */
const listHypothesisDirections = (): Vec3[] =>
  sampleSphere(HYPOTHESIS_COUNT).flatMap((direction) => [
    direction,
    ...createPerpendicularAxes(direction).map((axis) =>
      normalise(addScaled(direction, axis, HYPOTHESIS_SPREAD)),
    ),
  ]);

/** Planes through the triples of surface points at `listHypothesisDirections`. */
function createHypotheses(ends: readonly (Vec3 | undefined)[]): Face[] {
  return [...Array(HYPOTHESIS_COUNT).keys()].flatMap((index) => {
    const [a, b, c] = ends.slice(3 * index, 3 * index + 3);
    if (!a || !b || !c) return [];
    const normal = normalise(cross(subtract(b, a), subtract(c, a)));
    const distanceMm = dot(normal, a);
    return distanceMm > 0 ? [{ normal, distanceMm }] : [];
  });
}

/** The hypothesis with the largest consensus, refitted, if it is as large and flat as a cut. */
function findLargestFace(samples: readonly Vec3[], hypotheses: readonly Face[]): Face | undefined {
  const areasMm2 = measureFaces(samples, hypotheses, REFIT_TOLERANCES_MM[0]).map(
    ({ areaMm2 }) => areaMm2,
  );
  const maxAreaMm2 = Math.max(0, ...areasMm2);
  if (maxAreaMm2 < MIN_AREA_MM2) return undefined;
  const face = REFIT_TOLERANCES_MM.reduce(
    (previous, toleranceMm) => fitFace(selectInliers(samples, previous, toleranceMm)),
    hypotheses[areasMm2.indexOf(maxAreaMm2)],
  );
  const [{ areaMm2 }] = measureFaces(samples, [face], FLATNESS_TOLERANCE_MM);
  return areaMm2 >= MIN_AREA_MM2 ? face : undefined;
}

/** The large flat faces of the solid, with normals that point outwards. */
export function findCutPlanes(solid: SurfaceSolid): Plane[] {
  const ends = castRays(solid, [...sampleSphere(SAMPLE_COUNT), ...listHypothesisDirections()]);
  let samples = ends.slice(0, SAMPLE_COUNT).filter((end) => end !== undefined);
  const faces = createHypotheses(ends.slice(SAMPLE_COUNT));
  const measurements = measureFaces(samples, faces, 0);
  const hypotheses = faces.filter(
    (_, i) => measurements[i].outsideCount < MAX_OUTSIDE_FRACTION * samples.length,
  );
  const cutPlanes: Plane[] = [];
  while (cutPlanes.length < MAX_CUT_COUNT) {
    const face = findLargestFace(samples, hypotheses);
    if (!face) break;
    const { normal, distanceMm } = face;
    cutPlanes.push({ normal, point: addScaled(solid.moments.centre, normal, distanceMm) });
    samples = samples.filter((position) => getHeightMm(face, position) < -OUTSIDE_MM);
  }
  return cutPlanes;
}
