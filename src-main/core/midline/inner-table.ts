// Skull and scalp are parallel to the brain's outline, so edge registration can converge on them.
// This step detects the inner table by intensity: bone is dense in CT, and dark in all MR contrasts.
import { transformPoint, composeAffines, createAffine, type Affine } from '@shared/geometry/affine';
import { fitResiduals } from '../optimise/levenberg-marquardt';

import { median, percentile } from '../statistics';
import { createSampler } from '../volume/sampler';
import type { Image } from '../volume/volume';
import { VAULT, type SagittalPoint } from './anatomy';

/** Rays start from this y and z of the template, the middle of its brain. */
const CENTRE: SagittalPoint = [-18, 10];
/** Each ray is the median of parallel rays at these x, which rejects sulci and calcifications. */
const SIDES_MM = [-15, -10, -5, 5, 10, 15];
/** In CT a higher percentile is used, which finds the bone when a craniectomy has removed one side. */
const CT_RAY_PERCENTILE = 0.8;
/** Sample positions on a ray, as fractions of the distance to the template's vault. */
const FIRST_FRACTION = 0.66;
const FRACTION_STEP = 0.02;
const STEP_COUNT = 27;
/** The first samples are assumed to be in brain, and give its intensity. */
const STEPS_IN_BRAIN = 5;
/** About half way up the edge of a skull that thick slices have blurred. */
const TABLE_HU = 250;
/** In MR the brain ends where the signal falls to this fraction of the brain's. */
const MR_BOUNDARY_FRACTION = 0.5;
/** The base of the brain has no parallel edges and is registered well, so scaling keeps this z fixed. */
const BASE_Z = -25;
const MIN_RAY_FRACTION = 0.7;
/** A head's outline differs from the template's by about this much. */
const OUTLIER_MM = 3;

type WorldFromTemplate = Affine<'aligned', 'world'>;

/** The fraction of the ray at which it leaves the brain, or undefined if that is outside the scan. */
function findBrainBoundary(values: readonly number[], isCt: boolean): number | undefined {
  const dark = MR_BOUNDARY_FRACTION * median(values.slice(0, STEPS_IN_BRAIN));
  const excess = values.map((value) => (isCt ? value - TABLE_HU : dark - value));
  const step = excess.findIndex((amount, index) => index >= STEPS_IN_BRAIN && amount > 0);
  if (step < 0 || !(excess[step - 1] <= 0)) return undefined;
  return FIRST_FRACTION + FRACTION_STEP * (step - excess[step] / (excess[step] - excess[step - 1]));
}

/** Translates and scales the template so that its vault is on the inner table. Also returns the scale. */
export function fitToInnerTable(
  image: Image,
  worldFromTemplate: WorldFromTemplate,
  isCt: boolean,
): [WorldFromTemplate, number] {
  const sample = createSampler(image);
  const rays = VAULT.flatMap(([y, z]) => {
    const dy = y - CENTRE[0];
    const dz = z - CENTRE[1];
    const values = Array.from({ length: STEP_COUNT }, (_, step) => {
      const fraction = FIRST_FRACTION + step * FRACTION_STEP;
      const pointY = CENTRE[0] + fraction * dy;
      const pointZ = CENTRE[1] + fraction * dz;
      const samples = SIDES_MM.map((x) =>
        sample(transformPoint(worldFromTemplate, [x, pointY, pointZ])),
      );
      return percentile(samples, isCt ? CT_RAY_PERCENTILE : 0.5);
    });
    const end = findBrainBoundary(values, isCt);
    return end === undefined ? [] : [{ dy, dz, fraction: end }];
  });
  if (rays.length < MIN_RAY_FRACTION * VAULT.length) return [worldFromTemplate, 1];
  const computeGapsMm = ([scaleY, scaleZ, y]: readonly number[]): number[] =>
    rays.map(({ dy, dz, fraction }) => {
      const errorY = (scaleY - fraction) * dy + y;
      const errorZ = (scaleZ - fraction) * dz + (scaleZ - 1) * (CENTRE[1] - BASE_Z);
      return (errorY * dy + errorZ * dz) / Math.hypot(dy, dz);
    });
  const search = { steps: [0.03, 0.03, 3], outlierScale: OUTLIER_MM };
  const [scaleY, scaleZ, y] = fitResiduals(computeGapsMm, [1, 1, 0], search).parameters;
  const size = Math.sqrt(scaleY * scaleZ);
  const origin = [0, y + (1 - scaleY) * CENTRE[0], (1 - scaleZ) * BASE_Z] as const;
  const change = createAffine<'aligned', 'aligned'>(
    [size, 0, 0],
    [0, scaleY, 0],
    [0, 0, scaleZ],
    origin,
  );
  return [composeAffines(worldFromTemplate, change), size];
}
