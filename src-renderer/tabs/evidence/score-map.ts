import type { ScoredDirection } from '@shared/results/plane-result';
import type { Range } from '../../plots/ticks';

export interface ScoreMap {
  readonly values: readonly number[];
  readonly columns: number;
  readonly rows: number;
  readonly xRange: Range;
  readonly yRange: Range;
}

function createAxis(anglesDeg: readonly number[]): { cells: Map<number, number>; range: Range } {
  const steps = [...new Set(anglesDeg)].sort((a, b) => a - b);
  const half = (steps[1] - steps[0]) / 2;
  const cells = new Map(steps.map((angleDeg, index) => [angleDeg, index]));
  return { cells, range: [steps[0] - half, steps[steps.length - 1] + half] };
}

/** Directions on an even grid as a heat map's cells, with the highest elevation at the top. */
export function createScoreMap(candidates: readonly ScoredDirection[]): ScoreMap {
  const across = createAxis(candidates.map(({ azimuthDeg }) => azimuthDeg));
  const up = createAxis(candidates.map(({ elevationDeg }) => elevationDeg));
  const columns = across.cells.size;
  const rows = up.cells.size;
  const values = Array<number>(columns * rows).fill(NaN);
  for (const { azimuthDeg, elevationDeg, score } of candidates) {
    const row = rows - 1 - up.cells.get(elevationDeg)!;
    values[row * columns + across.cells.get(azimuthDeg)!] = score;
  }
  return { values, columns, rows, xRange: across.range, yRange: up.range };
}
