const mirrorIndex = (index, n) => {
  const folded = Math.abs(index) % (2 * n - 2);
  return folded < n ? folded : 2 * n - 2 - folded;
};

const evaluateBasis = (x) => {
  const d = Math.abs(x);
  return d < 1 ? 2 / 3 - d * d + d ** 3 / 2 : Math.max(0, 2 - d) ** 3 / 6;
};

/** Cubic B-spline interpolation at voxel positions, by direct convolution; NaN outside. */
export function createReferenceCubic({ shape, data }) {
  const strides = [1, shape[0], shape[0] * shape[1]];
  const inverse = Array.from({ length: 13 }, (_, k) => Math.sqrt(3) * (Math.sqrt(3) - 2) ** k);
  const coefficients = shape.reduce(
    (values, n, axis) =>
      values.map((_, i) => {
        const index = Math.floor(i / strides[axis]) % n;
        let sum = 0;
        for (let k = -12; k <= 12; k++) {
          sum +=
            inverse[Math.abs(k)] * values[i + (mirrorIndex(index + k, n) - index) * strides[axis]];
        }
        return sum;
      }),
    Float64Array.from(data),
  );
  const sum = (position, axis, offset) => {
    if (axis === 3) return coefficients[offset];
    let total = 0;
    for (let index = Math.floor(position[axis]) - 1; index <= position[axis] + 2; index++) {
      const next = offset + mirrorIndex(index, shape[axis]) * strides[axis];
      total += evaluateBasis(position[axis] - index) * sum(position, axis + 1, next);
    }
    return total;
  };
  return (position) =>
    position.every((x, axis) => x >= -0.5 && x <= shape[axis] - 0.5) ? sum(position, 0, 0) : NaN;
}
