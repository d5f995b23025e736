// Compares the inside of the head with its mirror image, to score planes and to fit them.
import { recentrePlane, type Plane } from '@shared/geometry/plane';
import { withScratch } from '../../kernels/scratch';
import { sampleMaskPositions } from '../volume/masks';
import { createVolume } from '../volume/volume';
import { computeBands, type Band, type Bands } from './band-pass';
import type { Head } from './head';
import { fitMirror, type MirrorFit } from './mirror-fit';
import { withMirrorPairs, type PairRegion } from './mirror-pairs';
import { createOutlineScorer, type OutlineScorer } from './outline';
import { measureMirroredFraction } from './positions';
import { mapHeadSurface, type SurfaceMap } from './surface-map';

/** The face and neck can have another plane than the cranium, so only this height is used. */
const CRANIUM_MM = 130;
const HEAD_POINT_COUNT = 1600;

export const PAIR_REGIONS = {
  outline: { heightMm: 180, distanceRangeMm: [0, Infinity], minDepthMm: 0, sampleCount: 2500 },
  /** Points near any plane resemble their reflections, so scores exclude them. */
  scoring: {
    heightMm: CRANIUM_MM,
    distanceRangeMm: [5, Infinity],
    minDepthMm: 8,
    sampleCount: 12_000,
  },
  cranium: {
    heightMm: CRANIUM_MM,
    distanceRangeMm: [0, Infinity],
    minDepthMm: 4,
    sampleCount: 30_000,
  },
  /**
   * Includes scalp and face, which constrain the plane if little of the interior is in the scan.
   */
  whole: { heightMm: 180, distanceRangeMm: [0, Infinity], minDepthMm: 0, sampleCount: 20_000 },
  wholeScoring: { heightMm: 180, distanceRangeMm: [5, Infinity], minDepthMm: 0, sampleCount: 8000 },
  /** Follows the fissure between the hemispheres. */
  midline: { heightMm: CRANIUM_MM, distanceRangeMm: [0, 10], minDepthMm: 12, sampleCount: 30_000 },
} satisfies Record<string, PairRegion>;

/** A head with the images and sample points needed to compare it with its mirror image. */
export interface Interior {
  readonly head: Head;
  /** Positions spread evenly through the head, as x, y, z triples. */
  readonly points: Float32Array;
  readonly bands: Bands;
  readonly scoreOutline: OutlineScorer;
}

/**
 * Keeps the interior's images in kernel memory while `action` runs, to avoid a copy for each fit.
 */
export function withInterior<T>(
  head: Head,
  surfaceMap: SurfaceMap,
  action: (interior: Interior) => T,
): T {
  const points = new Float32Array(sampleMaskPositions(head.mask, HEAD_POINT_COUNT));
  return withScratch((scratch) => {
    const depth = createVolume(head.depth, scratch.copy(Float32Array, head.depth.data));
    const bands = computeBands(scratch, head, points, surfaceMap);
    const scoreOutline = createOutlineScorer(surfaceMap);
    return action({ head: { ...head, depth }, points, bands, scoreOutline });
  });
}

function copyBands(bands: Bands, copy: (values: Float32Array) => Float32Array): Bands {
  const [coarse, fine] = [bands.coarse, bands.fine].map(({ scaleMm, image }) => ({
    scaleMm,
    image: createVolume(image, copy(image.data)),
  }));
  return { ...bands, coarse, fine };
}

const interiorCache = new WeakMap<Head, Interior>();

/** The interior with the default options, outside kernel memory. It is cached for each head. */
export const prepareInterior = (head: Head): Interior =>
  interiorCache.getOrInsertComputed(head, () =>
    withInterior(head, mapHeadSurface(head), (interior) => ({
      ...interior,
      head,
      bands: copyBands(interior.bands, (values) => values.slice()),
    })),
  );

/** As `withInterior`, for the result of `prepareInterior`. */
export function withPreparedInterior<T>(head: Head, action: (interior: Interior) => T): T {
  const interior = prepareInterior(head);
  return withScratch((scratch) => {
    const copy = (values: Float32Array): Float32Array => scratch.copy(Float32Array, values);
    const depth = createVolume(head.depth, copy(head.depth.data));
    return action({
      ...interior,
      head: { ...head, depth },
      bands: copyBands(interior.bands, copy),
    });
  });
}

export function fitRegion(
  interior: Interior,
  band: Band,
  region: PairRegion,
  start: Plane,
  maxIterations: number,
): MirrorFit {
  const fit = withMirrorPairs(interior, start, region, (pairs) =>
    fitMirror(band, pairs, maxIterations),
  );
  return { ...fit, plane: recentrePlane(fit.plane, interior.head.centre) };
}

/** Caches a score for each pair of objects, because the verdict asks for it several times. */
export function cacheScore(
  computeScore: (interior: Interior, plane: Plane) => number,
): (interior: Interior, plane: Plane) => number {
  const cache = new WeakMap<Interior, WeakMap<Plane, number>>();
  return (interior, plane) =>
    cache
      .getOrInsertComputed(interior, () => new WeakMap())
      .getOrInsertComputed(plane, () => computeScore(interior, plane));
}

export const computeSymmetryScore = cacheScore(
  (interior, plane) =>
    fitRegion(interior, interior.bands.fine, PAIR_REGIONS.scoring, plane, 0).score,
);

/** The fraction of the head whose reflection is also in the head. */
export const computeMirrorOverlap = ({ head, points }: Interior, plane: Plane): number =>
  measureMirroredFraction(points, head.mask, plane);

/** Brings an approximate plane within the capture range of `refineMirrorPlane`. */
export const fitCoarsePlane = (interior: Interior, plane: Plane): Plane =>
  fitRegion(interior, interior.bands.coarse, PAIR_REGIONS.outline, plane, 20).plane;
