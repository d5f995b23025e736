// A linear model in doubles. `terms` holds one column of `rowCount` values for each term.

/**
 * Writes a row of the weighted normal equations: Σ weight × its term × each term up to itself, and
 * in entry `termCount` the same with `values`. An item is one term.
 */
export function sumNormalEquations(
  from: i32,
  to: i32,
  terms: usize,
  rowCount: i32,
  termCount: i32,
  values: usize,
  weights: usize,
  equations: usize,
): void {
  const columnBytes = (<usize>rowCount) << 3;
  for (let term = from; term < to; term++) {
    const column = terms + term * columnBytes;
    const row = equations + ((term * (termCount + 1)) << 3);
    for (let other = 0; other <= term; other++)
      store<f64>(
        row + (other << 3),
        sumProducts(weights, column, terms + other * columnBytes, columnBytes),
      );
    store<f64>(row + (termCount << 3), sumProducts(weights, column, values, columnBytes));
  }
}

function sumProducts(a: usize, b: usize, c: usize, byteCount: usize): f64 {
  let sums = f64x2.splat(0);
  let offset: usize = 0;
  for (; offset + 16 <= byteCount; offset += 16) {
    const product = f64x2.mul(v128.load(a + offset), v128.load(b + offset));
    sums = f64x2.add(sums, f64x2.mul(product, v128.load(c + offset)));
  }
  const sum = f64x2.extract_lane(sums, 0) + f64x2.extract_lane(sums, 1);
  if (offset == byteCount) return sum;
  return sum + load<f64>(a + offset) * load<f64>(b + offset) * load<f64>(c + offset);
}

/** Subtracts `coefficient` × `column` from `values`. Both are padded to an even length. */
export function subtractTerm(values: usize, column: usize, rowCount: i32, coefficient: f64): void {
  for (let offset: usize = 0; offset < (<usize>rowCount) << 3; offset += 16) {
    const product = f64x2.mul(v128.load(column + offset), f64x2.splat(coefficient));
    v128.store(values + offset, f64x2.sub(v128.load(values + offset), product));
  }
}
