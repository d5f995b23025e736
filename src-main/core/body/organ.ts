import { createDiagnostic, type Diagnostic } from '@shared/diagnostics/diagnostic';
import { InputError } from '@shared/errors';
import { transformPoint, composeAffines, invertAffine } from '@shared/geometry/affine';
import { countVoxels, getGridCorners, type Grid } from '@shared/geometry/grid';
import { distance } from '@shared/geometry/vector';
import { countMaskVoxels } from '../volume/masks';
import { resample } from '../resample/resample';
import {
  createVolume,
  getFrame,
  toImage,
  type Image,
  type Mask,
  type Volume,
} from '../volume/volume';
import {
  computeMaskBox,
  computePointsBox,
  containsBox,
  createBoxGrid,
  cropVolume,
  getFullBox,
  type VoxelBox,
  isBoxEmpty,
  expandBox,
} from '../volume/boxes';

/** A part of a scan, on a grid cropped to it. */
export interface Organ {
  readonly mask: Mask;
  /**
   * The scan's values, on a grid of which the mask's is a box. Absent when all that is known is an
   * outline.
   */
  readonly image?: Volume;
  readonly isCt: boolean;
  readonly threshold?: number;
  readonly reviewReasons: readonly Diagnostic[];
}

/** The padding that surface extraction and interpolation need around the mask. */
const MARGIN_MM = 4;
/** A smaller mask has no meaningful axes. */
const MIN_VOXEL_COUNT = 8;
/** Grids whose corners are within this distance are treated as identical. */
const GRID_TOLERANCE_MM = 0.01;
/** An organ whose box is a larger fraction of its scan shares the scan's voxels. */
const MAX_COPIED_FRACTION = 0.25;

/** The scan's first frame on `grid` or around it. It is interpolated only if the voxel centres differ. */
function sampleAroundGrid(scan: Volume, grid: Grid): Volume {
  const box = computePointsBox(scan, getGridCorners(grid));
  const clippedBox = expandBox(scan, box, 0);
  if (isBoxEmpty(clippedBox)) {
    throw new InputError(createDiagnostic('body.mask-outside-scan'));
  }
  const cropped = createBoxGrid(scan, clippedBox);
  const scanCorners = getGridCorners(cropped);
  const gridCorners = getGridCorners(grid);
  const isSameGrid =
    cropped.shape.every((size, i) => size === grid.shape[i]) &&
    scanCorners.every((corner, i) => distance(corner, gridCorners[i]) < GRID_TOLERANCE_MM);
  if (isSameGrid) {
    const isLarge = countVoxels(grid) > MAX_COPIED_FRACTION * countVoxels(scan);
    return isLarge ? getFrame(scan, 0) : cropVolume(scan, clippedBox);
  }
  const padded = cropVolume(scan, expandBox(scan, box, MARGIN_MM));
  return resample(padded, grid, { interpolation: 'linear', type: 'float32' });
}

/** Whether the mask reaches the outermost voxels of `field`, or goes past them. */
function reachesEdge(mask: Mask, field: Grid): boolean {
  const fieldFromMask = composeAffines(invertAffine(field.affine), mask.affine);
  const [nx, ny, nz] = mask.shape;
  for (let row = 0; row < ny * nz; row++) {
    const line = mask.data.subarray(row * nx, (row + 1) * nx);
    for (const x of line.includes(1) ? [line.indexOf(1), line.lastIndexOf(1)] : []) {
      const voxel = transformPoint(fieldFromMask, [x, row % ny, Math.floor(row / ny)]);
      if (voxel.some((coordinate, i) => coordinate < 0.5 || coordinate > field.shape[i] - 1.5))
        return true;
    }
  }
  return false;
}

/** An organ's `image` on the grid of its `mask`. */
export const cropImageToMask = (image: Volume, mask: Mask): Image =>
  createVolume(
    mask,
    toImage(cropVolume(image, computePointsBox(image, getGridCorners(mask)))).data,
  );

const createTooFewVoxelsError = (voxelCount: number): InputError =>
  new InputError(
    createDiagnostic('body.too-few-voxels', { voxelCount, minVoxelCount: MIN_VOXEL_COUNT }),
  );

/** The box of the outline's voxels, with a margin. An empty outline is an error. */
export function computeOrganBox(outline: Mask): VoxelBox {
  const box = computeMaskBox(outline);
  if (isBoxEmpty(box)) throw createTooFewVoxelsError(0);
  return expandBox(outline, box, MARGIN_MM);
}

/** The organ that `outline` marks in `scan`. With `outlineOnly`, the scan's values are ignored. */
export function createOrgan(
  scan: Volume,
  outline: Mask,
  properties: Partial<Omit<Organ, 'mask' | 'image'>> & { readonly outlineOnly?: boolean } = {},
): Organ {
  const box = computeOrganBox(outline);
  const mask = containsBox(box, getFullBox(outline)) ? outline : cropVolume(outline, box);
  const voxelCount = countMaskVoxels(mask);
  if (voxelCount < MIN_VOXEL_COUNT) throw createTooFewVoxelsError(voxelCount);
  return {
    mask,
    image: properties.outlineOnly ? undefined : sampleAroundGrid(scan, mask),
    isCt: properties.isCt ?? false,
    threshold: properties.threshold,
    reviewReasons: [
      ...(properties.reviewReasons ?? []),
      ...(reachesEdge(mask, scan) ? [createDiagnostic('body.touches-edge')] : []),
    ],
  };
}
