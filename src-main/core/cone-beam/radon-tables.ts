import { computeDeterminant, createIdentity, invertAffine } from '@shared/geometry/affine';
import type { Grid } from '@shared/geometry/grid';
import { ignoreProgress, type Progress } from '@shared/progress';
import { runKernel } from '../../kernels/parallel';
import { copyBytes, withScratch, type Scratch } from '../../kernels/scratch';
import { smoothInto } from '../volume/smooth';
import { getPixelSizeAtPoint, getMatrixRow, withPixelGrid, type Camera } from './camera';
import type { ObjectExtent } from './extent';
import type { Projections } from './projections';

/**
 * For each view, the derivative of the object's integral over every plane through the source, by
 * Grangeat's theorem. The tables lie in the kernels' memory and last as long as their `Scratch`.
 */
export interface RadonTables {
  /** The views' tables follow each other, each with two families of `slopes` × `offsets` floats. */
  readonly address: number;
  readonly slopes: number;
  readonly offsets: number;
  /** The views' cameras, for pixels counted from the image's centre. */
  readonly cameras: readonly Camera[];
  /** The width of a pixel at the object. */
  readonly pixelMm: number;
  readonly extent: ObjectExtent;
}

export interface RadonFilter {
  readonly sigmaPixels: number;
  /** Also subtracts a blur this many times wider, which keeps edges and removes broad shading. */
  readonly surround?: number;
}

export const CAMERA_FLOATS = 16;
const GRADIENT_MARGIN = 8;
/** Slopes for each pixel of the longer side. More cost memory; fewer blur the object's rim. */
const SLOPES_PER_PIXEL = 0.75;
/** A line gets half weight if it leaves the detector at this fraction of the peak line integral. */
const EDGE_TOLERANCE = 0.05;
/** Views whose tables are filled together. More would exceed the cache. */
const VIEWS_PER_BATCH = 8;

const getTableAddress = ({ address, slopes, offsets }: RadonTables, view: number): number =>
  address + 8 * slopes * offsets * view;

/** Returns the addresses of the weighted and blurred views, and of the images to differentiate. */
function filterViews(
  scratch: Scratch,
  projections: Projections,
  views: readonly number[],
  { sigmaPixels, surround }: RadonFilter,
): { blurred: number; detail: number } {
  const { width, height, cameras } = projections;
  const pixelCount = width * height * views.length;
  const pixels = scratch.allocate(Float32Array, pixelCount);
  views.forEach((view, slot) =>
    copyBytes(projections.view(view), pixels.subarray(slot * width * height)),
  );
  const rays = views
    .map((view) => invertAffine(cameras[view]))
    .flatMap((inverse) => [0, 1, 2].flatMap((row) => getMatrixRow(inverse, row)));
  const source = pixels.byteOffset;
  const raysAddress = scratch.copy(Float32Array, rays).byteOffset;
  runKernel('applyCosineWeights', height * views.length, source, width, height, raysAddress);
  const grid: Grid = { shape: [width, height, views.length], affine: createIdentity() };
  const blur = (
    sigma: number,
    target = scratch.allocate(Float32Array, pixelCount),
  ): Float32Array => {
    smoothInto(grid, source, target.byteOffset, [sigma, sigma, 0]);
    return target;
  };
  const blurred = blur(sigmaPixels);
  if (!surround) return { blurred: blurred.byteOffset, detail: blurred.byteOffset };
  const broad = blur(sigmaPixels * surround, pixels).byteOffset;
  const detail = scratch.copy(Float32Array, blurred).byteOffset;
  runKernel('subtractValues', Math.ceil(pixelCount / 4), detail, broad);
  return { blurred: blurred.byteOffset, detail };
}

