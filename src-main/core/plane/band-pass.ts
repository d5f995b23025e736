import { invertAffine } from '@shared/geometry/affine';
import { countVoxels } from '@shared/geometry/grid';
import type { Plane } from '@shared/geometry/plane';
import { vec3 } from '@shared/geometry/vector';
import { DEFAULT_PLANE_OPTIONS } from '@shared/results/plane-result';
import { runKernel } from '../../kernels/parallel';
import { withScratch, type Scratch } from '../../kernels/scratch';
import { percentileOfSorted, withSortedValues } from '../statistics';
import { createBoxGrid, expandBox } from '../volume/boxes';
import { samplePositions } from '../volume/sample-positions';
import { smoothInPlace, smoothInto } from '../volume/smooth';
import { createVolume, type Image } from '../volume/volume';
import type { Head } from './head';
import { estimateTissueWindow, type IntensityWindow } from './intensity';
import { segmentLargeLesions, type LargeLesion } from './lesion-mask';
import { computeProjectedRange } from './positions';
import type { SurfaceMap } from './surface-map';
import { matchSurfacePatches } from './surface-match';
import { computeValidVoxels } from './valid-voxels';

/** The window of brain, CSF and falx in HU. The edges of bone and air would dominate theirs. */
const CT_WINDOW: IntensityWindow = [-20, 100];
/** The soft-clipping knee, as a multiple of the median edge strength. */
const SATURATION = 2;
/** The margin around the sampled head points, which keeps the blur from the crop's boundary. */
const CROP_MARGIN_MM = 20;
/**
 * The Gaussian weight on the inner side of a flat boundary at 1σ. Nearer, the blur is one-sided.
 */
const MIN_BLUR_SUPPORT = 0.84;

/** A saturated difference of Gaussians: −1 to 1 in any contrast, and NaN where voxels are excluded. */
export interface Band {
  readonly scaleMm: number;
  readonly image: Image;
}

export interface Bands {
  readonly coarse: Band;
  /** Finer than 3 mm the hemispheres' folds differ, and the plane gets worse. */
  readonly fine: Band;
  /** Present if a large lesion was excluded from both bands. */
  readonly lesion?: LargeLesion;
}

function cropAndWindow(
  scratch: Scratch,
  image: Image,
  points: Float32Array,
  window: IntensityWindow,
): Image {
  const voxelFromWorld = invertAffine(image.affine);
  const ranges = [0, 1, 2].map((axis) => computeProjectedRange(points, voxelFromWorld[axis]));
  const [first, last] = [0, 1].map((end) =>
    vec3((axis) => Math.round(ranges[axis][end] + voxelFromWorld[axis][3])),
  );
  const box = expandBox(image, { first, last }, CROP_MARGIN_MM);
  const grid = createBoxGrid(image, box);
  const [nx, ny, nz] = grid.shape;
  const cropped = scratch.allocate(Float32Array, countVoxels(grid));
  const steps = [image.shape[0], image.shape[0] * image.shape[1]] as const;
  const slices = image.data.subarray(box.first[2] * steps[1], (box.last[2] + 1) * steps[1]);
  withScratch((inner) => {
    const corner = inner.getReadableAddress(slices) + 4 * (box.first[1] * steps[0] + box.first[0]);
    runKernel('cropAndClamp', ny * nz, corner, ...steps, nx, ny, ...window, cropped.byteOffset);
  });
  return createVolume(grid, cropped);
}

/** Overwrites `narrow` with the result. Both images are in the kernels' memory. */
export function saturateDifference(narrow: Image, wide: Image, points: Float32Array): void {
  const wideValues = samplePositions(wide, points, 0);
  const edges = samplePositions(narrow, points, 0).map((value, i) =>
    Math.abs(value - wideValues[i]),
  );
  const strength = withSortedValues(edges.filter(Number.isFinite), (sorted) =>
    Math.max(percentileOfSorted(sorted, 0.5), percentileOfSorted(sorted, 0.95) / 10),
  );
  const arrays = [narrow.data.byteOffset, wide.data.byteOffset] as const;
  const vectorCount = Math.ceil(narrow.data.length / 4);
  runKernel('saturateDifference', vectorCount, ...arrays, SATURATION * strength || 1);
}

/**
 * Blurs `image` in place, and returns a blur with twice the σ. With `isValid`, the convolution is
 * normalised, so that the boundary of the valid voxels creates no edge.
 */
function computeBlurPair(
  scratch: Scratch,
  image: Image,
  scaleMm: number,
  isValid?: Float32Array,
): Image {
  const wide = createVolume(image, scratch.allocate(Float32Array, image.data.length));
  const vectorCount = Math.ceil(image.data.length / 4);
  if (isValid) runKernel('multiplyValues', vectorCount, image.data.byteOffset, isValid.byteOffset);
  // Variances add, so the second blur doubles the σ of the first.
  const secondSigmaMm = Math.sqrt(3) * scaleMm;
  smoothInPlace(image, scaleMm);
  smoothInto(image, image.data.byteOffset, wide.data.byteOffset, secondSigmaMm);
  if (!isValid) return wide;
  const weights = scratch.allocate(Float32Array, isValid.length).byteOffset;
  const normalise = ({ data }: Image, minWeight: number): void =>
    runKernel(
      'normaliseSums',
      vectorCount,
      data.byteOffset,
      weights,
      isValid.byteOffset,
      minWeight,
    );
  smoothInto(image, isValid.byteOffset, weights, scaleMm);
  normalise(image, MIN_BLUR_SUPPORT);
  smoothInto(image, weights, weights, secondSigmaMm);
  normalise(wide, 0);
  return wide;
}

/**
 * Band-pass filtering removes the bias field and equalises contrasts. The bands are in `scratch`.
 */
export function computeBands(
  scratch: Scratch,
  head: Head,
  points: Float32Array,
  surfaceMap: SurfaceMap,
): Bands {
  const { isCt, regionFractions, threshold } = head;
  const { cutPlanes } = surfaceMap;
  const findOutlinePlane = (): Plane =>
    matchSurfacePatches(surfaceMap, DEFAULT_PLANE_OPTIONS).plane;
  const window = isCt
    ? CT_WINDOW
    : estimateTissueWindow(samplePositions(head.image, points, 0), threshold);
  // In CT the window limits a lesion's contrast, and the thick outliers are bone and air.
  const lesion = isCt ? undefined : segmentLargeLesions(head, window, findOutlinePlane);
  const computeBand = (scaleMm: number, source: Image): Band => {
    const image = cropAndWindow(scratch, source, points, window);
    withScratch((inner) => {
      const exclusions = { regionFractions, lesions: lesion?.mask, cutPlanes };
      const isValid = computeValidVoxels(inner, image, exclusions);
      saturateDifference(image, computeBlurPair(inner, image, scaleMm, isValid), points);
    });
    return { scaleMm, image };
  };
  return {
    coarse: computeBand(6, head.coarse),
    fine: computeBand(3, head.image),
    lesion,
  };
}
