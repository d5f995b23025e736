export interface Series {
  readonly name: string;
  /** NaN leaves a gap. */
  readonly y: ArrayLike<number>;
  /** 0, 1, 2 and so on when absent. */
  readonly x?: ArrayLike<number>;
  readonly colour?: string;
}

type ToPixels = (value: number) => number;

export function createSeriesPath({ x, y }: Series, toX: ToPixels, toY: ToPixels): string {
  let path = '';
  for (let i = 0; i < y.length; i++) {
    if (!Number.isFinite(y[i])) continue;
    const point = `${toX(x?.[i] ?? i).toFixed(1)} ${toY(y[i]).toFixed(1)}`;
    path += Number.isFinite(y[i - 1]) ? `L${point}` : `M${point}h0`;
  }
  return path;
}
