import { expect, it } from 'vitest';
import { runKernel } from '../../src-main/kernels/parallel';
import { withScratch } from '../../src-main/kernels/scratch';

/** Copies `inputs` to the kernels' memory, calls `run` with their addresses, and returns their new values. */
const applyKernel = (inputs: number[][], run: (...addresses: number[]) => void): number[][] =>
  withScratch((scratch) => {
    const arrays = inputs.map((values) => scratch.copy(Float32Array, values));
    run(...arrays.map(({ byteOffset }) => byteOffset));
    return arrays.map((array) => [...array]);
  });

// prettier-ignore
const OPERANDS = [[1, 2, 3, 4, 5], [5, 4, 3, 2, -1]];

it('subtracts arrays whose length is not a multiple of four', () => {
  const [result] = applyKernel(OPERANDS, (a, b) => runKernel('subtractValues', 2, a, b));
  expect(result).toEqual([-4, -2, 0, 2, 6]);
});

it('multiplies arrays whose length is not a multiple of four', () => {
  const [result] = applyKernel(OPERANDS, (a, b) => runKernel('multiplyValues', 2, a, b));
  expect(result).toEqual([5, 8, 9, 8, -5]);
});

it('normalises sums, with NaN outside the mask and below the minimum weight', () => {
  const sums = [2, 2, 2, 2];
  const weights = [1, 0.5, 0.25, 1];
  const mask = [1, 1, 1, 0];
  const [result] = applyKernel([sums, weights, mask], (a, b, c) =>
    runKernel('normaliseSums', 1, a, b, c, 0.5),
  );
  expect(result).toEqual([2, 4, NaN, NaN]);
});

it('separates missing values into a mask, and clamps the others', () => {
  const values = [NaN, -9, 2, 9];
  const result = applyKernel([values, [7, 7, 7, 7]], (a, b) =>
    runKernel('separateMissingValues', 1, a, 1, 3, b),
  );
  expect(result.flat()).toEqual([0, 1, 2, 3, 0, 1, 1, 1]);
});

it('pads missing layers outwards from the centre layer', () => {
  const layers = [NaN, NaN, 1, NaN, 2, NaN, 3, 4, NaN, 5, NaN, 6];
  const [result] = applyKernel([layers], (slab) => runKernel('padLayersOutwards', 1, slab, 4, 1));
  expect(result).toEqual([2, 0, 1, 4, 2, 0, 3, 4, 2, 5, 3, 6]);
});
