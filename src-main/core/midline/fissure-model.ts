// The model of the fissure's offsets: a plane, normal occipital bending, and a bulge from mass effect
// that is zero at the attachment of the falx. It is linearised about the bulge's current shape.
import { clamp } from '@shared/geometry/vector';
import type { TermPrior } from '../linear-model';
import { getCellDepthMm, getCellY, getCellZ } from './cells';

/** The typical bulge is an elliptical bell with this centre and these half-axes. */
const CENTRE_Y = 4;
const CENTRE_Z = 8;
const HALF_AXIS_Y_MM = 68;
const HALF_AXIS_Z_MM = 56;
/** The bell is (1 − radius²) ^ 2.5, so each of its derivatives has this factor. */
const DERIVATIVE_FACTOR = 5;
/** The compliance of the falx rises from 0 at its attachment to 1 at this depth. */
const STIFF_DEPTH_MM = 15;
/** The weight of the prior that keeps the bulge's shape typical. */
const SHAPE_PRIOR_WEIGHT = 20;
/** A lower bulge does not determine its own shape, so its updates are damped. */
const DAMPING_HEIGHT_MM = 2;
const MAX_SHAPE_STEP = 0.15;
const MAX_SHAPE_CHANGE = 0.4;

/** Occipital bending (Yakovlevian torque) is modelled as a parabola behind this y. */
const TORQUE_FROM_Y = -25;
const TORQUE_LENGTH_MM = 75;
/** The weight of the prior that keeps it from absorbing a posterior bulge. */
const TORQUE_PRIOR_WEIGHT = 4;

/** The terms are the plane's three, the torque, the bulge's height, and its four shape derivatives. */
export const HEIGHT_TERM = 4;
export const TERM_COUNT = 9;

export interface Bulge {
  readonly heightMm: number;
  /** The centre's displacement (y, z) in half-axes, and the logarithms of the half-axes' scales. */
  readonly shape: readonly number[];
}

export const INITIAL_BULGE: Bulge = { heightMm: DAMPING_HEIGHT_MM, shape: [0, 0, 0, 0] };

const NO_PRIOR: TermPrior = { mean: 0, weight: 0 };
export const PLANE_PRIORS = [NO_PRIOR, NO_PRIOR, NO_PRIOR];

export const createTermPriors = ({ heightMm, shape }: Bulge): TermPrior[] => [
  ...PLANE_PRIORS,
  { mean: 0, weight: TORQUE_PRIOR_WEIGHT },
  NO_PRIOR,
  ...shape.map((change) => ({
    mean: -DERIVATIVE_FACTOR * heightMm * change,
    weight: SHAPE_PRIOR_WEIGHT / (1 + heightMm ** 2),
  })),
];

/** Writes the terms that precede `HEIGHT_TERM`, and returns a function that writes the others for a bulge. */
export function prepareModelTerms(
  cells: readonly number[],
  terms: readonly Float64Array[],
): (bulge: Bulge) => void {
  const [constants, ys, zs, torques, heights, slopesU, slopesV, scalesU, scalesV] = terms;
  const compliances = new Float64Array(cells.length);
  constants.fill(1);
  cells.forEach((cell, i) => {
    ys[i] = getCellY(cell);
    zs[i] = getCellZ(cell);
    torques[i] = Math.max(0, (TORQUE_FROM_Y - ys[i]) / TORQUE_LENGTH_MM) ** 2;
    compliances[i] = Math.min(1, getCellDepthMm(cell) / STIFF_DEPTH_MM);
  });
  return ({ shape: [centreU, centreV, logScaleU, logScaleV] }) => {
    const scaleU = Math.exp(logScaleU);
    const scaleV = Math.exp(logScaleV);
    for (let i = 0; i < cells.length; i++) {
      const u = ((ys[i] - CENTRE_Y) / HALF_AXIS_Y_MM - centreU) / scaleU;
      const v = ((zs[i] - CENTRE_Z) / HALF_AXIS_Z_MM - centreV) / scaleV;
      const bell = Math.max(0, 1 - u * u - v * v);
      const slope = compliances[i] * bell * Math.sqrt(bell);
      heights[i] = slope * bell;
      slopesU[i] = slope * u;
      slopesV[i] = slope * v;
      scalesU[i] = slope * u * u;
      scalesV[i] = slope * v * v;
    }
  };
}

/** Converts the coefficients of the shape derivatives to a bounded change of the shape. */
export function updateBulge({ shape }: Bulge, coefficients: readonly number[]): Bulge {
  const heightMm = coefficients[HEIGHT_TERM];
  const gain = heightMm / (heightMm ** 2 + DAMPING_HEIGHT_MM ** 2) / DERIVATIVE_FACTOR;
  return {
    heightMm,
    shape: shape.map((change, index) => {
      const step = clamp(
        gain * coefficients[HEIGHT_TERM + 1 + index],
        -MAX_SHAPE_STEP,
        MAX_SHAPE_STEP,
      );
      return clamp(change + step, -MAX_SHAPE_CHANGE, MAX_SHAPE_CHANGE);
    }),
  };
}
