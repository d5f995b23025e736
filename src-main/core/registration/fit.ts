import {
  composeAffines,
  createAffine,
  createRotation,
  createTranslation,
} from '@shared/geometry/affine';
import { RADIANS_PER_DEGREE, norm, scale, type Vec3 } from '@shared/geometry/vector';
import { minimiseLevenbergMarquardt, type LocalModel } from '../optimise/levenberg-marquardt';
import { perturbParameter, getMaxNormInSteps, type Parameters } from '../optimise/search';
import { computeMeanGain, type PatchMatcher, type WorldTransform } from './matcher';
import { buildNormalEquations } from './normal-equations';

/**
 * A strain of the fixed scan about its origin, followed by a rigid transform to the moving scan.
 */
export interface AffineParameters {
  readonly rigid: WorldTransform;
  /** Strains along x, y and z, then shears yz, xz and xy.  */
  readonly strains?: Parameters;
}

export interface AffineFit extends AffineParameters {
  /** The mean gain of all patches, those outside the moving scan counting as 0. */
  readonly gain: number;
  /** The fraction of the patches inside the moving scan. */
  readonly overlap: number;
}

export interface AffineFitOptions {
  /** Whether the strains are optimised too, or held constant. */
  readonly fitsStrains?: boolean;
  /** How many times the points inside the moving scan are reselected. */
  readonly roundCount: number;
  readonly stepsPerRound: number;
  readonly toleranceMm: number;
}

/** The template was scaled up to fill MNI space, so most heads are smaller. */
export const TYPICAL_HEAD_STRAINS: Parameters = [-0.08, -0.04, -0.13, 0, 0, 0];

/**
 * Heads differ more in size than in proportion, and little in shear. These penalty weights, in gain
 * per squared strain, constrain the strains that a thin slab leaves undetermined, and are
 * negligible for a whole head.
 */
const STIFFNESS = { size: 0.3, proportion: 1, shear: 4 };
const STRAIN_HESSIAN = TYPICAL_HEAD_STRAINS.map((_, a) =>
  TYPICAL_HEAD_STRAINS.map((_, b) => {
    if (a >= 3 || b >= 3) return a === b ? STIFFNESS.shear : 0;
    return STIFFNESS.size / 3 + STIFFNESS.proportion * ((a === b ? 1 : 0) - 1 / 3);
  }),
);

export function toWorldTransform({ rigid, strains }: AffineParameters): WorldTransform {
  if (!strains) return rigid;
  const [x, y, z, yz, xz, xy] = strains;
  const [sx, sy, sz] = [x, y, z].map(Math.exp);
  return composeAffines(
    rigid,
    createAffine<'world', 'world'>([sx, xy, xz], [xy, sy, yz], [xz, yz, sz]),
  );
}

/**
 * `parameters` holds a translation in millimetres, a rotation vector, and optionally the strains.
 */
function applyParameterStep(
  { rigid, strains }: AffineParameters,
  parameters: Parameters,
  pivot: Vec3,
): AffineParameters {
  const [x, y, z, ...rest] = parameters;
  const rotationVector: Vec3 = [rest[0], rest[1], rest[2]];
  const angle = norm(rotationVector);
  const axis: Vec3 = angle > 0 ? scale(rotationVector, 1 / angle) : [1, 0, 0];
  const rotation = createRotation<'world'>(axis, angle / RADIANS_PER_DEGREE, pivot);
  return {
    rigid: composeAffines(rigid, composeAffines(createTranslation<'world'>([x, y, z]), rotation)),
    strains: rest.length > 3 ? rest.slice(3) : strains,
  };
}

function createLocalModel(
  matcher: PatchMatcher,
  anchor: AffineParameters,
  parameters: Parameters,
): LocalModel {
  const getTransformAt = (point: Parameters): WorldTransform =>
    toWorldTransform(applyParameterStep(anchor, point, matcher.patches.pivot));
  const map = getTransformAt(parameters);
  const results = matcher.match(map, toWorldTransform(anchor), true);
  const getStiffness = (a: number, b: number): number => STRAIN_HESSIAN[a - 6]?.[b - 6] ?? 0;
  const penaltyGradient = parameters.map((_, a) =>
    a < 6
      ? 0
      : parameters.reduce(
          (sum, value, b) =>
            sum + (b < 6 ? 0 : getStiffness(a, b) * (value - TYPICAL_HEAD_STRAINS[b - 6])),
          0,
        ),
  );
  const penalty = penaltyGradient.reduce(
    (sum, derivative, a) =>
      sum + (a < 6 ? 0 : (derivative * (parameters[a] - TYPICAL_HEAD_STRAINS[a - 6])) / 2),
    0,
  );
  return {
    cost: penalty - computeMeanGain(results),
    computeDerivatives() {
      const entries = matcher.getMatrixEntries(map);
      const entryDerivatives = parameters.map((_, index) =>
        matcher
          .getMatrixEntries(getTransformAt(perturbParameter(parameters, index, 1e-6)))
          .map((v, i) => (v - entries[i]) / 1e-6),
      );
      const { gradient, hessian } = buildNormalEquations(matcher, entryDerivatives);
      if (parameters.length === 6) return { gradient, hessian };
      return {
        gradient: gradient.map((slope, a) => slope + penaltyGradient[a]),
        hessian: hessian.map((row, a) => row.map((value, b) => value + getStiffness(a, b))),
      };
    },
  };
}

export const evaluateAffineFits = (
  matcher: PatchMatcher,
  estimates: readonly AffineParameters[],
): AffineFit[] =>
  matcher.score(estimates.map(toWorldTransform)).map(({ gain, overlap }, i) => {
    const { rigid, strains } = estimates[i];
    return { rigid, strains, gain, overlap };
  });

/** Optimises from `start` to the nearest local maximum of the gain. */
export function optimiseAffineFit(
  matcher: PatchMatcher,
  start: AffineParameters,
  options: AffineFitOptions,
): AffineFit {
  const { pivot, meanRadiusMm } = matcher.patches;
  let estimate = start;
  for (let round = 0; round < options.roundCount; round++) {
    const anchor = estimate;
    const initialParameters = [
      0,
      0,
      0,
      0,
      0,
      0,
      ...(options.fitsStrains ? (anchor.strains ?? TYPICAL_HEAD_STRAINS) : []),
    ];
    const steps = initialParameters.map((_, index) => (index < 3 ? 1 : 1 / meanRadiusMm));
    const { parameters } = minimiseLevenbergMarquardt(
      (point) => createLocalModel(matcher, anchor, point),
      initialParameters,
      {
        steps,
        tolerance: options.toleranceMm,
        maxEvaluations: options.stepsPerRound + 1,
      },
    );
    estimate = applyParameterStep(anchor, parameters, pivot);
    const parameterChange = parameters.map((value, index) => value - initialParameters[index]);
    if (getMaxNormInSteps(parameterChange, steps) < 5 * options.toleranceMm) break;
  }
  return evaluateAffineFits(matcher, [estimate])[0];
}
