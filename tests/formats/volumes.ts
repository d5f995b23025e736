import * as fc from 'fast-check';
import {
  transformPoint,
  composeAffines,
  createAffine,
  createPoseTransform,
  type Affine,
} from '@shared/geometry/affine';
import { getGridCorners } from '@shared/geometry/grid';
import { distance } from '@shared/geometry/vector';
import { createSeededRandom } from '../../src-main/core/random';
import { VOXEL_ARRAYS, type Volume, type VoxelType } from '../../src-main/core/volume/volume';

const OBLIQUE = composeAffines(
  createPoseTransform({ yawDeg: 12, rollDeg: -7, pitchDeg: 20, shiftMm: [-10, 20, 5] }),
  createAffine([-1.5, 0, 0], [0, 2, 0], [0, 0, 3]),
) as Affine<'voxel', 'world'>;

/** A small oblique volume in which every voxel differs from its neighbours. */
export function createRampVolume(frames = 1, affine = OBLIQUE): Volume {
  const data = Int16Array.from({ length: 4 * 5 * 6 * frames }, (_, i) => i * 7 - 300);
  return { shape: [4, 5, 6], affine, data };
}

const doubleInRange = (min: number, max: number) => fc.double({ min, max, noNaN: true });
const angleArbitrary = fc.oneof(fc.constantFrom(0, 90, 180, -90), doubleInRange(-180, 180));
const spacing = doubleInRange(0.2, 8);

/** Any type, any axis order and handedness, oblique or sheared, with one frame or several. */
export const volumeArbitrary = fc
  .record({
    type: fc.constantFrom(...(Object.keys(VOXEL_ARRAYS) as VoxelType[])),
    sizes: fc.array(fc.integer({ min: 1, max: 6 }), { minLength: 4, maxLength: 4 }),
    pose: fc.record({
      yawDeg: angleArbitrary,
      rollDeg: angleArbitrary,
      pitchDeg: angleArbitrary,
      shiftMm: fc.tuple(
        doubleInRange(-300, 300),
        doubleInRange(-300, 300),
        doubleInRange(-300, 300),
      ),
    }),
    steps: fc.tuple(spacing, spacing, spacing),
    sign: fc.constantFrom(1, -1),
    shear: fc.constantFrom(0, 0, 0.33),
    seed: fc.integer(),
  })
  .map(({ type, sizes: [nx, ny, nz, frames], pose, steps: [x, y, z], sign, shear, seed }) => {
    const random = createSeededRandom(seed);
    const data = new VOXEL_ARRAYS[type](nx * ny * nz * frames);
    const bytes = new Uint8Array(data.buffer);
    for (let i = 0; i < bytes.length; i++) bytes[i] = random.uniform() * 256;
    const axes = createAffine([sign * x, 0, 0], [0, y, 0], [0, shear * z, z]);
    return {
      shape: [nx, ny, nz],
      affine: composeAffines(createPoseTransform(pose), axes),
      data,
    } as Volume;
  });

/** The largest distance between a grid's corners under two affines, in millimetres. */
export function measureCornerDistanceMm(volume: Volume, affine: Affine<'voxel', 'world'>) {
  const corners = getGridCorners({
    shape: volume.shape,
    affine: createPoseTransform({}) as Affine<'voxel', 'world'>,
  });
  return Math.max(
    ...corners.map((c) =>
      distance(transformPoint(volume.affine, c as never), transformPoint(affine, c as never)),
    ),
  );
}
