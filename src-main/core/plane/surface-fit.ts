// The last step of surface matching: the plane's two angles and its offset are fitted together.
import { createAffine } from '@shared/geometry/affine';
import { recentrePlane, createPlane, type Plane } from '@shared/geometry/plane';
import { RADIANS_PER_DEGREE, addScaled, createPerpendicularAxes } from '@shared/geometry/vector';
import type { PlaneOptions } from '@shared/results/plane-result';
import { fitResiduals } from '../optimise/levenberg-marquardt';
import type { Parameters } from '../optimise/search';
import { smooth } from '../volume/smooth';
import type { SurfaceMap } from './surface-map';
import { mirrorPatch, createSourcePatch, type SourcePatch } from './surface-patch';

/** Much larger residuals come from a pillow, a folded ear or an artefact, and are down-weighted. */
const OUTLIER_SCALE_MM = 1;
/** A head is asymmetric at larger angular scales. The ears, nose and orbits are smaller. */
const RELIEF_SIGMA_DEG = 30;
/** Each pass samples the patch again, about the plane of the previous pass. */
const PASSES = ['shape', 'relief', 'relief'] as const;
const SEARCH_OPTIONS = { steps: [1, 1, 1], tolerance: 0.05, maxEvaluations: 8 };

/** The parameters are two tilts in degrees and a translation in millimetres. */
function perturbPlane({ normal, point }: Plane, [tiltA, tiltB, shiftMm]: Parameters): Plane {
  const [a, b] = createPerpendicularAxes(normal);
  const tilted = addScaled(
    addScaled(normal, a, tiltA * RADIANS_PER_DEGREE),
    b,
    tiltB * RADIANS_PER_DEGREE,
  );
  return createPlane(addScaled(point, normal, shiftMm), tilted);
}

type Gaps = Float64Array;

/** A high-pass filter: subtracts the weighted local mean from each residual, leaving the relief. */
function createReliefFilter(
  { columns }: SourcePatch,
  stepDeg: number,
  weights: Gaps,
): (g: Gaps) => Gaps {
  const affine = createAffine<'voxel', 'world'>([1, 0, 0], [0, 1, 0], [0, 0, 1], [0, 0, 0]);
  const shape = [columns, weights.length / columns, 1] as const;
  const blur = (values: Gaps): Float32Array =>
    smooth({ shape, affine, data: new Float32Array(values) }, RELIEF_SIGMA_DEG / stepDeg).data;
  const blurredWeights = blur(weights);
  return (gaps) => {
    const sums = blur(gaps.map((gap, i) => gap * weights[i]));
    return gaps.map((gap, i) => (weights[i] > 0 ? gap - sums[i] / blurredWeights[i] : 0));
  };
}

function runFitPass(
  map: SurfaceMap,
  start: Plane,
  options: PlaneOptions,
  feature: (typeof PASSES)[number],
): Plane {
  const source = createSourcePatch(map, start, options);
  const { gapsMm, paired } = mirrorPatch(map, source, start);
  const isPaired = new Float64Array(gapsMm.length);
  for (const i of paired) isPaired[i] = 1;
  const relief = createReliefFilter(source, options.rayStepDeg, isPaired)(gapsMm);
  const weights = relief.map((gap, i) => isPaired[i] / (1 + (gap / OUTLIER_SCALE_MM) ** 2));
  const computeResiduals =
    feature === 'relief'
      ? createReliefFilter(source, options.rayStepDeg, weights)
      : (gaps: Gaps): Gaps => gaps.map((gap, i) => gap * isPaired[i]);
  const { parameters } = fitResiduals(
    (parameters) =>
      computeResiduals(mirrorPatch(map, source, perturbPlane(start, parameters)).gapsMm),
    [0, 0, 0],
    { ...SEARCH_OPTIONS, outlierScale: OUTLIER_SCALE_MM },
  );
  return recentrePlane(perturbPlane(start, parameters), map.centroid);
}

/** The overall shape gives the initial plane, and the relief refines it. */
export function fitSurfacePlane(map: SurfaceMap, start: Plane, options: PlaneOptions): Plane {
  return PASSES.reduce((plane, feature) => runFitPass(map, plane, options, feature), start);
}
