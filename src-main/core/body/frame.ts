import { createDiagnostic, type Diagnostic } from '@shared/diagnostics/diagnostic';
import { AXIS_NAMES, type Axes } from '@shared/results/body-result';
import {
  composeAffines,
  createAffine,
  invertAffine,
  type Affine,
  type Point,
} from '@shared/geometry/affine';
import { scale, vec3, type Vec3 } from '@shared/geometry/vector';
import { combineRowMoments } from '../volume/moments';
import { MOMENTS_PER_ROW, computeRowMoments, type RowMoments } from '../volume/row-moments';
import type { Image, Mask } from '../volume/volume';

/** An organ's own coordinates: x along its longest principal axis, z along its shortest. */
export interface BodyFrame {
  readonly centre: Point<'world'>;
  /** Unit rows, longest first, right-handed. */
  readonly axes: Axes;
  readonly bodyFromWorld: Affine<'world', 'body'>;
  /** The standard deviation of the mass along each axis. */
  readonly spreadMm: Vec3;
  /** The reasons why another pose could give another frame. */
  readonly reviewReasons: readonly Diagnostic[];
}

/** The sign combinations that keep a frame right-handed. */
export const SIGN_CHOICES: readonly Vec3[] = [
  [1, 1, 1],
  [1, -1, -1],
  [-1, 1, -1],
  [-1, -1, 1],
];

/** Below this ratio of moments, a change of 0.3% in the outline rotates the axes by about 2°. */
const MIN_MOMENT_RATIO = 1.1;
/** A smaller margin in skewness can be reversed by discretisation or a small change of outline. */
const MIN_SKEWNESS_MARGIN = 0.02;
/**
 * The weight of skewness relative to the alignment with the scanner's axes, which only breaks ties.
 */
const SKEWNESS_WEIGHT = 2000;

const createBodyFromWorld = (centre: Point<'world'>, axes: Axes): Affine<'world', 'body'> =>
  invertAffine(createAffine<'body', 'world'>(...axes, centre));

/** The frame with some of its axes reversed. */
export function withSigns(frame: BodyFrame, signs: Vec3): BodyFrame {
  const [x, y, z] = frame.axes.map((axis, i) => scale(axis, signs[i]));
  return { ...frame, axes: [x, y, z], bodyFromWorld: createBodyFromWorld(frame.centre, [x, y, z]) };
}

/** The choices of sign with their scores, best first. */
export const rankSigns = (score: (signs: Vec3) => number): { signs: Vec3; score: number }[] =>
  SIGN_CHOICES.map((signs) => ({ signs, score: score(signs) })).sort((a, b) => b.score - a.score);

/** Is highest when each signed axis points along the nearest positive scanner axis. */
const scoreScannerAlignment = (axes: Axes, signs: Vec3): number =>
  axes.reduce(
    (sum, axis, i) => sum + (signs[i] * (axis[0] ** 3 + axis[1] ** 3 + axis[2] ** 3)) / (i + 1),
    0,
  );

export function checkMomentRatios(spreadMm: Vec3): Diagnostic[] {
  return [0, 1].flatMap((i) => {
    const ratio = (spreadMm[i] / spreadMm[i + 1]) ** 2;
    if (ratio >= MIN_MOMENT_RATIO) return [];
    const axes = AXIS_NAMES.slice(i, i + 2);
    return [createDiagnostic('body.moments-close', { axes, ratio: ratio > 1 ? ratio : 1 })];
  });
}

/** The third moment along each axis, in units of the spread: positive towards the longer tail. */
function computeSkewness(
  { shape: [, ny, nz], affine, sums, mass }: RowMoments,
  frame: BodyFrame,
): Vec3 {
  const bodyFromVoxel = composeAffines(frame.bodyFromWorld, affine);
  return vec3((axis) => {
    const [a, b, c, shift] = bodyFromVoxel[axis];
    let thirdMoment = 0;
    for (let row = 0, i = 0; row < ny * nz; row++, i += MOMENTS_PER_ROW) {
      // Σw·(start + a·x)³, expanded in powers of x.
      const start = b * (row % ny) + c * Math.floor(row / ny) + shift;
      thirdMoment +=
        start * start * (start * sums[i] + 3 * a * sums[i + 1]) +
        a * a * (3 * start * sums[i + 2] + a * sums[i + 3]);
    }
    return thirdMoment / mass / frame.spreadMm[axis] ** 3 || 0;
  });
}

/**
 * The centre of mass and principal axes of weighted voxels. Each axis points along its third moment,
 * except that the least skewed one keeps the frame right-handed.
 */
export function computeFrameFromMoments(weights: RowMoments): BodyFrame {
  const { centre, axes, variancesMm2 } = combineRowMoments(weights);
  const spreadMm = vec3((i) => Math.sqrt(variancesMm2[i]));
  const reviewReasons = checkMomentRatios(spreadMm);
  const unsigned = {
    centre,
    axes,
    spreadMm,
    reviewReasons,
    bodyFromWorld: createBodyFromWorld(centre, axes),
  };
  const skew = computeSkewness(weights, unsigned);
  const [best, runnerUp] = rankSigns(
    (signs) =>
      signs.reduce((sum, sign, i) => sum + sign * skew[i], 0) / 2 +
      scoreScannerAlignment(axes, signs) / SKEWNESS_WEIGHT,
  );
  if (best.score - runnerUp.score < MIN_SKEWNESS_MARGIN) {
    const ambiguousAxes = AXIS_NAMES.filter((_, i) => best.signs[i] !== runnerUp.signs[i]);
    reviewReasons.push(createDiagnostic('body.signs-ambiguous', { axes: ambiguousAxes }));
  }
  return withSigns(unsigned, best.signs);
}

/** The frame of a mask, weighted by a density on the same grid. */
export const computeBodyFrame = (mask: Mask, density?: Image): BodyFrame =>
  computeFrameFromMoments(computeRowMoments(density ?? mask, { mask }));
