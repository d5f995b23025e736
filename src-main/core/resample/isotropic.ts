import type { Space } from '@shared/geometry/affine';
import { getSpacingMm } from '@shared/geometry/grid';
import { vec3 } from '@shared/geometry/vector';
import { downsample, createCoarserGrid } from '../volume/downsample';
import { resample } from './resample';
import type { Image, Volume } from '../volume/volume';

/** An axis whose spacing is within this fraction of the target is not resampled. */
const SPACING_TOLERANCE = 0.2;

/** The first frame with voxels of about `sizeMm` each way, along its own axes and in its own box. */
export function resampleIsotropic<In extends Space>(volume: Volume<In>, sizeMm: number): Image<In> {
  const averaged = downsample(volume, sizeMm);
  const spacing = getSpacingMm(averaged);
  const factors = vec3((axis) => {
    if (Math.abs(spacing[axis] / sizeMm - 1) <= SPACING_TOLERANCE) return 1;
    const length = averaged.shape[axis];
    return length / Math.max(1, Math.round((length * spacing[axis]) / sizeMm));
  });
  if (factors.every((factor) => factor === 1)) return averaged;
  return resample(averaged, createCoarserGrid(averaged, factors));
}
