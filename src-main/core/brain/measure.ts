import type { BrainResult } from '@shared/results/brain-result';
import { transformPoint, getColumn } from '@shared/geometry/affine';
import type { Grid } from '@shared/geometry/grid';
import { getSignedDistance, type Plane } from '@shared/geometry/plane';
import { clamp, dot } from '@shared/geometry/vector';
import { getBackgroundValue } from '../volume/hounsfield';
import { toStoredValue } from '../resample/resample';
import type { Mask, Volume } from '../volume/volume';
import { createFieldOfViewMask, convertVoxelsToMl, sampleVoxelIndices } from '../volume/masks';
import type { HeadSurvey } from './survey';

/** A voxel that the plane passes through is shared between the sides. */
export function measureBrain(
  mask: Mask,
  plane: Plane,
): Pick<BrainResult, 'volumeMl' | 'hemispheres'> {
  const [nx, ny, nz] = mask.shape;
  const steps = [0, 1, 2].map((axis) => dot(plane.normal, getColumn(mask.affine, axis)));
  const widthMm = Math.hypot(...steps);
  const firstMm = getSignedDistance(plane, transformPoint(mask.affine, [0, 0, 0]));
  let voxelCount = 0;
  let rightCount = 0;
  for (let row = 0; row < ny * nz; row++) {
    const rowMm = firstMm + (row % ny) * steps[1] + Math.floor(row / ny) * steps[2];
    for (let x = 0; x < nx; x++) {
      if (!mask.data[row * nx + x]) continue;
      voxelCount++;
      rightCount += clamp(0.5 + (rowMm + x * steps[0]) / widthMm, 0, 1);
    }
  }
  return {
    volumeMl: convertVoxelsToMl(mask, voxelCount),
    hemispheres: {
      leftMl: convertVoxelsToMl(mask, voxelCount - rightCount),
      rightMl: convertVoxelsToMl(mask, rightCount),
    },
  };
}

/**
 * The fraction of the template's brain in the field of view of `shown` that lies outside that of
 * `other`.
 */
export function computeFractionOutside(
  { image, depthMm }: HeadSurvey,
  other: Grid,
  shown: Grid,
): number {
  const [inOther, inShown] = [other, shown].map((grid) => createFieldOfViewMask(grid, image).data);
  const brain = sampleVoxelIndices(image, 40_000, (i) => depthMm[i] > 0 && !!inShown[i]);
  return brain.filter((i) => !inOther[i]).length / Math.max(1, brain.length);
}

/** Every frame of the scan in its own voxel type, with background outside the mask. */
export function stripScan(volume: Volume, { data: inside }: Mask): Volume {
  const data = volume.data.slice();
  const blank = toStoredValue(volume, getBackgroundValue(volume));
  for (let first = 0; first < data.length; first += inside.length) {
    for (let i = 0; i < inside.length; i++) if (!inside[i]) data[first + i] = blank;
  }
  return { ...volume, data };
}
