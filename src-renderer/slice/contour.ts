import type { Raster } from './sample-section';

/** Marching squares: an SVG path, in CSS pixels, along which the samples cross `level`. */
export function traceContourPath(values: Float32Array, raster: Raster, level: number): string {
  const { columns, rows, stepPx } = raster;
  const index = (column: number, row: number): number => values[row * columns + column];

  function crossing(c0: number, r0: number, c1: number, r1: number): string[] {
    const from = index(c0, r0);
    const to = index(c1, r1);
    if (from >= level === to >= level) return [];
    // Beside a sample outside the volume, the line runs half way.
    const fraction = Number.isNaN(from + to) ? 0.5 : (level - from) / (to - from);
    const x = c0 + (c1 - c0) * fraction + 0.5;
    const y = r0 + (r1 - r0) * fraction + 0.5;
    return [`${(x * stepPx).toFixed(1)} ${(y * stepPx).toFixed(1)}`];
  }

  let path = '';
  for (let r = 0; r < rows - 1; r++) {
    for (let c = 0; c < columns - 1; c++) {
      const inside = index(c, r) >= level;
      const uniform =
        index(c + 1, r) >= level === inside &&
        index(c, r + 1) >= level === inside &&
        index(c + 1, r + 1) >= level === inside;
      if (uniform) continue;
      const ends = [
        ...crossing(c, r, c + 1, r),
        ...crossing(c + 1, r, c + 1, r + 1),
        ...crossing(c, r + 1, c + 1, r + 1),
        ...crossing(c, r, c, r + 1),
      ];
      for (let end = 0; end < ends.length; end += 2) path += `M${ends[end]}L${ends[end + 1]}`;
    }
  }
  return path;
}
