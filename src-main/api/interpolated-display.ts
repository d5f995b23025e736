import type { DisplayVolume } from '@shared/api/scans';
import { composeAffines, createAffine } from '@shared/geometry/affine';
import { countVoxels } from '@shared/geometry/grid';
import { vec3 } from '@shared/geometry/vector';
import type { Progress } from '@shared/progress';
import { resample } from '../core/resample/resample';
import { selectInterpolationMethod } from '../core/resample/select-method';
import { findThickSliceAxis } from '../core/resample/slice-axis';
import { getScanKind } from '../io/scans/classify-scan';
import type { Scan } from '../io/scans/scan';
import { MAX_DISPLAY_VOXELS, createDisplayVolume } from './display-volume';

/** The window blends these slices linearly. At a quarter of the gap, that leaves no visible steps. */
const MAX_SLICES_PER_GAP = 4;

/** The scan with slices added between its thick ones, as `auto` interpolates them in a file. */
export function createInterpolatedDisplay(
  scan: Scan,
  progress: Progress,
): DisplayVolume | undefined {
  const { volume, acquired } = scan;
  const interpolation = selectInterpolationMethod(volume, getScanKind(scan));
  const slicesPerGap = Math.min(
    MAX_SLICES_PER_GAP,
    Math.floor(MAX_DISPLAY_VOXELS / countVoxels(volume)),
  );
  if (interpolation !== 'guided' || slicesPerGap < 2) return undefined;
  const sliceAxis = findThickSliceAxis(volume);
  const factors = vec3((axis) => (axis === sliceAxis ? slicesPerGap : 1));
  const [x, y, z] = factors.map((factor, axis) => vec3((row) => Number(row === axis) / factor));
  // The acquired slices stay among the new ones, which reach as far past the first and the last as those do.
  const margins = vec3((axis) => Math.floor(factors[axis] / 2));
  const grid = {
    shape: vec3((axis) => (volume.shape[axis] - 1) * factors[axis] + 1 + 2 * margins[axis]),
    affine: composeAffines(
      volume.affine,
      createAffine<'voxel', 'voxel'>(
        x,
        y,
        z,
        vec3((axis) => -margins[axis] / factors[axis]),
      ),
    ),
  };
  return createDisplayVolume(
    resample(volume, grid, { interpolation, acquired, progress }),
    Infinity,
  );
}