/** The map from a line of one family to its plane's normal, scaled to give Grangeat's factor. */
function computeNormalMap(camera: Camera, family: number, { peak }: ObjectExtent): number[] {
  // Dividing by the peak keeps the sums of squares within 32 bits, whatever the views' unit.
  const factor = 1 / Math.sqrt(Math.abs(computeDeterminant(camera)) * peak);
  return [0, 1, 2].flatMap((axis) =>
    [family, 1 - family, 2].map((row) => camera[row][axis] * factor),
  );
}

/** Fills the tables of consecutive `views`. */
function fillTables(
  tables: RadonTables,
  projections: Projections,
  views: readonly number[],
  filter: RadonFilter,
): void {
  const { width, height } = projections;
  const { slopes, offsets, extent } = tables;
  withScratch((scratch) => {
    const { blurred, detail } = filterViews(scratch, projections, views, filter);
    const workspace = scratch.allocate(Float32Array, views.length * slopes * (offsets + 4));
    for (const family of [0, 1]) {
      const layout: [number, number, number, number] =
        family === 0 ? [width, height, 1, width] : [height, width, width, 1];
      const [rowLength, rowCount] = layout;
      const gradientFloats = (rowLength + 2 * GRADIENT_MARGIN) * 4 * Math.ceil(rowCount / 4);
      const gradients = scratch.allocate(Float32Array, views.length * gradientFloats).fill(0);
      runKernel(
        'differentiateRows',
        views.length * rowCount,
        detail,
        ...layout,
        gradients.byteOffset,
      );
      const normals = views.flatMap((view) =>
        computeNormalMap(tables.cameras[view], family, extent),
      );
      runKernel(
        'radonRows',
        views.length * slopes,
        getTableAddress(tables, views[0]) + 4 * family * slopes * offsets,
        slopes,
        offsets,
        gradients.byteOffset,
        blurred,
        ...layout,
        scratch.copy(Float32Array, normals).byteOffset,
        EDGE_TOLERANCE * extent.peak,
        workspace.byteOffset,
      );
    }
  });
}

export function computeRadonTables(
  scratch: Scratch,
  projections: Projections,
  extent: ObjectExtent,
  filter: RadonFilter,
  progress: Progress = ignoreProgress,
): RadonTables {
  const { width, height, cameras } = projections;
  const slopes = 2 * Math.ceil((SLOPES_PER_PIXEL * Math.max(width, height)) / 2) + 1;
  const offsets = 4 * Math.ceil((width + height + 4) / 4);
  const tables: RadonTables = {
    address: scratch.allocate(Float32Array, cameras.length * 2 * slopes * offsets).byteOffset,
    slopes,
    offsets,
    cameras: cameras.map((camera) => withPixelGrid(camera, [(width - 1) / 2, (height - 1) / 2])),
    pixelMm: Math.max(...getPixelSizeAtPoint(cameras[0], extent.centre)),
    extent,
  };
  for (let first = 0; first < cameras.length; first += VIEWS_PER_BATCH) {
    progress('Taking Radon derivatives', first / cameras.length);
    const views = [...cameras.keys().drop(first).take(VIEWS_PER_BATCH)];
    fillTables(tables, projections, views, filter);
  }
  return tables;
}

/** Packs cameras for the kernels, each with the address of its view's table. */
export function packCameras(
  scratch: Scratch,
  tables: RadonTables,
  cameras: readonly Camera[],
  getViewIndex: (index: number) => number,
): Float32Array {
  const packed = scratch.allocate(Float32Array, cameras.length * CAMERA_FLOATS).fill(0);
  const addresses = new Uint32Array(packed.buffer, packed.byteOffset, packed.length);
  cameras.forEach((camera, index) => {
    const inverse = invertAffine(camera);
    const start = index * CAMERA_FLOATS;
    // The first three columns map a normal to its line, and the last is the source.
    for (let i = 0; i < 12; i++) packed[start + i] = inverse[i % 3][Math.floor(i / 3)];
    addresses[start + 12] = getTableAddress(tables, getViewIndex(index));
  });
  return packed;
}
