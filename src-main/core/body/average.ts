import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import type { BodyMeasurements } from '@shared/results/body-result';
import { InputError } from '@shared/errors';
import {
  composeAffines,
  createAffine,
  createIdentity,
  invertAffine,
  type Affine,
} from '@shared/geometry/affine';
import { countVoxels } from '@shared/geometry/grid';
import type { Mesh } from '@shared/geometry/mesh';
import { scale, vec3, type Vec3 } from '@shared/geometry/vector';
import { ignoreProgress, type Progress } from '@shared/progress';
import { mean } from '../statistics';
import { countMaskVoxels } from '../volume/masks';
import { thresholdImage, castToWorld, createVolume, type Image } from '../volume/volume';
import {
  createBodyGrid,
  assertBodyGridSize,
  resampleOrgan,
  type ResampledOrgan,
} from './body-grid';
import { computeBodyBounds, createUnitAxis, type OrientedOrgan } from './oriented-organ';
import { extractMaskSurface } from './surface';

type Bounds = BodyMeasurements['boundsMm'];

/** An organ, and the signs by which its axes are multiplied before averaging. */
export interface AverageInput {
  readonly organ: OrientedOrgan;
  readonly signs: Vec3;
}

export interface OrganAverage {
  readonly mean: Image<'body'>;
  /** The sample standard deviation at each voxel. */
  readonly spread: Image<'body'>;
  /** The fraction of the organs that contain each voxel. */
  readonly coverage: Image<'body'>;
}

function computeSignedBounds({ organ, signs }: AverageInput): Bounds {
  const { low, high } = computeBodyBounds(organ);
  return {
    low: vec3((i) => (signs[i] > 0 ? low[i] : -high[i])),
    high: vec3((i) => (signs[i] > 0 ? high[i] : -low[i])),
  };
}

/** Maps the common bounding box linearly onto one organ's bounding box. */
function createWorldFromCommon(
  { organ, signs }: AverageInput,
  memberBounds: Bounds,
  common: Bounds,
): Affine<'body', 'world'> {
  const stretch = vec3(
    (i) => (memberBounds.high[i] - memberBounds.low[i]) / (common.high[i] - common.low[i]),
  );
  const [x, y, z] = stretch.map((factor, i) => scale(createUnitAxis(i), factor * signs[i]));
  const origin = vec3((i) => signs[i] * (memberBounds.low[i] - stretch[i] * common.low[i]));
  return composeAffines(
    invertAffine(organ.frame.bodyFromWorld),
    createAffine<'body', 'body'>(x, y, z, origin),
  );
}

/** Welford's running sums for each voxel: the mean, the squared deviations and the organs that contain it. */
interface RunningSums {
  readonly means: Float32Array;
  readonly squares: Float32Array;
  readonly counts: Float32Array;
}

function addOrgan(
  { means, squares, counts }: RunningSums,
  { image: { data: values }, mask: { data: isInside } }: ResampledOrgan,
  organCount: number,
): void {
  const meanWeight = 1 / organCount;
  for (let voxel = 0; voxel < means.length; voxel++) {
    if (isInside[voxel]) counts[voxel]++;
    const deviation = values[voxel] - means[voxel];
    if (deviation === 0) continue;
    means[voxel] += deviation * meanWeight;
    squares[voxel] += deviation * deviation * (1 - meanWeight);
  }
}

/** Converts `squares` to standard deviations and `counts` to fractions, in place. */
function normaliseSums({ squares, counts }: RunningSums, organCount: number): void {
  for (let voxel = 0; voxel < squares.length; voxel++) {
    if (squares[voxel] > 0) squares[voxel] = Math.sqrt(squares[voxel] / (organCount - 1));
    if (counts[voxel] > 0) counts[voxel] /= organCount;
  }
}

/** Scales each organ to their mean length, width and height, and averages them voxel by voxel. */
export function computeOrganAverage(
  members: readonly AverageInput[],
  voxelMm: number,
  progress: Progress = ignoreProgress,
): OrganAverage {
  const bounds = members.map(computeSignedBounds);
  const computeMeanBound = (end: keyof Bounds): Vec3 =>
    vec3((i) => mean(bounds.map((memberBounds) => memberBounds[end][i])));
  const common = { low: computeMeanBound('low'), high: computeMeanBound('high') };
  const grid = createBodyGrid(common, voxelMm);
  assertBodyGridSize(grid);
  const [means, squares, counts] = [0, 1, 2].map(() => new Float32Array(countVoxels(grid)));
  members.forEach((member, index) => {
    progress('Averaging', index / members.length);
    const worldFromCommon = createWorldFromCommon(member, bounds[index], common);
    addOrgan(
      { means, squares, counts },
      resampleOrgan(member.organ, grid, worldFromCommon),
      index + 1,
    );
  });
  normaliseSums({ means, squares, counts }, members.length);
  return {
    mean: createVolume(grid, means),
    spread: createVolume(grid, squares),
    coverage: createVolume(grid, counts),
  };
}

/** The voxels in at least half of the organs, as an organ whose frame is the identity. */
export function createMeanOrgan(
  { mean: image, coverage }: OrganAverage,
  members: readonly AverageInput[],
): OrientedOrgan {
  const mask = castToWorld(thresholdImage(coverage, 0.499));
  if (countMaskVoxels(mask) === 0) {
    throw new InputError(createDiagnostic('body.average-no-overlap'));
  }
  const frame = {
    centre: [0, 0, 0],
    axes: [createUnitAxis(0), createUnitAxis(1), createUnitAxis(2)],
    bodyFromWorld: createIdentity<'world', 'body'>(),
    spreadMm: vec3((i) => mean(members.map(({ organ }) => organ.frame.spreadMm[i]))),
    reviewReasons: [],
  } as const;
  const { isCt, image: values } = members[0].organ;
  let surface: Mesh | undefined;
  return {
    mask,
    image: castToWorld(image),
    isCt: isCt && !!values,
    weighting: 'uniform',
    frame,
    // Only sections need the surface, which is large at the average's resolution.
    get surface() {
      return (surface ??= extractMaskSurface(mask));
    },
    reviewReasons: [],
  };
}
