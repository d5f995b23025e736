import type { Point } from '@shared/geometry/affine';
import { getGridCorners, getSpacingMm, type Grid } from '@shared/geometry/grid';
import { recentrePlane, getSignedDistance, type Plane } from '@shared/geometry/plane';
import {
  addScaled,
  cross,
  dot,
  createPerpendicularAxes,
  subtract,
  type Vec3,
} from '@shared/geometry/vector';
import { runKernel } from '../../kernels/parallel';
import { withScratch } from '../../kernels/scratch';
import {
  createCentredGrid,
  getBrainExtent,
  resampleAtlas,
  type Atlas,
  type PlacedTemplate,
} from '../brain/atlas';
import { segmentCranialCavity } from '../brain/cranial-cavity';
import { measureVisibility } from '../brain/visibility';
import { resample } from '../resample/resample';
import { median, computeOtsuThreshold, percentile, sampleStratified } from '../statistics';
import { fillHoles } from '../volume/components';
import { downsample } from '../volume/downsample';
import { isHounsfield } from '../volume/hounsfield';
import {
  uniteMasks,
  intersectMasks,
  subtractMasks,
  createFieldOfViewMask,
  sampleVoxelIndices,
} from '../volume/masks';
import { closeMask, computeDepthInMask, dilate, erode } from '../volume/morphology';
import { thresholdImage, createVolume, type Image, type Mask, type Volume } from '../volume/volume';
import { filterMask } from './mask-tools';
import { fillConcavities, findSupport } from './support';

/** Findings are at least a centimetre across, so finer voxels would only add time. */
const SPACING_MM = 2;
/** A scan that is much larger than a head gets larger voxels, to stay within this count. */
const MAX_VOXEL_COUNT = 4e6;
/** Closer to the template's surface, skull and sinuses differ more than any brain does. */
const MIN_SEARCH_DEPTH_MM = 4;
/** The brain may extend this far beyond the template's surface. */
const SURFACE_MARGIN_MM = 3;
/** A masked brain may end this far inside the template's surface, and still be complete. */
const SUPPORT_MARGIN_MM = 6;
const BONE_HOUNSFIELD = 150;
const GAS_HOUNSFIELD = -200;
const BONE_BLUR_MM = 3;
const SKIN_GAP_MM = 6;
/** How far the cavity may extend beyond both its mirror image and the template's brain. */
const MAX_SKULL_ASYMMETRY_MM = 2;

/** A scan on a grid whose first axis crosses the plane, so that reversing a row mirrors it. */
export interface MirrorPair {
  readonly image: Image;
  /** The scan on its own axes, in blocks of about the size of the voxels of `image`. */
  readonly reduced: Volume;
  readonly isCt: boolean;
  /** The value that means no signal. It is 0, unless the scan was standardised. */
  readonly floor: number;
  /** The voxels that get a value in the map. It is symmetric, as is `searched`. */
  readonly mapped: Mask;
  /** The voxels in which a finding can start. */
  readonly searched: Mask;
  /** The voxels over which an outline can extend. In a CT of the head, it is the cranial cavity. */
  readonly domain: Mask;
  /** The fraction of the region that is in view on both sides. */
  readonly coverage: number;
  /** Present if the region is a brain. */
  readonly atlas?: Atlas;
  /** In a CT of the head, `domain` without the scalp over a skull defect. */
  readonly cavity?: Mask;
}

export const getMirrorIndex = ({ shape: [nx] }: Grid, index: number): number =>
  index + nx - 1 - 2 * (index % nx);

/** The mirror image of an image on a pair's grid. */
export function flipImage(image: Image): Image {
  const data = image.data.slice();
  const [nx] = image.shape;
  for (let row = 0; row < data.length; row += nx) data.subarray(row, row + nx).reverse();
  return createVolume(image, data);
}

/** The voxels that are in `mask` together with their mirror voxel. */
const intersectWithMirror = (mask: Mask): Mask =>
  withScratch((scratch) => {
    const voxels = scratch.copy(Uint8Array, mask.data);
    const [nx, ny, nz] = mask.shape;
    runKernel('intersectMirroredRows', ny * nz, voxels.byteOffset, nx);
    return createVolume(mask, voxels.slice());
  });

const measureFloor = ({ data }: Image): number =>
  Math.min(0, percentile(sampleStratified(data, 30_000), 0.02));

/** Outside the scan it has the scan's floor, so that the edge of the field of view adds no contrast. */
function resampleToWorkingGrid(
  volume: Volume,
  grid: Grid,
): Pick<MirrorPair, 'image' | 'reduced' | 'floor' | 'isCt'> {
  const source = downsample(volume, getSpacingMm(grid)[0]);
  const floor = measureFloor(source);
  const isCt = isHounsfield(volume);
  const image = resample(source, grid, { interpolation: 'linear', outside: floor });
  return { image, reduced: { ...source, hounsfield: isCt }, floor, isCt };
}

/** The outermost voxels in view are blurred with those outside. */
const erodeFieldOfView = (view: Mask): Mask => erode(view, getSpacingMm(view)[0]);

function measureCoverage(view: Mask, depthMm: Float32Array): number {
  const inView = view.data;
  const region = sampleVoxelIndices(view, 20_000, (index) => depthMm[index] > 0);
  const paired = region.filter((index) => inView[index] && inView[getMirrorIndex(view, index)]);
  return paired.length / Math.max(1, region.length);
}

