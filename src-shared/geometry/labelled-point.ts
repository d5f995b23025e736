import { transformPoint, type Space } from './affine';
import { unravelIndex, countVoxels, type Grid } from './grid';
import { distance, vec3, type Vec3 } from './vector';
import type { SampledVolume } from '../scans/sample-voxels';

/** A sample of this size is sufficient to estimate a region's centroid. */
const MAX_SAMPLE_COUNT = 20_000;

/**
 * The voxel centre with `label` (default: any non-zero) nearest to its centroid, if there is one.
 */
export function findLabelledPoint(
  map: Grid<Space> & SampledVolume,
  label?: number,
): Vec3 | undefined {
  const { data, slope = 1, intercept = 0 } = map;
  let voxels = [] as number[];
  let stride = 1;
  let matchCount = 0;
  for (let i = 0, count = countVoxels(map); i < count; i++) {
    const value = data[i] * slope + intercept;
    if (!value || value !== (label ?? value) || matchCount++ % stride !== 0) continue;
    if (voxels.push(i) < MAX_SAMPLE_COUNT) continue;
    voxels = voxels.filter((_, index) => index % 2 === 0);
    stride *= 2;
  }
  if (voxels.length === 0) return undefined;
  const points = voxels.map((i) => transformPoint(map.affine, unravelIndex(map, i)));
  const centroid = vec3((axis) => points.reduce((sum, p) => sum + p[axis], 0) / points.length);
  return points.reduce((a, b) => (distance(b, centroid) < distance(a, centroid) ? b : a));
}
