import type { Space } from '@shared/geometry/affine';
import type { Volume, VoxelArray } from '../../core/volume/volume';

/** For formats without scaling. The result is int16 if that is exact, as for Hounsfield units. */
export function applyScaling({ data, scaling }: Volume<Space>): VoxelArray {
  if (!scaling) return data;
  const { slope, intercept } = scaling;
  const integers = new Int16Array(data.length);
  let exactCount = 0;
  while (
    exactCount < data.length &&
    (integers[exactCount] = data[exactCount] * slope + intercept) === integers[exactCount]
  ) {
    exactCount++;
  }
  if (exactCount === data.length) return integers;
  const values = new (data instanceof Float64Array ? Float64Array : Float32Array)(data.length);
  for (let i = 0; i < data.length; i++) values[i] = data[i] * slope + intercept;
  return values;
}