/** The voxels that partial volume with bone or gas can reach. */
function findVoxelsNearBone(volume: Volume, image: Image): Mask {
  const boneOrGas = uniteMasks(
    thresholdImage(image, BONE_HOUNSFIELD),
    thresholdImage(image, -Infinity, GAS_HOUNSFIELD),
  );
  return dilate(boneOrGas, Math.max(BONE_BLUR_MM, median(getSpacingMm(volume))));
}

/** Where bone is missing, the cavity leaks into the scalp. The other side's skull then bounds it. */
function excludeScalp(cavity: Mask, { depthMm }: Atlas): Mask {
  const near = dilate(cavity, MAX_SKULL_ASYMMETRY_MM).data;
  return filterMask(
    cavity,
    (index) => depthMm[index] > -MAX_SKULL_ASYMMETRY_MM || !!near[getMirrorIndex(cavity, index)],
  );
}

export function createBrainPair(
  volume: Volume,
  plane: Plane,
  placed: PlacedTemplate,
  isFunctional: boolean,
): MirrorPair {
  const { centre, axes, sizeMm } = getBrainExtent(placed, 10);
  const grid = createCentredGrid(
    recentrePlane(plane, centre).point,
    [plane.normal, axes[1]],
    sizeMm,
    SPACING_MM,
  );
  const resampled = resampleToWorkingGrid(volume, grid);
  const { image, isCt } = resampled;
  const atlas = resampleAtlas(placed, grid);
  const { depthMm } = atlas;
  // A blank is padding in an anatomical scan, but in a map of flow it may be the core of an infarct.
  const view = isFunctional
    ? createFieldOfViewMask(volume, grid)
    : createVolume(grid, measureVisibility(volume, placed, { image, depthMm }, 0).inView);

  if (isCt) {
    const inView = erodeFieldOfView(view);
    const cavity = segmentCranialCavity(image, { depthMm, inView: inView.data });
    const searched = intersectWithMirror(
      subtractMasks(intersectMasks(cavity, inView), findVoxelsNearBone(volume, image)),
    );
    const domain = intersectMasks(cavity, view);
    return {
      ...resampled,
      atlas,
      mapped: searched,
      searched,
      domain,
      cavity: excludeScalp(domain, atlas),
      coverage: measureCoverage(inView, depthMm),
    };
  }
  const support = fillConcavities(findSupport(image));
  const visible = intersectMasks(view, support);
  const inView = erodeFieldOfView(visible);
  const covered = erodeFieldOfView(intersectMasks(view, dilate(support, SUPPORT_MARGIN_MM)));
  const depth = createVolume(grid, depthMm);
  const domain = intersectMasks(visible, thresholdImage(depth, -SURFACE_MARGIN_MM));
  return {
    ...resampled,
    atlas,
    domain,
    mapped: intersectWithMirror(intersectMasks(inView, domain)),
    searched: intersectWithMirror(
      intersectMasks(inView, thresholdImage(depth, MIN_SEARCH_DEPTH_MM)),
    ),
    coverage: measureCoverage(covered, depthMm),
  };
}

/** A grid that is symmetric about the plane and contains the whole scan. */
function createGridOverScan(volume: Volume, plane: Plane): Grid {
  const [forward] = createPerpendicularAxes(plane.normal);
  const corners = getGridCorners(volume);
  let centre: Point<'world'> = plane.point;
  const [depthMm, heightMm] = [forward, cross(plane.normal, forward)].map((axis: Vec3) => {
    const offsets = corners.map((corner) => dot(subtract(corner, plane.point), axis));
    const min = Math.min(...offsets);
    const max = Math.max(...offsets);
    centre = addScaled(centre, axis, (min + max) / 2);
    return max - min;
  });
  const widthMm =
    2 * Math.max(...corners.map((corner) => Math.abs(getSignedDistance(plane, corner))));
  const voxelMm = Math.max(SPACING_MM, Math.cbrt((widthMm * depthMm * heightMm) / MAX_VOXEL_COUNT));
  return createCentredGrid(centre, [plane.normal, forward], [widthMm, depthMm, heightMm], voxelMm);
}

export function createWholeScanPair(volume: Volume, plane: Plane): MirrorPair {
  const grid = createGridOverScan(volume, plane);
  const resampled = resampleToWorkingGrid(volume, grid);
  const { image, floor, isCt } = resampled;
  const inView = erodeFieldOfView(createFieldOfViewMask(volume, grid));
  const threshold = isCt
    ? GAS_HOUNSFIELD
    : (floor + computeOtsuThreshold(sampleStratified(image.data, 50_000, inView.data))) / 2;
  const body = fillHoles(closeMask(thresholdImage(image, threshold), SKIN_GAP_MM));
  const depth = computeDepthInMask(body, 2 * MIN_SEARCH_DEPTH_MM);

  return {
    ...resampled,
    mapped: filterMask(
      intersectWithMirror(inView),
      (index) => !!(body.data[index] | body.data[getMirrorIndex(grid, index)]),
    ),
    searched: intersectWithMirror(
      intersectMasks(inView, thresholdImage(depth, MIN_SEARCH_DEPTH_MM)),
    ),
    domain: body,
    coverage: measureCoverage(inView, depth.data),
  };
}
