import { getGridCorners, getSpacingMm, type Grid } from '@shared/geometry/grid';
import { vec3 } from '@shared/geometry/vector';
import { downsample, createCoarserGrid } from '../../volume/downsample';
import { resample } from '../../resample/resample';
import { smooth } from '../../volume/smooth';
import { toImage, type Image, type Volume } from '../../volume/volume';
import {
  computePointsBox,
  cropVolume,
  createBoxGrid,
  expandBox,
  type VoxelBox,
} from '../../volume/boxes';

/** Bones are separated at this spacing, so that one set of constants applies to every scan. */
const WORKING_SPACING_MM = 1;
/** A spacing within this fraction of it is not resampled. */
const SPACING_TOLERANCE = 0.1;
/** A finer scan is blurred to this σ, in working voxels, which also reduces its noise. */
const BLUR_SIGMA_VOXELS = 0.4;

const isWorkingSpacing = (spacing: number): boolean =>
  Math.abs(spacing / WORKING_SPACING_MM - 1) <= SPACING_TOLERANCE;

/**
 * It depends on the scan alone, so that the result does not depend on the seed's position in the
 * bone.
 */
export function createWorkingGrid(scan: Grid): Grid {
  const spacing = getSpacingMm(scan);
  const factors = vec3((i) => {
    const count = Math.max(1, Math.round((scan.shape[i] * spacing[i]) / WORKING_SPACING_MM));
    return isWorkingSpacing(spacing[i]) ? 1 : scan.shape[i] / count;
  });
  return createCoarserGrid(scan, factors);
}

/** The scan's values in a box of its work grid. */
export function sampleWorkingImage(scan: Volume, box: VoxelBox): Image {
  if (getSpacingMm(scan).every(isWorkingSpacing)) return toImage(cropVolume(scan, box));
  const grid = createBoxGrid(createWorkingGrid(scan), box);
  const cropped = cropVolume(
    scan,
    expandBox(scan, computePointsBox(scan, getGridCorners(grid)), 3 * WORKING_SPACING_MM),
  );
  const reduced = downsample(cropped, WORKING_SPACING_MM / 2);
  const spacing = getSpacingMm(reduced);
  const sigmaMm = vec3(
    (i) => BLUR_SIGMA_VOXELS * Math.sqrt(Math.max(0, WORKING_SPACING_MM ** 2 - spacing[i] ** 2)),
  );
  return resample(smooth(reduced, sigmaMm), grid);
}
