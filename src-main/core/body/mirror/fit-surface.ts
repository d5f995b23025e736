import {
  composeAffines,
  createRotation,
  createTranslation,
  type Affine,
} from '@shared/geometry/affine';
import { RADIANS_PER_DEGREE, distance, norm, vec3, type Vec3 } from '@shared/geometry/vector';
import { solveLeastSquares } from '../../least-squares';
import { getVertex } from '../../mesh/measure';
import { transformPositions } from '../../mesh/transform';
import { median } from '../../statistics';
import type { TangentPlaneFinder } from './surface-index';

export type SurfaceTransform = Affine<'world', 'world'>;

/**
 * The scale of the Geman-McClure weight, in median residuals. It gives injured parts little weight.
 */
const OUTLIER_SCALE_MEDIANS = 2;
const CONVERGENCE_MM = 0.005;

function computeCentroid(points: Float32Array): Vec3 {
  const sums = [0, 0, 0];
  for (let i = 0; i < points.length; i++) sums[i % 3] += points[i];
  return vec3((axis) => (3 * sums[axis]) / points.length);
}

/** Each point's distance to the point of its plane. */
function computeResidualsMm(points: Float32Array, planes: Float32Array): Float64Array {
  const residualsMm = new Float64Array(points.length / 3);
  for (let i = 0; i < residualsMm.length; i++) {
    const x = planes[6 * i] - points[3 * i];
    const y = planes[6 * i + 1] - points[3 * i + 1];
    const z = planes[6 * i + 2] - points[3 * i + 2];
    residualsMm[i] = Math.sqrt(x * x + y * y + z * z);
  }
  return residualsMm;
}

/** Six rows of the normal equations for a rotation about `centre` and a translation, each with its right-hand side. */
function sumNormalEquations(
  points: Float32Array,
  planes: Float32Array,
  centre: Vec3,
): Float64Array {
  const residualsMm = computeResidualsMm(points, planes);
  const outlierMm = OUTLIER_SCALE_MEDIANS * median(residualsMm) || 1;
  const sums = new Float64Array(6 * 7);
  const terms = new Float64Array(7);
  for (let i = 0; i < residualsMm.length; i++) {
    terms[6] = 0;
    for (let axis = 0; axis < 3; axis++) {
      const u = (axis + 1) % 3;
      const v = (axis + 2) % 3;
      terms[axis] =
        (points[3 * i + u] - centre[u]) * planes[6 * i + 3 + v] -
        (points[3 * i + v] - centre[v]) * planes[6 * i + 3 + u];
      terms[3 + axis] = planes[6 * i + 3 + axis];
      terms[6] += (planes[6 * i + axis] - points[3 * i + axis]) * terms[3 + axis];
    }
    const weight = 1 / (1 + (residualsMm[i] / outlierMm) ** 2) ** 2;
    for (let a = 0; a < 6; a++) {
      for (let b = 0; b < 7; b++) sums[7 * a + b] += weight * terms[a] * terms[b];
    }
  }
  return sums;
}

/** The linearised rigid step that minimises the weighted point-to-plane distances. */
function solveIcpStep(
  points: Float32Array,
  findTangentPlanes: TangentPlaneFinder,
): { step: SurfaceTransform; sizeMm: number } {
  const centre = computeCentroid(points);
  const sums = sumNormalEquations(points, findTangentPlanes(points), centre);
  const rows = Array.from({ length: 6 }, (_, row) => [...sums.subarray(7 * row, 7 * row + 7)]);
  const solution = solveLeastSquares(
    rows.map((row) => row.slice(0, 6)),
    rows.map((row) => row[6]),
  );
  const rotationVector = vec3((i) => solution[i]);
  const translation = vec3((i) => solution[3 + i]);
  const rotation = createRotation<'world'>(
    norm(rotationVector) > 0 ? rotationVector : [1, 0, 0],
    norm(rotationVector) / RADIANS_PER_DEGREE,
    centre,
  );
  const sizeMm =
    norm(translation) +
    norm(rotationVector) * distance(getVertex({ positions: points }, 0), centre);
  return { step: composeAffines(createTranslation<'world'>(translation), rotation), sizeMm };
}

/** Robust point-to-plane ICP. Returns `start` followed by a rigid transform. */
export function fitToSurface(
  points: Float32Array,
  findTangentPlanes: TangentPlaneFinder,
  start: SurfaceTransform,
  maxIterations: number,
): SurfaceTransform {
  let transform = start;
  for (let iteration = 0; iteration < maxIterations; iteration++) {
    const { step, sizeMm } = solveIcpStep(transformPositions(points, transform), findTangentPlanes);
    transform = composeAffines(step, transform);
    if (sizeMm < CONVERGENCE_MM) break;
  }
  return transform;
}
