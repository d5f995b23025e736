import { invertAffine, type Point, type Space } from '@shared/geometry/affine';
import { getScaling, type Volume } from './volume';

/**
 * Reads true values at single points of the first frame, by linear interpolation. Beyond the edge
 * of the outer voxels it gives `outside`. For whole grids, `resample` is far faster.
 */
export function createSampler<In extends Space>(
  volume: Volume<In>,
  outside = NaN,
): (point: Point<In>) => number {
  const { data } = volume;
  const [nx, ny, nz] = volume.shape;
  const { slope, intercept } = getScaling(volume);
  const [mx, my, mz] = invertAffine(volume.affine);
  const interpolateRow = (index: number, t: number): number =>
    t > 0 ? data[index] + (data[index + 1] - data[index]) * t : data[index];
  const interpolateSlice = (index: number, tx: number, ty: number): number => {
    const near = interpolateRow(index, tx);
    return ty > 0 ? near + (interpolateRow(index + nx, tx) - near) * ty : near;
  };
  return (p) => {
    let x = mx[0] * p[0] + mx[1] * p[1] + mx[2] * p[2] + mx[3];
    let y = my[0] * p[0] + my[1] * p[1] + my[2] * p[2] + my[3];
    let z = mz[0] * p[0] + mz[1] * p[1] + mz[2] * p[2] + mz[3];
    if (!(x >= -0.5 && y >= -0.5 && z >= -0.5 && x <= nx - 0.5 && y <= ny - 0.5 && z <= nz - 0.5)) {
      return outside;
    }
    x = Math.max(0, Math.min(nx - 1, x));
    y = Math.max(0, Math.min(ny - 1, y));
    z = Math.max(0, Math.min(nz - 1, z));
    const i = x | 0;
    const j = y | 0;
    const k = z | 0;
    const index = i + nx * (j + ny * k);
    const near = interpolateSlice(index, x - i, y - j);
    const far = z > k ? interpolateSlice(index + nx * ny, x - i, y - j) : near;
    return (near + (far - near) * (z - k)) * slope + intercept;
  };
}
