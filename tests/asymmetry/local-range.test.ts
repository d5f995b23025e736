import { expect, it } from 'vitest';
import { transformPoint, createAffine } from '@shared/geometry/affine';
import { unravelIndex } from '@shared/geometry/grid';
import { distance } from '@shared/geometry/vector';
import { withLocalRange } from '../../src-main/core/asymmetry/local-range';
import { createSeededRandom } from '../../src-main/core/random';

it.each([0, 2, 5])('finds the lowest and highest value within %i mm', (radiusMm) => {
  const random = createSeededRandom(radiusMm);
  const image = {
    shape: [11, 5, 4] as const,
    affine: createAffine<'voxel', 'world'>([2, 0, 0], [0, 1, 0], [0, 0, 3]),
    data: Float32Array.from({ length: 220 }, () => random.normal()),
  };
  const getPosition = (index) => transformPoint(image.affine, unravelIndex(image, index));
  const listNearbyValues = (index) =>
    image.data.filter((_, other) => distance(getPosition(index), getPosition(other)) <= radiusMm);
  const range = withLocalRange(image, radiusMm, ({ lowest, highest }) => ({
    lowest: lowest.slice(),
    highest: highest.slice(),
  }));
  expect(range).toEqual({
    lowest: image.data.map((_, index) => Math.min(...listNearbyValues(index))),
    highest: image.data.map((_, index) => Math.max(...listNearbyValues(index))),
  });
});
