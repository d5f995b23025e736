import { describe, expect, it } from 'vitest';
import { createIdentity } from '@shared/geometry/affine';
import { unravelIndex } from '@shared/geometry/grid';
import {
  fitBiasField,
  parsePolynomialTerms,
  removeBiasField,
} from '../../src-main/core/brain/bias-field';
import { applyAnisotropicDiffusion } from '../../src-main/core/brain/diffuse';
import { growRegion } from '../../src-main/core/brain/grow';
import { createSeededRandom } from '../../src-main/core/random';
import { withScratch } from '../../src-main/kernels/scratch';

const createTestVolume = (shape, data) => ({
  shape,
  affine: createIdentity<'voxel', 'world'>(),
  data,
});

const diffuseImage = (image, edge) =>
  withScratch((scratch) => ({
    data: applyAnisotropicDiffusion(scratch, image, edge).data.slice(),
  }));

function diffuseScalar(values, shape, edge) {
  const strides = [1, shape[0], shape[0] * shape[1]];
  return values.map((value, index) => {
    const position = unravelIndex({ shape }, index);
    let sum = 0;
    for (const axis of [0, 1, 2]) {
      for (const step of [-1, 1]) {
        if (position[axis] + step < 0 || position[axis] + step >= shape[axis]) continue;
        const difference = values[index + step * strides[axis]] - value;
        sum += difference * Math.exp(-((difference / edge) ** 2));
      }
    }
    return value + sum / 7;
  });
}

describe('anisotropic diffusion', () => {
  it.each([[[13, 5, 4]], [[1, 3, 2]], [[6, 1, 1]], [[8, 3, 40]]])(
    'follows the formula on %j',
    (shape) => {
      const random = createSeededRandom(1);
      const length = shape[0] * shape[1] * shape[2];
      const data = Float32Array.from({ length }, () => 100 + 10 * random.normal());
      const expected = diffuseScalar(diffuseScalar(data, shape, 20), shape, 20);
      diffuseImage(createTestVolume(shape, data), 20).data.forEach((value, index) =>
        expect(Math.abs(value - expected[index])).toBeLessThan(0.03),
      );
    },
  );

  it('keeps an edge, and changes nothing at K = 0', () => {
    const step = createTestVolume([6, 1, 1], Float32Array.of(0, 0, 0, 100, 100, 100));
    expect(diffuseImage(step, 10).data[2]).toBeCloseTo(0, 3);
    expect(diffuseImage(step, 0).data).toEqual(step.data);
  });
});

describe('region growing', () => {
  const line = createTestVolume([8, 1, 1], Float32Array.of(90, 40, 10, 60, 99, 100, 101, 120));
  const growWithRule = (rule) =>
    [...growRegion(line, [5], { allowed: new Uint8Array(8).fill(1), ...rule })].sort(
      (a, b) => a - b,
    );

  it('stays within smooth tissue in the first phase', () => {
    expect(growWithRule({ maxDecrease: 2, maxIncrease: 2 })).toEqual([4, 5, 6]);
  });

  it('stops at the local minimum in the second phase', () => {
    expect(growWithRule({ maxDecrease: Infinity, maxIncrease: 2 })).toEqual([2, 3, 4, 5, 6]);
  });

  it('does not wrap from the end of one row to the start of the next', () => {
    const rows = createTestVolume([2, 2, 1], Float32Array.of(9, 0, 0, 9));
    expect([
      ...growRegion(rows, [1], {
        allowed: new Uint8Array(4).fill(1),
        maxDecrease: 0,
        maxIncrease: 0,
      }),
    ]).toEqual([1]);
  });
});

it('fits a polynomial bias field, and divides by it as a plain loop does', () => {
  const grid = createTestVolume([13, 7, 5], new Float32Array(13 * 7 * 5).fill(6));
  const terms = parsePolynomialTerms('000 100 021 300');
  const coefficients = [0.2, -1.5, 0.8, 0.4];
  const indices = [...grid.data.keys()];
  const logGains = indices.map((index) => {
    const [x, y, z] = unravelIndex(grid, index).map(
      (position, axis) => (2 * position + 1) / grid.shape[axis] - 1,
    );
    return terms.reduce(
      (sum, [i, j, k], term) => sum + coefficients[term] * x ** i * y ** j * z ** k,
      0,
    );
  });
  const field = fitBiasField(grid, { indices, logGains }, terms, [
    (residuals) => residuals.fill(1000),
  ]);
  expect(field.coefficients).toEqual(coefficients.map((value) => expect.closeTo(value, 3)));
  removeBiasField(grid, { terms, coefficients }, 3);
  expect([...grid.data]).toEqual(
    logGains.map((logGain) => expect.closeTo(2 / Math.exp(logGain), 4)),
  );
});
