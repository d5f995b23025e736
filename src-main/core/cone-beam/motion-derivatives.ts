// Assembles the kernel's sums for each pair into the normal equations of the whole motion.
import type { ViewPose } from '@shared/results/cone-beam';
import { transformPoint, transformVector, composeAffines } from '@shared/geometry/affine';
import { createReflection, type Plane } from '@shared/geometry/plane';
import {
  RADIANS_PER_DEGREE,
  cross,
  dot,
  scale,
  subtract,
  type Vec3,
} from '@shared/geometry/vector';
import { perturbParameter } from '../optimise/search';
import { getMatrixRow, getSourcePosition, type Camera } from './camera';
import { POSE_SIZE, type SplineSupport } from './motion-curve';
import { SUMS_PER_PAIR, type ViewPair } from './pairs';
import { createViewTransform, perturbPlane } from './poses';

export const PLANE_SIZE = 3;
const DIFFERENCE_STEP = 1e-4;
/** A pair depends on the poses of its two views and on the plane. */
const PAIR_PARAMETER_COUNT = 2 * POSE_SIZE + PLANE_SIZE;

/** The rate at which a camera rotates, and its source moves, in the object's frame. */
interface CameraDerivative {
  readonly rotation: Vec3;
  readonly translation: Vec3;
}

/** A camera's source, and its derivatives by the pose's six parameters, then the plane's if mirrored. */
export interface LinearCamera {
  readonly source: Vec3;
  readonly support: SplineSupport;
  readonly derivatives: readonly CameraDerivative[];
}

/** In the object's frame, the camera moves by the inverse of the pose. */
export function lineariseCamera(
  nominalCamera: Camera,
  support: SplineSupport,
  pose: ViewPose,
  centre: Vec3,
): LinearCamera {
  const motion = createViewTransform(pose, centre);
  const source = getSourcePosition(composeAffines(nominalCamera, motion));
  const shifts = [0, 1, 2].map((axis): CameraDerivative => ({
    rotation: [0, 0, 0],
    translation: scale(getMatrixRow(motion, axis), -1),
  }));
  const pitch = pose[3] * RADIANS_PER_DEGREE;
  const eulerAxes: Vec3[] = [
    [1, 0, 0],
    [0, Math.cos(pitch), -Math.sin(pitch)],
    getMatrixRow(motion, 2),
  ];
  const rotations = eulerAxes.map((axis) => {
    const rotation = scale(axis, -RADIANS_PER_DEGREE);
    return { rotation, translation: cross(rotation, subtract(source, centre)) };
  });
  return { source, support, derivatives: [...shifts, ...rotations] };
}

/** The cameras reflected in the plane that `change` makes of `start`. */
export function mirrorLinearCameras(
  linearCameras: readonly LinearCamera[],
  start: Plane,
  change: readonly number[],
): LinearCamera[] {
  const reflection = createReflection(perturbPlane(start, change));
  const planeSteps = change.map((_, i) => {
    const perturbed = perturbPlane(start, perturbParameter(change, i, DIFFERENCE_STEP));
    return composeAffines(createReflection(perturbed), reflection);
  });
  return linearCameras.map(({ source: acquiredSource, support, derivatives }) => {
    const source = transformPoint(reflection, acquiredSource);
    const byPose = derivatives.map(({ rotation, translation }) => ({
      // A reflection reverses the sense of a rotation.
      rotation: scale(transformVector(reflection, rotation), -1),
      translation: transformVector(reflection, translation),
    }));
    const byPlane = planeSteps.map((step) => ({
      rotation: scale([step[2][1], step[0][2], step[1][0]], 1 / DIFFERENCE_STEP),
      translation: scale(subtract(transformPoint(step, source), source), 1 / DIFFERENCE_STEP),
    }));
    return { source, support, derivatives: [...byPose, ...byPlane] };
  });
}

/** Its cross product with a movement of the second source is the rotation of the baseline. */
function computeInverseBaseline(first: LinearCamera, second: LinearCamera): Vec3 {
  const baseline = subtract(second.source, first.source);
  return scale(baseline, 1 / dot(baseline, baseline));
}

/**
 * An epipolar plane rotates with the baseline, and each camera rotates relative to it. For each of
 * the pair's parameters, this writes the rotation relative to the first view, and the negative of
 * that to the second.
 */
function fillRotations(rotations: Float64Array, first: LinearCamera, second: LinearCamera): number {
  const inverseBaseline = computeInverseBaseline(first, second);
  let index = 0;
  for (const linearCamera of [first, second]) {
    const sign = linearCamera === first ? -1 : 1;
    const localIndex = linearCamera === first ? 0 : 3;
    for (const { rotation, translation } of linearCamera.derivatives) {
      const baselineRotation = cross(inverseBaseline, translation);
      for (let i = 0; i < 3; i++) {
        rotations[index + i] = sign * baselineRotation[i];
        rotations[index + 3 + i] = -rotations[index + i];
        rotations[index + localIndex + i] += sign * rotation[i];
      }
      index += 6;
    }
  }
  return index / 6;
}

