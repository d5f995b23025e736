// Measures the width of a head from its shape. No constant here has a unit of length.
import type { Point } from '@shared/geometry/affine';
import { getKernelRuntime } from '../../kernels/runtime';
import { withScratch } from '../../kernels/scratch';
import { sampleMaskPositions } from '../volume/masks';
import type { Mask } from '../volume/volume';
import { removeNeck } from './head';

/** A head is widest at about this fraction of its width below the vertex. */
const CAP_HEIGHT_PER_WIDTH = 0.6;
/** A head with a lower ratio of width to length is cropped, or has a snout. */
const MIN_WIDTH_PER_LENGTH = 0.75;
const ITERATION_COUNT = 5;
const SAMPLE_COUNT = 5000;

interface CranialCap {
  readonly widthMm: number;
  readonly centre: Point<'world'>;
}

/** The minor axial diameter of the points above `bottom`, bounded below by the major diameter. */
function measureCapAbove(points: Float64Array, bottom: number): CranialCap {
  const [count, x, y, z, xx, yy, xy] = withScratch((scratch) => {
    const sums = scratch.allocate(Float64Array, 7);
    const address = scratch.copy(Float64Array, points).byteOffset;
    getKernelRuntime().kernels.sumPointsAbove(address, points.length / 3, bottom, sums.byteOffset);
    return sums.slice();
  });
  const scatterX = xx - (x * x) / count;
  const scatterY = yy - (y * y) / count;
  const eigenvalueGap = Math.hypot(scatterX - scatterY, 2 * (xy - (x * y) / count));
  // A solid ellipsoid's variance along an axis is a twentieth of that diameter squared.
  const [width, length] = [-eigenvalueGap, eigenvalueGap].map((offset) =>
    Math.sqrt((10 * Math.max(0, scatterX + scatterY + offset)) / count),
  );
  const widthMm = Math.max(width, MIN_WIDTH_PER_LENGTH * length);
  return { widthMm, centre: [x / count, y / count, z / count] };
}

/**
 * Finds the cap whose height is `CAP_HEIGHT_PER_WIDTH` times its width. Head and shoulders together
 * can be a second solution, so the iteration starts at half the height that the whole body implies.
 */
function solveCap(body: Mask): CranialCap {
  const points = sampleMaskPositions(body, SAMPLE_COUNT);
  let top = -Infinity;
  for (let i = 2; i < points.length; i += 3) top = Math.max(top, points[i]);
  const measureCap = (widthMm: number): CranialCap =>
    measureCapAbove(points, top - CAP_HEIGHT_PER_WIDTH * widthMm);
  let cap = measureCap(measureCapAbove(points, -Infinity).widthMm / 2);
  for (let iteration = 0; iteration < ITERATION_COUNT; iteration++) cap = measureCap(cap.widthMm);
  return cap;
}

/** Measures twice, because a table beside the head inflates the first measurement. */
export function measureCranialCap(body: Mask): CranialCap {
  const { widthMm } = solveCap(body);
  return solveCap(removeNeck(body, CAP_HEIGHT_PER_WIDTH * widthMm));
}
