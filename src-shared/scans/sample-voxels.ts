import type { Vec3 } from '../geometry/vector';

/** Any array on a grid. A voxel's value is `stored × slope + intercept`. */
export interface SampledVolume {
  readonly shape: Vec3;
  readonly data: ArrayLike<number>;
  readonly slope?: number;
  readonly intercept?: number;
}

/** Enough samples to estimate a quantile or a bounding box quickly. */
const SAMPLE_COUNT = 40_000;

/** Calls `visit` for voxels spread evenly through the volume. */
export function forEachSampledVoxel(
  { shape: [nx, ny, nz], data, slope = 1, intercept = 0 }: SampledVolume,
  visit: (value: number, i: number, j: number, k: number) => void,
): void {
  const perAxis = SAMPLE_COUNT ** (1 / Math.max(1, [nx, ny, nz].filter((n) => n > 1).length));
  const [di, dj, dk] = [nx, ny, nz].map((n) => Math.ceil(n / perAxis));
  for (let k = dk >> 1; k < nz; k += dk) {
    for (let j = dj >> 1; j < ny; j += dj) {
      for (let i = di >> 1; i < nx; i += di) {
        const value = data[i + nx * (j + ny * k)] * slope + intercept;
        if (Number.isFinite(value)) visit(value, i, j, k);
      }
    }
  }
}
