import { expect, it } from 'vitest';
import { createIdentity } from '@shared/geometry/affine';
import { countVoxels, unravelIndex } from '@shared/geometry/grid';
import { segmentSolid } from '../../src-main/core/body/solid';
import { createSeededRandom } from '../../src-main/core/random';
import { createBoxGrid } from '../../src-main/core/volume/boxes';
import { countMaskVoxels, createMask } from '../../src-main/core/volume/masks';
import { computeRowMoments } from '../../src-main/core/volume/row-moments';
import { thresholdImage } from '../../src-main/core/volume/volume';

// Two slabs: eight slices, then four.
const grid = { shape: [512, 512, 12], affine: createIdentity() } as const;
const scaling = { slope: 2, intercept: -1000 };

function fillBox(data: Int16Array, [x0, y0, z0]: number[], [x1, y1, z1]: number[], value: number) {
  for (let z = z0; z < z1; z++) {
    for (let y = y0; y < y1; y++)
      data.fill(value, (z * 512 + y) * 512 + x0, (z * 512 + y) * 512 + x1);
  }
}

it('keeps the largest component across slabs, and fills only its holes of up to maxHoleVoxels', () => {
  const data = new Int16Array(countVoxels(grid));
  fillBox(data, [100, 200, 2], [130, 220, 11], 700);
  fillBox(data, [102, 202, 7], [104, 204, 9], 0);
  fillBox(data, [110, 205, 6], [113, 208, 9], 0);
  fillBox(data, [300, 300, 1], [305, 305, 5], 700);
  const mask = segmentSolid({ ...grid, data, scaling }, (slab) => thresholdImage(slab, 200), 8);
  expect(countMaskVoxels(mask)).toBe(30 * 20 * 9 - 27);
  expect(mask.shape).toEqual([38, 28, 12]);
});

it('sums the row moments of a masked box across slabs as a plain loop does', () => {
  const random = createSeededRandom(1);
  const data = new Int16Array(countVoxels(grid)).map((_, index) => index % 997);
  const box = createBoxGrid(grid, { first: [301, 40, 1], last: [313, 44, 11] });
  const mask = createMask(box, () => random.uniform() < 0.6);
  const expected = new Float64Array(4 * 5 * 11);
  mask.data.forEach((isSet, index) => {
    const [x, y, z] = unravelIndex(mask, index);
    const value = 2 * data[((z + 1) * 512 + y + 40) * 512 + x + 301] - 1000;
    for (let power = 0; power < 4; power++)
      expected[4 * (z * 5 + y) + power] += isSet * Math.max(0, value + 300) * x ** power;
  });
  const { sums } = computeRowMoments({ ...grid, data, scaling }, { mask, zeroLevel: -300 });
  expect(sums).toEqual(expected);
});