/** The kernel's products of the difference and the six rotations start at this index. */
const GRADIENT_INDEX = 21;
/** The indices of its products of two rotations, as a 6×6 matrix. */
const TRIANGLE = Array.from({ length: 36 }, (_, i) => {
  const row = Math.floor(i / 6);
  const column = i % 6;
  const high = Math.max(row, column);
  return (high * (high + 1)) / 2 + Math.min(row, column);
});

/** The kernel's sums for a set of pairs, and the weight of their squared differences. */
export interface ComparedPairs {
  readonly pairs: readonly ViewPair[];
  readonly sums: Float32Array;
  readonly weight: number;
}

type Visit = (parameter: number, coefficient: number) => void;

/**
 * Visits the global parameters on which a camera's local parameter depends. The plane's come last.
 */
function forEachGlobalParameter(
  { support }: LinearCamera,
  localIndex: number,
  size: number,
  visit: Visit,
): void {
  if (localIndex >= POSE_SIZE) return visit(size - PLANE_SIZE - POSE_SIZE + localIndex, 1);
  support.weights.forEach((coefficient, k) =>
    visit((support.first + k) * POSE_SIZE + localIndex, coefficient),
  );
}

/** One row of a pair's products, multiplied by the rotations of one local parameter. */
function multiplyRow(
  sums: Float32Array,
  pair: number,
  row: number,
  rotations: Float64Array,
  local: number,
): number {
  let sum = 0;
  for (let j = 0; j < 6; j++)
    sum += sums[pair * SUMS_PER_PAIR + TRIANGLE[6 * row + j]] * rotations[6 * local + j];
  return sum;
}

/** Adds Jᵀr, from the cost's derivatives by each camera's rotation and by its source's position. */
export function addPairGradient(
  gradient: number[],
  linearCameras: readonly LinearCamera[],
  { pairs, sums, weight }: ComparedPairs,
): void {
  const byRotation = linearCameras.map((): [number, number, number] => [0, 0, 0]);
  const bySource = linearCameras.map((): [number, number, number] => [0, 0, 0]);
  const readVector = (start: number): Vec3 => [sums[start], sums[start + 1], sums[start + 2]];
  pairs.forEach(([a, b], pair) => {
    const first = readVector(pair * SUMS_PER_PAIR + GRADIENT_INDEX);
    const second = readVector(pair * SUMS_PER_PAIR + GRADIENT_INDEX + 3);
    const inverseBaseline = computeInverseBaseline(linearCameras[a], linearCameras[b]);
    const bySecondSource = cross(subtract(first, second), inverseBaseline);
    for (let i = 0; i < 3; i++) {
      byRotation[a][i] -= first[i];
      byRotation[b][i] += second[i];
      bySource[a][i] -= bySecondSource[i];
      bySource[b][i] += bySecondSource[i];
    }
  });
  linearCameras.forEach((linearCamera, camera) =>
    linearCamera.derivatives.forEach(({ rotation, translation }, localIndex) => {
      const slope =
        weight * (dot(rotation, byRotation[camera]) + dot(translation, bySource[camera]));
      forEachGlobalParameter(
        linearCamera,
        localIndex,
        gradient.length,
        (index, coefficient) => (gradient[index] += coefficient * slope),
      );
    }),
  );
}

/** Adds JᵀJ. The first view of a pair is never a mirrored one. */
export function addPairHessian(
  hessian: number[][],
  linearCameras: readonly LinearCamera[],
  { pairs, sums, weight }: ComparedPairs,
): void {
  const rotations = new Float64Array(6 * PAIR_PARAMETER_COUNT);
  const mixed = new Float64Array(6);
  const local = new Float64Array(PAIR_PARAMETER_COUNT * PAIR_PARAMETER_COUNT);
  const parts = linearCameras.map((linearCamera) =>
    linearCamera.derivatives.flatMap((_, localIndex) => {
      const terms: { localIndex: number; index: number; coefficient: number }[] = [];
      forEachGlobalParameter(linearCamera, localIndex, hessian.length, (index, coefficient) =>
        terms.push({ localIndex, index, coefficient }),
      );
      return terms;
    }),
  );
  const asSecond = parts.map((list) =>
    list.map((part) => ({ ...part, localIndex: part.localIndex + POSE_SIZE })),
  );
  pairs.forEach(([a, b], pair) => {
    const used = fillRotations(rotations, linearCameras[a], linearCameras[b]);
    for (let p = 0; p < used; p++) {
      for (let i = 0; i < 6; i++) mixed[i] = weight * multiplyRow(sums, pair, i, rotations, p);
      for (let q = 0; q <= p; q++) {
        let sum = 0;
        for (let j = 0; j < 6; j++) sum += mixed[j] * rotations[6 * q + j];
        local[p * PAIR_PARAMETER_COUNT + q] = local[q * PAIR_PARAMETER_COUNT + p] = sum;
      }
    }
    const pairTerms = parts[a].concat(asSecond[b]);
    for (const { localIndex, index, coefficient } of pairTerms) {
      const row = hessian[index];
      for (const other of pairTerms)
        row[other.index] +=
          coefficient *
          other.coefficient *
          local[localIndex * PAIR_PARAMETER_COUNT + other.localIndex];
    }
  });
}
