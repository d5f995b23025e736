import type { Point } from '@shared/geometry/affine';
import { getVoxelVolumeMm3 } from '@shared/geometry/grid';
import { vec3 } from '@shared/geometry/vector';
import { DEFAULT_PLANE_OPTIONS } from '@shared/results/plane-result';
import { getKernelRuntime } from '../../kernels/runtime';
import { modifyInScratch, withScratch } from '../../kernels/scratch';
import { AIR_HOUNSFIELD, isHounsfield } from '../volume/hounsfield';
import { cropVolume, type VoxelBox } from '../volume/boxes';
import { fillHoles, keepLargestComponent } from '../volume/components';
import { fillOutsideRegion, computeRegionFractions } from '../volume/region-of-interest';
import { resampleIsotropic } from '../resample/isotropic';
import { downsample } from '../volume/downsample';
import { computeMoments } from '../volume/moments';
import { closeMask, computeDepthInMask, openMask } from '../volume/morphology';
import { smooth } from '../volume/smooth';
import { thresholdImage, createVolume, type Image, type Mask, type Volume } from '../volume/volume';
import { estimateBackground, type Background } from './intensity';

/** Finer voxels cost time and, on real heads, add no accuracy. */
const IMAGE_VOXEL_MM = 2;
const MASK_VOXEL_MM = 4;
export const SKIN_HOUNSFIELD = -400;
export const BONE_HOUNSFIELD = 300;
/** Bridges the skull and fluid, which are dark in MR. */
const CLOSING_MM = 8;
/** Removes tables, head holders and tubes, which are thinner than twice this. */
const OPENING_MM = 5;
/** Padding around the mask, so that closing cannot attach it to the scan's boundary. */
const BORDER_VOXELS = 3;
/** The blur that separates a head from heavy noise. */
const DENOISING_SIGMA_MM = 4;
const PARTIAL_HEAD_MM = 100;
/**
 * A smaller part is the low corner of a tilted head, whose removal would rotate the principal axes.
 */
const MIN_NECK_FRACTION = 0.03;

export interface Head {
  /** The scan's rescaled values, on voxels of about 2 mm. */
  readonly image: Image;
  /** The same on voxels of about 4 mm. */
  readonly coarse: Image;
  /** On the grid of `image`, each voxel's fraction in the region of interest, if there is one. */
  readonly regionFractions?: Image;
  readonly isCt: boolean;
  /** The intensity threshold between the head and the background. */
  readonly threshold: number;
  /** The solid head, without neck and shoulders, on voxels of about 4 mm. */
  readonly mask: Mask;
  /** On the mask's grid, the distance in millimetres from the skin or the scan's boundary. */
  readonly depth: Image;
  readonly maxDepthMm: number;
  readonly centre: Point<'world'>;
  readonly volumeMl: number;
  /** The thickness of a slab with the same smallest variance: about 130 mm for a whole head. */
  readonly thicknessMm: number;
}

export interface HeadOptions {
  readonly threshold?: number;
  readonly headHeightMm?: number;
}

/** The image and the threshold from which the head's mask is made. */
function selectMaskSource(coarse: Image, { threshold, isNoisy }: Background): [Image, number] {
  if (!isNoisy) return [coarse, threshold];
  const denoised = smooth(coarse, DENOISING_SIGMA_MM);
  return [denoised, estimateBackground(denoised).threshold];
}

/** The extent of the head's mask, in the voxels of its coarse image. */
export const getMaskBox = ({ shape }: Image): VoxelBox => ({
  first: vec3(() => -BORDER_VOXELS),
  last: vec3((axis) => shape[axis] - 1 + BORDER_VOXELS),
});

function createBodyMask(coarse: Image, threshold: number, isCt: boolean): Mask {
  const outside = isCt ? Math.min(threshold, AIR_HOUNSFIELD) : threshold - Math.abs(threshold);
  const tissue = thresholdImage(cropVolume(coarse, getMaskBox(coarse), outside), threshold);
  const closed = closeMask(isCt ? openMask(tissue, OPENING_MM) : tissue, CLOSING_MM);
  const filled = [0, 1, 2].reduce((mask, axis) => fillHoles(mask, axis), closed);
  return keepLargestComponent(openMask(filled, OPENING_MM));
}

