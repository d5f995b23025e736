import * as fc from 'fast-check';
import { expect, it } from 'vitest';
import { createAffine, transformPoint } from '@shared/geometry/affine';
import { vec3 } from '@shared/geometry/vector';
import { createSeededRandom } from '../../src-main/core/random';
import { withSortedValues } from '../../src-main/core/statistics';
import { samplePositions } from '../../src-main/core/volume/sample-positions';
import { createSampler } from '../../src-main/core/volume/sampler';

it('sorts like a typed array, with infinities, signed zeros and NaN', () => {
  const value = fc.oneof(fc.double(), fc.float(), fc.nat(5), fc.constantFrom(NaN, -0, -Infinity));
  fc.assert(
    fc.property(fc.array(value, { maxLength: 300, size: 'max' }), (values) => {
      const expected = [...Float64Array.from(values).sort()];
      expect(withSortedValues(values, (sorted) => [...sorted])).toEqual(expected);
    }),
    { seed: 1 },
  );
});

it.each([
  ['an image', Float32Array, [5, 4, 3]],
  ['a mask', Uint8Array, [5, 4, 3]],
  ['a single slice', Float32Array, [5, 4, 1]],
])('samples %s at many positions as at single points', (_, Values, shape) => {
  const { uniform } = createSeededRandom(1);
  const affine = createAffine([2, 0.3, 0], [0, -1.5, 0.2], [0.1, 0, 3], [4, -5, 6]);
  const data = Values.from({ length: shape[0] * shape[1] * shape[2] }, () => 2 * uniform());
  const volume = { shape, affine, data };
  const points = Array.from({ length: 200 }, () =>
    transformPoint(
      affine,
      vec3((axis) => (shape[axis] + 1) * uniform() - 1),
    ),
  );
  const expected = points.map(createSampler(volume, -1)).map((value) => expect.closeTo(value, 4));
  expect([...samplePositions(volume, Float32Array.from(points.flat()), -1)]).toEqual(expected);
});
