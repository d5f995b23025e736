import type { Camera } from './camera';

/** The views of one scan in the order they were taken, in their matrices' own coordinates. */
export interface Projections {
  readonly width: number;
  readonly height: number;
  readonly cameras: readonly Camera[];
  /**
   * One view's line integrals, row by row. The caller must not change them. A view that has to be
   * read may be returned in `buffer`, which has a view's length.
   */
  view(index: number, buffer?: Float32Array): Float32Array;
}

/** Up to `maxCount` indices below `count`, evenly spaced from the first to the last. */
export function sampleIndicesEvenly(count: number, maxCount: number): number[] {
  const sampleCount = Math.min(count, maxCount);
  return Array.from({ length: sampleCount }, (_, i) =>
    Math.round((i * (count - 1)) / Math.max(1, sampleCount - 1)),
  );
}

export const selectViews = (projections: Projections, indices: readonly number[]): Projections => ({
  ...projections,
  cameras: indices.map((index) => projections.cameras[index]),
  view: (index, buffer) => projections.view(indices[index], buffer),
});
