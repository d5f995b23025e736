import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import type { BodyMeasurements } from '@shared/results/body-result';
import { InputError } from '@shared/errors';
import { transformPoint, createAffine, invertAffine, type Affine } from '@shared/geometry/affine';
import { getGridCorners, getSpacingMm, countVoxels, type Grid } from '@shared/geometry/grid';
import { scale, vec3 } from '@shared/geometry/vector';
import { AIR_HOUNSFIELD } from '../volume/hounsfield';
import { resample, type ResampleOptions } from '../resample/resample';
import { selectInterpolationMethod } from '../resample/select-method';
import { smooth } from '../volume/smooth';
import { thresholdImage, toImage, type Image, type Mask, type Volume } from '../volume/volume';
import { computePointsBox, cropVolume, expandBox } from '../volume/boxes';
import { cropImageToMask } from './organ';
import { computeBodyBounds, createUnitAxis, type OrientedOrgan } from './oriented-organ';

/** A grid's half-extent is a multiple of this, so that two visits usually get the same grid. */
const EXTENT_STEP_MM = 5;
const MIN_MARGIN_MM = 2;
/**
 * Smooths the staircase artefact of an outline. A larger value would erase plates that are one
 * voxel thick.
 */
const OUTLINE_SIGMA_VOXELS = 0.55;
/** The support that spline interpolation needs beyond the sampled points. */
const SPLINE_MARGIN_MM = 10;
/** 512³. Several float copies of this many voxels are held at once. */
const MAX_VOXEL_COUNT = 2 ** 27;

export function assertBodyGridSize(grid: Grid<'body'>): void {
  if (countVoxels(grid) <= MAX_VOXEL_COUNT) return;
  throw new InputError(createDiagnostic('body.grid-too-large', { shape: grid.shape }));
}

/** The number of voxels on each side of the centre that covers `extentMm` with a margin. */
export const countCoveringVoxels = (extentMm: number, voxelMm: number): number =>
  Math.ceil((Math.ceil((extentMm + MIN_MARGIN_MM) / EXTENT_STEP_MM) * EXTENT_STEP_MM) / voxelMm);

/** Cubic voxels along the body's axes, with the centre in the middle one. */
export function createBodyGrid(
  { low, high }: BodyMeasurements['boundsMm'],
  voxelMm: number,
): Grid<'body'> {
  const half = vec3((i) => countCoveringVoxels(Math.max(-low[i], high[i]), voxelMm));
  const [x, y, z] = [0, 1, 2].map((axis) => scale(createUnitAxis(axis), voxelMm));
  return {
    shape: vec3((i) => 2 * half[i] + 1),
    affine: createAffine(x, y, z, scale(half, -voxelMm)),
  };
}

export interface ResampledOrgan {
  /** The organ's values with background around them. For an outline alone, 1 and 0. */
  readonly image: Image<'body'>;
  readonly mask: Mask<'body'>;
}

function fillOutsideMask(values: Float32Array, mask: Uint8Array, outside: number): void {
  for (let voxel = 0; voxel < mask.length; voxel++) if (mask[voxel] === 0) values[voxel] = outside;
}

/** Resamples the organ onto a grid in body coordinates. */
export function resampleOrgan(
  organ: OrientedOrgan,
  grid: Grid<'body'>,
  sourceFromTarget: Affine<'body', 'world'> = invertAffine(organ.frame.bodyFromWorld),
): ResampledOrgan {
  assertBodyGridSize(grid);
  const sigmaMm = scale(getSpacingMm(organ.mask), OUTLINE_SIGMA_VOXELS);
  const outline = smooth(toImage(organ.mask), sigmaMm);
  const coverage = resample(outline, grid, {
    sourceFromTarget,
    interpolation: 'linear',
    outside: 0,
  });
  const mask = thresholdImage(coverage, 0.5);
  if (!organ.image) return { image: toImage(mask, coverage.data), mask };
  const outside = organ.isCt ? AIR_HOUNSFIELD : 0;
  const interpolation = organ.isCt ? 'linear' : 'cubic';
  const source = cropImageToMask(organ.image, organ.mask);
  const image = resample(source, grid, { sourceFromTarget, interpolation, outside });
  fillOutsideMask(image.data, mask.data, outside);
  return { image, mask };
}

/**
 * The organ on a grid in body coordinates. It is masked, unless `surroundings` gives the whole
 * scan.
 */
export function resampleToBodyFrame(
  organ: OrientedOrgan,
  voxelMm: number,
  surroundings?: { readonly volume: Volume; readonly acquired?: ResampleOptions['acquired'] },
): Volume<'body'> {
  const grid = createBodyGrid(computeBodyBounds(organ), voxelMm);
  if (!surroundings) {
    const { image, mask } = resampleOrgan(organ, grid);
    return organ.image ? image : mask;
  }
  assertBodyGridSize(grid);
  const { volume, acquired } = surroundings;
  const sourceFromTarget = invertAffine(organ.frame.bodyFromWorld);
  const corners = getGridCorners(grid).map((corner) => transformPoint(sourceFromTarget, corner));
  const box = expandBox(volume, computePointsBox(volume, corners), SPLINE_MARGIN_MM);
  const source = acquired ? volume : { ...cropVolume(volume, box), hounsfield: organ.isCt };
  return resample(source, grid, {
    sourceFromTarget,
    acquired,
    interpolation: organ.image ? selectInterpolationMethod(source, 'intensities') : 'nearest',
    outside: organ.isCt ? AIR_HOUNSFIELD : 0,
  });
}
