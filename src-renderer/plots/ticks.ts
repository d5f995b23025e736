export type Range = readonly [low: number, high: number];

/** The 1, 2 or 5 times a power of ten that is nearest to `size`. */
export function roundStep(size: number): number {
  const power = 10 ** Math.floor(Math.log10(size));
  const leading = size / power;
  const factor = leading < 1.5 ? 1 : leading < 3.2 ? 2 : leading < 7.1 ? 5 : 10;
  return Number((factor * power).toPrecision(1));
}

/** About `count` round values within a range, which may run either way. */
export function computeTicks(range: Range, count: number): number[] {
  const low = Math.min(...range);
  const high = Math.max(...range);
  if (!(high > low)) return [low];
  const step = roundStep((high - low) / Math.max(2, count));
  const first = Math.ceil(low / step - 1e-9);
  const length = Math.floor(high / step + 1e-9) - first + 1;
  return Array.from({ length }, (_, index) => Number(((first + index) * step).toPrecision(12)));
}

/** The range of the finite values, widened on each side by `margin` of itself. */
export function computeRange(lists: readonly ArrayLike<number>[], margin = 0): Range {
  let low = Infinity;
  let high = -Infinity;
  for (const values of lists) {
    for (let i = 0; i < values.length; i++) {
      if (!Number.isFinite(values[i])) continue;
      low = Math.min(low, values[i]);
      high = Math.max(high, values[i]);
    }
  }
  if (low > high) return [0, 1];
  const pad = low === high ? Math.abs(low) / 10 || 1 : (high - low) * margin;
  return [low - pad, high + pad];
}