/** Replaces the voxels outside the region of interest with background. */
function applyRegionOfInterest(
  image: Image,
  volume: Volume,
): Pick<Head, 'image' | 'regionFractions'> {
  if (!volume.regionOfInterest) return { image };
  const regionFractions = computeRegionFractions(image, volume.regionOfInterest);
  return {
    image: fillOutsideRegion(image, regionFractions, isHounsfield(volume)),
    regionFractions,
  };
}

/** The largest solid object in a scan, including neck and shoulders, and its source images. */
export interface SegmentedBody extends Pick<
  Head,
  'image' | 'coarse' | 'regionFractions' | 'isCt' | 'threshold'
> {
  readonly solid: Mask;
}

export function segmentBody(volume: Volume, fixedThreshold?: number): SegmentedBody {
  const { image, regionFractions } = applyRegionOfInterest(
    resampleIsotropic(volume, IMAGE_VOXEL_MM),
    volume,
  );
  const coarse = downsample(image, MASK_VOXEL_MM);
  const isCt = isHounsfield(volume);
  const known = fixedThreshold ?? (isCt ? SKIN_HOUNSFIELD : undefined);
  const background =
    known === undefined ? estimateBackground(image) : { threshold: known, isNoisy: false };
  const solid = createBodyMask(...selectMaskSource(coarse, background), isCt);
  return { image, coarse, regionFractions, isCt, threshold: background.threshold, solid };
}

/**
 * The part of the mask within `heightMm` of its highest voxel, if the rest is a neck. A table or an
 * arm that is connected only through the shoulders is removed with them.
 */
export function removeNeck(mask: Mask, heightMm: number): Mask {
  return withScratch((scratch) => {
    const kept = scratch.copy(Uint8Array, mask.data);
    const heights = scratch.copy(Float64Array, mask.affine[2]).byteOffset;
    const { keepTop } = getKernelRuntime().kernels;
    const removedFraction = keepTop(kept.byteOffset, ...mask.shape, heights, heightMm);
    if (removedFraction <= MIN_NECK_FRACTION) return mask;
    return keepLargestComponent(createVolume(mask, kept.slice()));
  });
}

function measureHead({ solid, ...images }: SegmentedBody, heightMm: number): Head {
  const mask = removeNeck(solid, heightMm);
  const depth = computeDepthInMask(solid);
  const maxDepthMm = modifyInScratch(depth.data, (depths, scratch) => {
    const inside = scratch.copy(Uint8Array, mask.data);
    return getKernelRuntime().kernels.clearOutside(depths, inside.byteOffset, inside.length);
  });
  const { centre, mass, variancesMm2 } = computeMoments(mask);
  const volumeMl = (mass * getVoxelVolumeMm3(mask)) / 1000;
  const thicknessMm = Math.sqrt(12 * Math.min(...variancesMm2));
  return { ...images, mask, depth, centre, maxDepthMm, volumeMl, thicknessMm };
}

const headCache = new WeakMap<SegmentedBody, Map<number, Head>>();

/** The head of a segmented body. It is cached for each body and height. */
export const extractHead = (
  body: SegmentedBody,
  heightMm = DEFAULT_PLANE_OPTIONS.headHeightMm,
): Head =>
  headCache
    .getOrInsertComputed(body, () => new Map())
    .getOrInsertComputed(heightMm, () => measureHead(body, heightMm));

export const segmentHead = (volume: Volume, options: HeadOptions = {}): Head =>
  extractHead(segmentBody(volume, options.threshold), options.headHeightMm);

/** True for a slab, and for a head that is cut off near its middle. */
export const isPartialHead = ({ thicknessMm }: Head): boolean => thicknessMm <= PARTIAL_HEAD_MM;
