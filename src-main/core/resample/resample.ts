import {
  composeAffines,
  createIdentity,
  invertAffine,
  type Affine,
  type Space,
} from '@shared/geometry/affine';
import { countVoxels, type Grid } from '@shared/geometry/grid';
import { clamp } from '@shared/geometry/vector';
import { ignoreProgress, type Progress } from '@shared/progress';
import { runKernel, yieldToEventLoop } from '../../kernels/parallel';
import { copyBytes, leaseScratch, withScratch, type Scratch } from '../../kernels/scratch';
import { getBackgroundValue } from '../volume/hounsfield';
import { preparePart, type PreparedPart } from './resample-part';
import type { InterpolationMethod } from './select-method';
import type { Resampling } from './slab-fillers';
import { findThickSliceAxis, moveAxisLast } from './slice-axis';
import { createSliceGuide } from './slice-guide';
import { checkOutputSize } from '../volume/size-limit';
import { countSlicesPerPart } from './source-box';
import {
  VOXEL_ARRAYS,
  allocateLike,
  getVoxelTypeCode,
  countFrames,
  getScaling,
  getVoxelType,
  type Image,
  type Volume,
  type VoxelArray,
} from '../volume/volume';

export interface ResampleOptions<From extends Space = Space, To extends Space = Space> {
  /** The default is a cubic B-spline, clamped to the range of the source's values. */
  readonly interpolation?: InterpolationMethod;
  /** From the grid's space to the volume's. The default is the identity. */
  readonly sourceFromTarget?: Affine<To, From>;
  /** The scaled value outside the volume and for NaN. The default is air in CT, and otherwise 0. */
  readonly outside?: number;
  /** Returns scaled values as floats, instead of the volume's own type and scaling. */
  readonly type?: 'float32';
  /** How many positions through each output slice are averaged. Nearest takes one. */
  readonly samplesPerSlice?: number;
  /** Unevenly spaced slices to read in place of the volume's, each with its third coordinate. */
  readonly acquired?: { readonly data: VoxelArray; readonly positions: readonly number[] };
  /**
   * The number of output slices for each part of the source. By default it depends on the frame's
   * size.
   */
  readonly slicesPerPart?: number;
  readonly progress?: Progress;
}

/** Returns a function that gives the stored number nearest to a scaled value. */
export function createStoredValueConverter(volume: Volume<Space>): (value: number) => number {
  const { slope, intercept } = getScaling(volume);
  const type = getVoxelType(volume.data);
  if (type.startsWith('float')) return (value) => (value - intercept) / slope;
  const span = 2 ** (8 * volume.data.BYTES_PER_ELEMENT);
  const minValue = type.startsWith('uint') ? 0 : -span / 2;
  return (value) => clamp(Math.round((value - intercept) / slope), minValue, minValue + span - 1);
}

export const toStoredValue = (volume: Volume<Space>, value: number): number =>
  createStoredValueConverter(volume)(value);

const STORED_CHUNK_LENGTH = 2 ** 18;

/**
 * The scaled values of `image`, which are within the range of `volume`, as that volume would store
 * them. Each chunk is overwritten once the next is requested.
 */
export function* toStoredChunks(image: Image<Space>, volume: Volume<Space>): Generator<VoxelArray> {
  const { slope, intercept } = getScaling(volume);
  const chunk = new VOXEL_ARRAYS[getVoxelType(volume.data)](STORED_CHUNK_LENGTH);
  for (let first = 0; first < image.data.length; first += chunk.length) {
    const values = image.data.subarray(first, first + chunk.length);
    withScratch((scratch) => {
      const stored = allocateLike(scratch, chunk, values.length);
      const source = [scratch.getReadableAddress(values), values.length, slope, intercept] as const;
      runKernel(
        'storeValues',
        Math.ceil(values.length / 4),
        ...source,
        getVoxelTypeCode(chunk),
        stored.byteOffset,
      );
      copyBytes(stored, chunk);
    });
    yield chunk.subarray(0, values.length);
  }
}

/** Prepares one part in the kernels' memory, for output of the type of `like`. */
type Part = (scratch: Scratch, like: VoxelArray) => PreparedPart;

/** The volume with its thick slices along the third axis, as the thick-slice methods need. */
export function orderThickSlices(volume: Volume<Space>): Volume<Space> {
  const axis = findThickSliceAxis(volume) ?? 2;
  if (axis === 2) return volume;
  return {
    ...volume,
    ...resample(volume, moveAxisLast(volume, axis), { interpolation: 'nearest' }),
  };
}

