// The cranial cavity of a CT on the scan's own slices, with the skull's effect on density removed.
import { transformPoint } from '@shared/geometry/affine';
import { unravelIndex, type Grid, getSpacingMm } from '@shared/geometry/grid';
import { type Plane } from '@shared/geometry/plane';
import { type Vec3, vec3 } from '@shared/geometry/vector';
import { withScratch } from '../../kernels/scratch';
import { refineCavityOnScanGrid } from '../brain/cranial-cavity';
import { median, percentile, sampleStratified } from '../statistics';
import { type VoxelBox, computePointsBox, expandBox } from '../volume/boxes';
import { downsample } from '../volume/downsample';
import { listMaskIndices, subtractMasks } from '../volume/masks';
import { erode, computeDepthInMask } from '../volume/morphology';
import { selectVoxels } from '../volume/select-voxels';
import { smoothInPlace } from '../volume/smooth';
import { createVolume, type Image, type Mask, type Volume } from '../volume/volume';
import { rescaleInPlace, computeMaskedMean, gatherValues } from './mask-tools';

/** Resolves a layer of 3 mm. Thicker slices are kept as they are, because blending them blurs bone. */
const SPACING_MM = 1.1;
const DENOISE_SIGMA_MM = 0.8;
/** Clotted blood stays below this density. */
const MIN_BONE_HU = 110;
const MAX_BONE_HU = 1000;
/** The blur of bone within a slice, and across slices as a fraction of their spacing. */
const BONE_SIGMA_MM = 1.5;
const BONE_SIGMA_PER_SPACING = 0.5;

const BONE_CLASS_COUNT = 10;
/** No detector distinguishes greater depths. */
export const MAX_CAVITY_DEPTH_MM = 39;
const SAMPLE_COUNT = 100_000;
/** The cavity can grow by this much when it is refined on the scan's slices. */
const REFINEMENT_MARGIN_MM = 4;
/** Above the median, because sulci lower that and the cortex lies nearest the skull. */
const CORTEX_QUANTILE = 0.6;

export interface CtCavity {
  /** In HU, denoised within the cavity. */
  readonly image: Image;
  /** The cavity without calcification and metal. */
  readonly mask: Mask;
  /** The indices of `mask`. */
  readonly indices: Int32Array;
  /** The distance from the inner table, up to `MAX_CAVITY_DEPTH_MM`. */
  readonly depthMm: Float32Array;
  /** In HU: `image` less the typical density of voxels that are equally close to bone. */
  readonly excess: Image;
  /** In HU, for each bone class: how much partial volume with bone adds to the normal range of `excess`. */
  readonly boneMargins: readonly number[];
  /** Within `mask`: from 0, far from bone, to 9. Each class has twice the blurred bone of the one before. */
  readonly boneClasses: Uint8Array;
  readonly plane: Plane;
}

function getBoneSigmaMm(grid: Grid): Vec3 {
  const spacingMm = getSpacingMm(grid);
  return vec3((axis) => Math.max(BONE_SIGMA_MM, BONE_SIGMA_PER_SPACING * spacingMm[axis]));
}

function classifyByBone(hounsfield: Image, indices: Int32Array): Uint8Array {
  const classes = new Uint8Array(hounsfield.data.length);
  withScratch((scratch) => {
    const bone = createVolume(hounsfield, scratch.copy(Float32Array, hounsfield.data));
    rescaleInPlace(bone, MIN_BONE_HU, 1, MAX_BONE_HU);
    smoothInPlace(bone, getBoneSigmaMm(hounsfield));
    const { data } = bone;
    for (let position = 0; position < indices.length; position++) {
      const index = indices[position];
      classes[index] = Math.min(BONE_CLASS_COUNT - 1, 32 - Math.clz32(data[index]));
    }
  });
  return classes;
}

/** The box of the scan that holds the cavity, and the bone whose blur reaches it. */
function computeCavityBox(volume: Volume, cavity: Mask): VoxelBox {
  const surface = listMaskIndices(subtractMasks(cavity, erode(cavity, getSpacingMm(cavity)[0])));
  const points = Array.from(surface, (index) =>
    transformPoint(cavity.affine, unravelIndex(cavity, index)),
  );
  const marginMm = REFINEMENT_MARGIN_MM + 3 * Math.max(...getBoneSigmaMm(volume));
  return expandBox(volume, computePointsBox(volume, points), marginMm);
}

/** The typical density of each bone class. */
function measureTypicalDensities(
  { data }: Image,
  indices: Int32Array,
  classes: Uint8Array,
): number[] {
  const sample = sampleStratified(indices, SAMPLE_COUNT);
  const groups = Map.groupBy(sample, (index) => classes[index]);
  return Array.from({ length: BONE_CLASS_COUNT }, (_, boneClass) => {
    const group = groups.get(boneClass);
    return group
      ? percentile(gatherValues(data, group), CORTEX_QUANTILE)
      : median(gatherValues(data, sample));
  });
}

/** `coarseCavity` is on the grid of `coarseImage`, and is not empty. */
export function createCtCavity(
  volume: Volume,
  coarseImage: Image,
  coarseCavity: Mask,
  plane: Plane,
): CtCavity {
  const hounsfield = downsample(volume, SPACING_MM, computeCavityBox(volume, coarseCavity));
  const cavity = refineCavityOnScanGrid(hounsfield, coarseImage, coarseCavity, coarseCavity.data);
  const mask = selectVoxels(
    cavity,
    { inside: cavity.data },
    { values: hounsfield.data, below: MIN_BONE_HU },
  );
  const indices = listMaskIndices(mask);
  const image = computeMaskedMean(hounsfield, mask, DENOISE_SIGMA_MM);
  const boneClasses = classifyByBone(hounsfield, indices);
  const typicalByClass = measureTypicalDensities(image, indices, boneClasses);
  const excess = new Float32Array(mask.data.length);
  for (let position = 0; position < indices.length; position++) {
    const index = indices[position];
    excess[index] = image.data[index] - typicalByClass[boneClasses[index]];
  }
  return {
    image,
    mask,
    indices,
    depthMm: computeDepthInMask(cavity, MAX_CAVITY_DEPTH_MM).data,
    excess: createVolume(mask, excess),
    boneMargins: typicalByClass.map((typicalHu) => Math.max(0, typicalHu - typicalByClass[0])),
    boneClasses,
    plane,
  };
}
