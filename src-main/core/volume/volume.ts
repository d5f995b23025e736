import { castAffine, type Space } from '@shared/geometry/affine';
import { countVoxels, type Grid } from '@shared/geometry/grid';
import { getKernelRuntime } from '../../kernels/runtime';
import { copyBytes, withScratch, type Scratch } from '../../kernels/scratch';
import { selectVoxels } from './select-voxels';

export const VOXEL_ARRAYS = {
  uint8: Uint8Array,
  int8: Int8Array,
  uint16: Uint16Array,
  int16: Int16Array,
  uint32: Uint32Array,
  int32: Int32Array,
  float32: Float32Array,
  float64: Float64Array,
} as const;

export type VoxelType = keyof typeof VOXEL_ARRAYS;
export type VoxelArray =
  | Uint8Array
  | Int8Array
  | Uint16Array
  | Int16Array
  | Uint32Array
  | Int32Array
  | Float32Array
  | Float64Array;

/** An array and an affine. A 4D volume holds its frames one after another. */
export interface Volume<
  In extends Space = 'world',
  Data extends VoxelArray = VoxelArray,
> extends Grid<In> {
  readonly data: Data;
  /** A voxel's value is `stored × slope + intercept`. Absent, it is the stored number. */
  readonly scaling?: Scaling;
  /**
   * Whether the values are Hounsfield units, if a reader has decided. Use `isHounsfield` to query
   * it.
   */
  readonly hounsfield?: boolean;
  /** A CT in other units, such as one that was clipped or normalised. Set by the reader. */
  readonly isUncalibratedCt?: boolean;
  /** The voxels that the plane search uses; all by default. `restrictToRegion` sets it. */
  readonly regionOfInterest?: Mask;
}

export interface Scaling {
  readonly slope: number;
  readonly intercept: number;
}

export const getScaling = (volume: Volume<Space>): Scaling =>
  volume.scaling ?? { slope: 1, intercept: 0 };

/** One frame of floats, with the scaling already applied. */
export type Image<In extends Space = 'world'> = Volume<In, Float32Array>;

/** One frame, 1 inside and 0 outside. */
export type Mask<In extends Space = 'world'> = Volume<In, Uint8Array>;

export function getVoxelType(data: VoxelArray): VoxelType {
  const types = Object.keys(VOXEL_ARRAYS) as VoxelType[];
  return types.find((type) => data instanceof VOXEL_ARRAYS[type]) ?? 'uint8';
}

/** The type's index in `VOXEL_ARRAYS`, which identifies it to the kernels. */
export const getVoxelTypeCode = (data: VoxelArray): number =>
  Object.keys(VOXEL_ARRAYS).indexOf(getVoxelType(data));

/** Allocates `length` voxels of the same type as `data` in the kernels' memory. */
export const allocateLike = (scratch: Scratch, data: VoxelArray, length: number): VoxelArray =>
  scratch.allocate<VoxelArray>(VOXEL_ARRAYS[getVoxelType(data)], length);

/** New voxels on an existing grid. */
export const createVolume = <In extends Space, Data extends VoxelArray>(
  { shape, affine }: Grid<In>,
  data: Data,
): Volume<In, Data> => ({ shape, affine, data });

export const countFrames = (volume: Volume<Space>): number =>
  volume.data.length / countVoxels(volume);

export function getFrame<In extends Space>(volume: Volume<In>, frame: number): Volume<In> {
  const size = countVoxels(volume);
  return { ...volume, data: volume.data.subarray(frame * size, (frame + 1) * size) };
}

/** Small enough to stay in the cache between its copy and its conversion. */
const CONVERSION_CHUNK_LENGTH = 2 ** 15;

/**
 * The first frame with its scaling applied, in `data` if that is given. NaN and infinities become 0.
 */
export function toImage<In extends Space>(
  volume: Volume<In>,
  data: Float32Array = new Float32Array(countVoxels(volume)),
): Image<In> {
  const { slope, intercept } = getScaling(volume);
  const { kernels } = getKernelRuntime();
  withScratch((scratch) => {
    const stored = allocateLike(scratch, volume.data, CONVERSION_CHUNK_LENGTH);
    const floats = scratch.allocate(Float32Array, CONVERSION_CHUNK_LENGTH);
    const source = [stored.byteOffset, getVoxelTypeCode(stored)] as const;
    for (let first = 0; first < data.length; first += CONVERSION_CHUNK_LENGTH) {
      const count = Math.min(CONVERSION_CHUNK_LENGTH, data.length - first);
      copyBytes(volume.data.subarray(first, first + count), stored);
      kernels.scaleVoxels(...source, count, slope, intercept, floats.byteOffset);
      copyBytes(floats.subarray(0, count), data.subarray(first));
    }
  });
  return createVolume(volume, data);
}

/** The voxels of an image that are greater than `level`, and at most `maxLevel`. */
export const thresholdImage = <In extends Space>(
  image: Image<In>,
  level: number,
  maxLevel = Infinity,
): Mask<In> => selectVoxels(image, { values: image.data, above: level, atMost: maxLevel });

/** Relabels a derived volume's space as `world`, so that it can be used as a scan. */
export const castToWorld = <Data extends VoxelArray>(
  volume: Volume<Space, Data>,
): Volume<'world', Data> => ({ ...volume, affine: castAffine(volume.affine) });
