import { describe, expect, it } from 'vitest';
import { fitResiduals } from '../../src-main/core/optimise/levenberg-marquardt';
import { selectBestDistinct } from '../../src-main/core/optimise/best-distinct';

const computeRosenbrockResiduals = ([x, y]) => [10 * (y - x * x), 1 - x];
const expectCloseTo = (values, digits) => values.map((value) => expect.closeTo(value, digits));

describe('selectBestDistinct', () => {
  it('keeps the best of each cluster, best first', () => {
    const isSame = (a, b) => Math.abs(a - b) < 2;
    expect(selectBestDistinct([1, 9, 5, 10, 4], 2, (value) => value, isSame)).toEqual([10, 5]);
  });
});

describe('fitResiduals', () => {
  it('converges on the Rosenbrock function', () => {
    const minimum = fitResiduals(computeRosenbrockResiduals, [-1.2, 1], { steps: [0.1, 0.1] });
    expect(minimum).toMatchObject({ parameters: expectCloseTo([1, 1], 4), converged: true });
  });

  it('does not update a parameter that has no effect on the cost', () => {
    const minimum = fitResiduals(([x]) => [x - 2], [0, 7], { steps: [1, 1] });
    expect(minimum.parameters).toEqual(expectCloseTo([2, 7], 5));
  });

  it('down-weights outliers when outlierScale is set', () => {
    const values = Array.from({ length: 40 }, (_, t) => 5 * Math.exp(-t / 10) + (t % 8 ? 0 : 9));
    const residuals = ([a, b]) => values.map((value, t) => a * Math.exp(-t / b) - value);
    const minimum = fitResiduals(residuals, [3, 5], { steps: [1, 1], outlierScale: 0.1 });
    expect(minimum.parameters).toEqual(expectCloseTo([5, 10], 1));
  });
});
