// A region of interest, from a mask or a box. Voxels outside it are treated as unknown, not as
// empty.
import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import { InputError } from '@shared/errors';
import type { WorldBox } from '@shared/geometry/box';
import { getSpacingMm, type Grid } from '@shared/geometry/grid';
import { percentile, sampleStratified } from '../statistics';
import { computeMaskBox, cropVolume } from './boxes';
import { downsample } from './downsample';
import { AIR_HOUNSFIELD, isHounsfield } from './hounsfield';
import { resample } from '../resample/resample';
import { createVolume, type Image, type Mask, type Volume } from './volume';

/** A downsampled voxel is used only if at least this fraction of it lies in the region. */
export const FULL_REGION_FRACTION = 0.99;

export interface RegionOfInterest {
  /** On any grid. */
  readonly mask?: Mask;
  readonly box?: WorldBox;
}

function clearOutside({ shape: [nx, ny], affine, data }: Mask, { low, high }: WorldBox): void {
  for (let row = 0; row < data.length / nx; row++) {
    const y = row % ny;
    const z = Math.floor(row / ny);
    for (let axis = 0; axis < 3; axis++) {
      const [perX, perY, perZ, origin] = affine[axis];
      const startMm = perY * y + perZ * z + origin;
      for (let x = 0; x < nx; x++) {
        const mm = startMm + perX * x;
        if (mm < low[axis] || mm > high[axis]) data[row * nx + x] = 0;
      }
    }
  }
}

function rasterizeRegion(grid: Grid, { mask, box }: RegionOfInterest): Mask {
  const [nx, ny, nz] = grid.shape;
  const regionOfInterest = mask
    ? createVolume(grid, resample(mask, grid, { interpolation: 'nearest', outside: 0 }).data)
    : createVolume(grid, new Uint8Array(nx * ny * nz).fill(1));
  if (box) clearOutside(regionOfInterest, box);
  return regionOfInterest;
}

/** Crops the first frame to the region's bounding box, and sets its `regionOfInterest`. */
export function restrictToRegion(volume: Volume, region: RegionOfInterest): Volume {
  if (!region.mask && !region.box) return volume;
  const regionOfInterest = rasterizeRegion(volume, region);
  const extent = computeMaskBox(regionOfInterest);
  const thinnestCount = Math.min(
    ...extent.first.map((first, axis) => extent.last[axis] - first + 1),
  );
  if (thinnestCount <= 1) {
    const parameters = {
      region: region.box ? 'box' : 'mask',
      sliceCount: thinnestCount === 1 ? 1 : 0,
    } as const;
    throw new InputError(createDiagnostic('resample.region-too-small', parameters));
  }
  const hounsfield = isHounsfield(volume);
  return {
    ...cropVolume(volume, extent),
    hounsfield,
    regionOfInterest: cropVolume(regionOfInterest, extent),
  };
}

/** The fraction of each voxel of `grid` that lies in the region. */
export function computeRegionFractions(grid: Grid, regionOfInterest: Mask): Image {
  const averaged = downsample(regionOfInterest, Math.min(...getSpacingMm(grid)));
  return resample(averaged, grid, { interpolation: 'linear', outside: 0 });
}

/** Replaces voxels that are mostly outside the region by the background value, for segmentation. */
export function fillOutsideRegion(image: Image, regionFractions: Image, isCt: boolean): Image {
  const isInRegion = Uint8Array.from(regionFractions.data, (fraction) => Number(fraction > 0.5));
  const darkest = percentile(sampleStratified(image.data, 20_000, isInRegion), 0.01) || 0;
  const background = isCt ? AIR_HOUNSFIELD : darkest;
  return createVolume(
    image,
    image.data.map((value, i) => (isInRegion[i] ? value : background)),
  );
}