/** Yields the parts of every frame, in order. */
function* iterateParts(
  input: Volume<Space>,
  grid: Grid<Space>,
  options: ResampleOptions,
): Generator<Part> {
  const {
    acquired,
    progress = ignoreProgress,
    sourceFromTarget = createIdentity<Space>(),
  } = options;
  const method = options.interpolation ?? 'cubic';
  const isThickSliceMethod = method === 'guided' || method === 'morphed';
  const volume = isThickSliceMethod && !acquired ? orderThickSlices(input) : input;
  const resampling: Resampling = {
    sourceFromOutput: composeAffines(
      invertAffine(volume.affine),
      composeAffines(sourceFromTarget, grid.affine),
    ),
    sourceShape: volume.shape,
    outputShape: grid.shape,
    positions: acquired?.positions,
    method,
    guide: method === 'guided' ? createSliceGuide(volume, acquired?.positions) : undefined,
    samplesPerSlice: options.samplesPerSlice ?? 1,
    outside: toStoredValue(volume, options.outside ?? getBackgroundValue(volume)),
    scaling: options.type ? getScaling(volume) : { slope: 1, intercept: 0 },
  };
  const depth = grid.shape[2];
  const frames = countFrames(volume);
  const source = acquired?.data ?? volume.data;
  const size = source.length / frames;
  const step = isThickSliceMethod
    ? depth
    : (options.slicesPerPart ?? countSlicesPerPart(size, depth));
  for (let frame = 0; frame < frames; frame++) {
    const voxels = source.subarray(frame * size, (frame + 1) * size);
    for (let from = 0; from < depth; from += step) {
      yield (scratch, like) => {
        const part = preparePart(
          scratch,
          resampling,
          voxels,
          [from, Math.min(depth, from + step)],
          like,
        );
        const fillSlab: PreparedPart['fillSlab'] = (slab, buffer) => {
          progress('Reslicing', (frame + slab[0] / depth) / frames);
          return part.fillSlab(slab, buffer);
        };
        return { ...part, fillSlab };
      };
    }
  }
}

/**
 * The voxels of `resample`, in slabs that stay in the kernels' memory. Each slab is computed while
 * the previous one is written, and is overwritten once the next is requested.
 */
export async function* resampleInSlabs(
  volume: Volume<Space>,
  grid: Grid<Space>,
  options: Omit<ResampleOptions, 'type'>,
): AsyncGenerator<VoxelArray> {
  for (const prepare of iterateParts(volume, grid, options)) {
    const { scratch, release } = await leaseScratch();
    let nextSlab: Promise<VoxelArray> | undefined;
    try {
      const { slabs, allocateBuffer, fillSlab } = prepare(
        scratch,
        options.acquired?.data ?? volume.data,
      );
      const buffers = [allocateBuffer(), allocateBuffer()];
      for (const [index, slab] of slabs.entries()) {
        const voxelsOut = (await nextSlab) ?? fillSlab(slab, buffers[0]);
        nextSlab =
          slabs[index + 1] &&
          yieldToEventLoop().then(() => fillSlab(slabs[index + 1], buffers[(index + 1) % 2]));
        nextSlab?.catch(() => undefined);
        yield voxelsOut;
      }
    } finally {
      await Promise.allSettled([nextSlab]);
      release();
    }
  }
}

function applyScaling(volume: Volume<Space>): Volume<Space> {
  const { slope, intercept } = getScaling(volume);
  const data = Float32Array.from(volume.data, (stored) => stored * slope + intercept);
  return { shape: volume.shape, affine: volume.affine, data };
}

/** Every frame of `volume`, on `grid`. */
export function resample<From extends Space, To extends Space>(
  volume: Volume<From>,
  grid: Grid<To>,
  options: ResampleOptions<From, To> & { type: 'float32' },
): Image<To>;
export function resample<From extends Space, To extends Space, Data extends VoxelArray>(
  volume: Volume<From, Data>,
  grid: Grid<To>,
  options?: ResampleOptions<From, To>,
): Volume<To, Data>;
export function resample(
  volume: Volume<Space>,
  grid: Grid<Space>,
  options: ResampleOptions = {},
): Volume<Space> {
  if (
    options.type &&
    (options.interpolation === 'nearest' || options.interpolation === 'morphed')
  ) {
    return applyScaling(resample(volume, grid, { ...options, type: undefined }));
  }
  const frames = countFrames(volume);
  const Voxels = VOXEL_ARRAYS[options.type ?? getVoxelType(options.acquired?.data ?? volume.data)];
  const bytesPerVoxel = Voxels.BYTES_PER_ELEMENT;
  checkOutputSize(grid.shape, { frames, voxels: volume.data.length, bytesPerVoxel });
  const data = new Voxels(countVoxels(grid) * frames);
  let filled = 0;
  for (const prepare of iterateParts(volume, grid, options)) {
    withScratch((scratch) => {
      const { slabs, allocateBuffer, fillSlab } = prepare(scratch, data);
      const buffer = allocateBuffer();
      for (const slab of slabs) {
        const voxelsOut = fillSlab(slab, buffer);
        copyBytes(voxelsOut, data.subarray(filled, (filled += voxelsOut.length)));
      }
    });
  }
  const scaling = options.type ? undefined : volume.scaling;
  return { shape: grid.shape, affine: grid.affine, data, ...(scaling && { scaling }) };
}
