import { createIdentity } from '@shared/geometry/affine';
import { downsample } from '../volume/downsample';
import { withPixelGrid } from './camera';
import type { Projections } from './projections';

const MIN_BINNED_PIXELS = 4;
/** The longer side of the views from which the plane and the motion are estimated. */
export const REDUCED_PIXELS = 320;

/** Averages square blocks of pixels. Pixels that fill no block are left out. */
export function binProjections(projections: Projections, blockSize: number): Projections {
  const sides = [projections.width, projections.height];
  const factor = Math.min(blockSize, Math.floor(Math.min(...sides) / MIN_BINNED_PIXELS));
  if (factor <= 1) return projections;
  const [width, height] = sides.map((side) => Math.floor(side / factor));
  const binView = (data: Float32Array): Float32Array =>
    downsample(
      {
        shape: [sides[0], sides[1], 1],
        affine: createIdentity<'voxel', 'world'>(),
        data,
        hounsfield: false,
      },
      factor,
      { first: [0, 0, 0], last: [width * factor - 1, height * factor - 1, 0] },
    ).data;
  const buffer = new Float32Array(sides[0] * sides[1]);
  const origin = (factor - 1) / 2;
  return {
    width,
    height,
    cameras: projections.cameras.map((camera) =>
      withPixelGrid(camera, [origin, origin], [factor, factor]),
    ),
    view: (index) => binView(projections.view(index, buffer)),
  };
}

/** Bins by the smallest factor that reduces the longer side to `maxPixels`. */
export const binProjectionsToSize = (projections: Projections, maxPixels: number): Projections =>
  binProjections(
    projections,
    Math.ceil(Math.max(projections.width, projections.height) / maxPixels),
  );

/** Caches each view on first use. */
export function memoizeViews(projections: Projections): Projections {
  const views: Float32Array[] = [];
  return { ...projections, view: (index) => (views[index] ??= projections.view(index)) };
}

/** Bins to `REDUCED_PIXELS`, and caches each view, so that the plane and the motion can share them. */
export const reduceProjections = (projections: Projections): Projections =>
  memoizeViews(binProjectionsToSize(projections, REDUCED_PIXELS));
