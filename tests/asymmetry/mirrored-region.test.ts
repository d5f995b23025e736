import { expect, it } from 'vitest';
import { createAffine, type Point } from '@shared/geometry/affine';
import { measureMirroredRegion } from '../../src-main/core/asymmetry/mirrored-region';

const affine = createAffine<'voxel', 'world'>([1, 0, 0], [0, 1, 0], [0, 0, 1], [-20, -20, -1]);
const data = Float32Array.from({ length: 41 * 41 * 3 }, (_, index) => (index % 41 > 20 ? 30 : 20));
const volume = { shape: [41, 41, 3], affine, data } as const;
const plane = { normal: [1, 0, 0], point: [0, 0, 0] } as const;
const createSquare = (x): Point<'world'>[] => [
  [x, 0, 0],
  [x + 10, 0, 0],
  [x + 10, 10, 0],
  [x, 10, 0],
];

it('gives both means, their sides and their ratio', () => {
  expect(measureMirroredRegion(volume, plane, createSquare(-15))).toMatchObject({
    drawn: { side: 'left', mean: 20 },
    mirrored: { side: 'right', mean: 30 },
    crossesPlane: false,
    ratio: expect.closeTo(2 / 3),
    areaMm2: expect.closeTo(100),
  });
});

it('reports a region that crosses the plane', () => {
  expect(measureMirroredRegion(volume, plane, createSquare(-3)).crossesPlane).toBe(true);
});

it('rejects a region outside the scan', () => {
  expect(() => measureMirroredRegion(volume, plane, createSquare(40))).toThrow(
    expect.objectContaining({
      diagnostic: expect.objectContaining({ code: 'asymmetry.region-outside-scan' }),
    }),
  );
});
