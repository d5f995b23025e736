// The brain in CT: the voxels inside the skull with the density of brain, fluid or blood.
import { getSpacingMm } from '@shared/geometry/grid';
import { runKernel } from '../../kernels/parallel';
import { copyBytes, withScratch } from '../../kernels/scratch';
import { resample, toStoredValue } from '../resample/resample';
import { computeMaskBox, cropVolume, isBoxEmpty } from '../volume/boxes';
import { fillHoles, keepSeededComponents, keepSeededComponentsInPlace } from '../volume/components';
import {
  countMaskVoxels,
  createMaskFromIndices,
  intersectMasks,
  sampleVoxelIndices,
  subtractMasks,
  uniteMasks,
} from '../volume/masks';
import { dilate, erode, openMask } from '../volume/morphology';
import { selectVoxels } from '../volume/select-voxels';
import { smoothInPlace } from '../volume/smooth';
import {
  allocateLike,
  createVolume,
  getScaling,
  getVoxelTypeCode,
  type Image,
  type Mask,
  type Volume,
} from '../volume/volume';
import { INNER_BOUND_MM, findBrainCore } from './bridges';

/** From noisy fluid, which is still well above fat, to clotted blood. */
const MIN_HOUNSFIELD = -15;
const MAX_HOUNSFIELD = 100;
const FAT_HOUNSFIELD = -50;
const NEIGHBOUR_DISTANCE_MM = 2.4;
const DENOISE_MM = 0.8;
/** The skull bounds the brain, so the template's bound matters only in the spinal canal. */
const OUTER_BOUND_MM = -14;
/**
 * The growth distance from the core to the bone. A larger one would leak further through the
 * foramina.
 */
const REGROWTH_MM = 7;
/** Bone is so much denser than brain that resampling moves its edge inwards by up to this much. */
const BONE_BLUR_MM = 2.5;

export function segmentCranialCavity(
  hounsfield: Image,
  { depthMm, inView }: { readonly depthMm: Float32Array; readonly inView: Uint8Array },
): Mask {
  const bySignal = withScratch((scratch) => {
    const values = scratch.copy(Float32Array, hounsfield.data);
    smoothInPlace(createVolume(hounsfield, values), DENOISE_MM);
    return selectVoxels(
      hounsfield,
      { inside: inView },
      { values: depthMm, above: OUTER_BOUND_MM },
      { values, above: MIN_HOUNSFIELD, below: MAX_HOUNSFIELD },
    );
  });
  const unseen = selectVoxels(hounsfield, { outside: inView }, { values: depthMm, above: 0 });
  const soft = uniteMasks(bySignal, unseen);
  const deep = sampleVoxelIndices(soft, 5000, (i) => depthMm[i] > INNER_BOUND_MM);
  const core = findBrainCore(fillHoles(soft), depthMm, createMaskFromIndices(soft, deep));
  const within = uniteMasks(core, intersectMasks(soft, dilate(core, REGROWTH_MM)));
  return openMask(fillHoles(keepSeededComponents(within, core)), BONE_BLUR_MM);
}

const RIM = 1;
const INSIDE = 2;
/** The number of scan voxels that are copied to the kernels' memory at a time, apart from their neighbours. */
const CHUNK_VOXELS = 2 ** 22;

/** Labels the cavity's interior, and the rim that blurred bone may have removed from it. */
function labelCavityZones(hounsfield: Image, cavity: Mask, inView: Uint8Array): Mask {
  const outer = selectVoxels(
    cavity,
    { inside: dilate(cavity, BONE_BLUR_MM).data },
    { values: hounsfield.data, above: MIN_HOUNSFIELD },
  );
  const inner = erode(cavity, BONE_BLUR_MM).data;
  const zones = uniteMasks(outer, cavity);
  const { data } = zones;
  for (let i = 0; i < data.length; i++) if (inner[i] & inView[i]) data[i] = INSIDE;
  const box = computeMaskBox(zones);
  return isBoxEmpty(box) ? zones : cropVolume(zones, box);
}

/**
 * Clears the voxels of the rim that are not brain, in `zones`, which is in the kernels' memory. Eye
 * muscles and the lining of sinuses are as dense as brain, but have fat or air beside them.
 */
function clearRimByDensity(zones: Uint8Array, volume: Volume): void {
  const { slope, intercept } = getScaling(volume);
  const [nx, ny] = volume.shape;
  const steps = getSpacingMm(volume).map(
    (mm, axis) => Math.floor(NEIGHBOUR_DISTANCE_MM / mm) * [1, nx, nx * ny][axis],
  );
  const margin = Math.max(...steps);
  withScratch((scratch) => {
    const voxels = allocateLike(scratch, volume.data, CHUNK_VOXELS + 2 * margin);
    const source = [voxels.subarray(margin).byteOffset, getVoxelTypeCode(voxels), slope] as const;
    const range = [MIN_HOUNSFIELD - intercept, MAX_HOUNSFIELD - intercept] as const;
    const neighbours = [
      scratch.copy(Int32Array, steps).byteOffset,
      FAT_HOUNSFIELD - intercept,
    ] as const;
    const water = toStoredValue(volume, 0);
    for (let first = 0; first < zones.length; first += CHUNK_VOXELS) {
      const count = Math.min(CHUNK_VOXELS, zones.length - first);
      const copied = volume.data.subarray(
        Math.max(0, first - margin),
        Math.min(zones.length, first + count + margin),
      );
      const offset = Math.max(0, margin - first);
      voxels.fill(water, 0, offset).fill(water, offset + copied.length, count + 2 * margin);
      copyBytes(copied, voxels.subarray(offset));
      const zone = [zones.byteOffset + first, RIM] as const;
      runKernel(
        'clearZoneByDensity',
        Math.ceil(count / 16),
        ...zone,
        ...source,
        ...range,
        ...neighbours,
      );
    }
  });
}

/** Resamples the cavity to the scan's grid, and classifies its rim by the scan's own voxels. */
export function refineCavityOnScanGrid(
  volume: Volume,
  hounsfield: Image,
  cavity: Mask,
  inView: Uint8Array,
): Mask {
  const { data } = resample(labelCavityZones(hounsfield, cavity, inView), volume, {
    interpolation: 'nearest',
    outside: 0,
  });
  withScratch((scratch) => {
    const zones = scratch.copy(Uint8Array, data);
    clearRimByDensity(zones, volume);
    // Soft tissue beyond a thin plate of bone is in the rim too, but is not connected to the brain.
    keepSeededComponentsInPlace(createVolume(volume, zones), INSIDE);
    copyBytes(zones, data);
  });
  return createVolume(volume, data);
}

/** The area over which the cavity ends at anything but bone or the edge of the scan. */
export function measureBonelessAreaCm2(
  hounsfield: Image,
  cavity: Mask,
  inView: Uint8Array,
): number {
  const soft = selectVoxels(
    cavity,
    { inside: inView },
    { values: hounsfield.data, atMost: MAX_HOUNSFIELD },
  );
  const farFromBoundary = erode(soft, 2 * BONE_BLUR_MM);
  const [voxelMm] = getSpacingMm(cavity);
  const gaps = intersectMasks(subtractMasks(dilate(cavity, voxelMm), cavity), farFromBoundary);
  return (countMaskVoxels(gaps) * voxelMm ** 2) / 100;
}
