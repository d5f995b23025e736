import {
  transformPoint,
  composeAffines,
  createAffine,
  invertAffine,
  createRotation,
  createTranslation,
  type Affine,
  type Point,
} from '@shared/geometry/affine';
import type { Grid } from '@shared/geometry/grid';
import { RADIANS_PER_DEGREE, distance, dot, norm, vec3, type Vec3 } from '@shared/geometry/vector';
import type { InterpolationMethod } from '../../src-main/core/resample/select-method';
import { createOrgan } from '../../src-main/core/body/organ';
import { pickBone, type PickOptions } from '../../src-main/core/body/pick/pick-bone';
import { orientOrgan, type OrientedOrgan } from '../../src-main/core/body/oriented-organ';
import { getVertex } from '../../src-main/core/mesh/measure';
import type { Random } from '../../src-main/core/random';
import { mean } from '../../src-main/core/statistics';
import { resample } from '../../src-main/core/resample/resample';
import type { Image, Mask, Volume } from '../../src-main/core/volume/volume';

export type WorldPose = Affine<'world', 'world'>;

export const FEET = 'bones/feet-ct.nii.gz';
/** A point in each first metatarsal of that scan, in the marrow of the shaft. */
export const METATARSALS = { right: [-226, -218, 62], left: [-266, -205, 74] } as const;

/** A uniformly distributed rotation about `centre`, and a translation of a few millimetres. */
export function createRandomPose(random: Random, centre: Vec3): WorldPose {
  const axis = vec3(() => random.normal());
  const angleDeg = (2 * Math.atan2(norm(axis), random.normal())) / RADIANS_PER_DEGREE;
  const shift = createTranslation<'world'>(vec3(() => 3 * random.normal()));
  return composeAffines(shift, createRotation<'world'>(axis, angleDeg, centre));
}

export function createGridAround(centre: Vec3, sizeMm: Vec3, spacing: Vec3 = [1, 1, 1]): Grid {
  const shape = vec3((i) => Math.round(sizeMm[i] / spacing[i]));
  const corner = vec3((i) => centre[i] - (spacing[i] * (shape[i] - 1)) / 2);
  const affine = createAffine<'voxel', 'world'>(
    [spacing[0], 0, 0],
    [0, spacing[1], 0],
    [0, 0, spacing[2]],
    corner,
  );
  return { shape, affine };
}

/** Resamples the scan as if the patient lay in `pose`. Thick slices are averaged. */
export const simulateRescan = (
  volume: Volume,
  pose: WorldPose,
  grid: Grid,
  interpolation?: InterpolationMethod,
): Image =>
  resample(volume, grid, {
    sourceFromTarget: invertAffine(pose),
    interpolation,
    samplesPerSlice: Math.ceil(grid.affine[2][2]),
    type: 'float32',
  });

export const orientMask = (mask: Mask): OrientedOrgan =>
  orientOrgan(createOrgan(mask, mask, { outlineOnly: true }));

export function pickOrientedBone(
  scan: Volume,
  seed: Point<'world'>,
  options: Partial<PickOptions> = {},
): OrientedOrgan {
  const { mask, reviewReasons } = pickBone(scan, {
    isCt: true,
    seeds: [seed],
    excludes: [],
    ...options,
  });
  return orientOrgan(createOrgan(scan, mask, { isCt: true, reviewReasons }));
}

/** The agreement between an organ's frame and its frame after `pose`. */
export function measureRepeatability(
  { surface, frame }: OrientedOrgan,
  pose: WorldPose,
  posed: OrientedOrgan,
): { sameSigns: boolean; errorMm: number } {
  const posedBodyFromWorld = composeAffines(posed.frame.bodyFromWorld, pose);
  const errors = Array.from({ length: surface.positions.length / 3 }, (_, vertex) => {
    const point = getVertex(surface, vertex);
    return distance(
      transformPoint(frame.bodyFromWorld, point),
      transformPoint(posedBodyFromWorld, point),
    );
  });
  const sameSigns = frame.axes.every(
    (axis, i) =>
      dot(
        axis,
        vec3((k) => posedBodyFromWorld[i][k]),
      ) > 0,
  );
  return { sameSigns, errorMm: mean(errors) };
}
