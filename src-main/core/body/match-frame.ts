import { createDiagnostic, type Diagnostic } from '@shared/diagnostics/diagnostic';
import { composeAffines, createAffine, invertAffine } from '@shared/geometry/affine';
import type { Grid } from '@shared/geometry/grid';
import { dot, scale, vec3, type Vec3 } from '@shared/geometry/vector';
import { correlation } from '../statistics';
import { resample } from '../resample/resample';
import { createVolume, toImage, type Image, type Mask } from '../volume/volume';
import { checkMomentRatios, rankSigns, withSigns, type BodyFrame } from './frame';

export interface WeightedMask {
  readonly mask: Mask;
  readonly density?: Image;
}

export interface MatchedFrame extends BodyFrame {
  /** The correlation with the reference, once both are scaled to the same spreads. */
  readonly agreement: number;
  /** The same for the organ's mirror image. It is the higher for the other side of the body. */
  readonly mirroredAgreement: number;
  /**
   * Present if `mirroredAgreement` is clearly higher: the signs of this frame's axes that give it.
   */
  readonly mirroredSigns?: Vec3;
}

/**
 * Shapes are compared on a cubic grid that extends `HALF_WIDTH_SPREADS` standard deviations from
 * the centre.
 */
const SAMPLES_PER_AXIS = 40;
const HALF_WIDTH_SPREADS = 2.8;
/** The maximum ratio of the best signs' residual (1 - correlation) to the runner-up's. */
const MAX_RESIDUAL_RATIO = 0.85;
/**
 * A smaller difference in correlation is discretisation noise, so the reference's axis directions
 * decide.
 */
const TIE_TOLERANCE = 0.003;
/** Below this correlation, the two are unlikely to be the same kind of organ. */
const MIN_CORRELATION = 0.6;

const isClearlyBetter = (best: number, runnerUp: number): boolean =>
  best - runnerUp > TIE_TOLERANCE && 1 - best < MAX_RESIDUAL_RATIO * (1 - runnerUp);

/** The mask's voxels with their density, and 0 elsewhere. */
function computeVoxelWeights(mask: Mask, density?: Image): Image {
  const { data } = toImage(mask);
  if (density) for (let i = 0; i < data.length; i++) data[i] *= density.data[i];
  return createVolume(mask, data);
}

/** The organ resampled to unit spread along each axis, with its axes multiplied by `signs`. */
function sampleNormalisedShape(weights: Image, frame: BodyFrame, signs: Vec3): Float32Array {
  const step = vec3(
    (i) => (2 * HALF_WIDTH_SPREADS * frame.spreadMm[i] * signs[i]) / (SAMPLES_PER_AXIS - 1),
  );
  const corner = vec3((i) => (-step[i] * (SAMPLES_PER_AXIS - 1)) / 2);
  const affine = createAffine<'voxel', 'body'>(
    [step[0], 0, 0],
    [0, step[1], 0],
    [0, 0, step[2]],
    corner,
  );
  const grid: Grid = {
    shape: [SAMPLES_PER_AXIS, SAMPLES_PER_AXIS, SAMPLES_PER_AXIS],
    affine: composeAffines(invertAffine(frame.bodyFromWorld), affine),
  };
  return resample(weights, grid, { interpolation: 'linear', outside: 0 }).data;
}

function checkReferenceMatch(best: number, runnerUp: number): Diagnostic[] {
  if (best < MIN_CORRELATION) {
    return [
      createDiagnostic('body.reference-dissimilar', {
        correlation: best,
        minCorrelation: MIN_CORRELATION,
      }),
    ];
  }
  return isClearlyBetter(best, runnerUp) ? [] : [createDiagnostic('body.reference-ambiguous')];
}

/**
 * The frame with the signs that maximise the correlation of the organ's shape with the reference's.
 */
export function matchFrame(
  body: WeightedMask,
  frame: BodyFrame,
  reference: WeightedMask & { readonly frame: BodyFrame },
): MatchedFrame {
  const weights = computeVoxelWeights(body.mask, body.density);
  const referenceShape = sampleNormalisedShape(
    computeVoxelWeights(reference.mask, reference.density),
    reference.frame,
    [1, 1, 1],
  );
  const correlateShape = (signs: Vec3): number =>
    correlation(sampleNormalisedShape(weights, frame, signs), referenceShape);
  const ranked = rankSigns(correlateShape);
  const scoreDirections = ({ signs }: { signs: Vec3 }): number =>
    signs.reduce((sum, sign, i) => sum + sign * dot(frame.axes[i], reference.frame.axes[i]), 0);
  const [selected] = ranked
    .filter(({ score }) => score >= ranked[0].score - TIE_TOLERANCE)
    .sort((a, b) => scoreDirections(b) - scoreDirections(a));
  const mirrored = rankSigns((signs) => correlateShape(scale(signs, -1)));
  const isOppositeSide = isClearlyBetter(mirrored[0].score, ranked[0].score);
  const [best, runnerUp] = isOppositeSide ? mirrored : ranked;
  return {
    ...withSigns(frame, selected.signs),
    reviewReasons: [
      ...checkMomentRatios(frame.spreadMm),
      ...checkReferenceMatch(best.score, runnerUp.score),
    ],
    agreement: selected.score,
    mirroredAgreement: mirrored[0].score,
    mirroredSigns: isOppositeSide ? vec3((i) => -best.signs[i] * selected.signs[i]) : undefined,
  };
}
