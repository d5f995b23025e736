import type { Progress } from '@shared/progress';
import { VOXEL_ARRAYS, type Volume, type VoxelArray } from '../../../core/volume/volume';
import { getThreadCount } from '../../../kernels/parallel';
import { checkVolumeSize } from '../../bytes/limits';
import { unpackBits } from '../codecs/bits';
import { runConcurrently } from '../files/run-concurrently';
import { createTruncatedPixelDataError } from '../files/seekable-file';
import { getFrameByteCount, type PixelLayout } from '../header/pixel-layout';
import type { DicomSlice } from '../header/slice';
import { groupIntoArrays } from '../stack/lines';
import { applyModalityLuts } from './apply-modality-lut';
import { readWithoutPadding } from './padding';
import {
  maskUnusedBits,
  invertValues,
  getStoredRange,
  hasFloatPixels,
  hasInvertedValues,
} from './values';

export interface SliceVoxels extends Pick<Volume, 'data' | 'scaling'> {
  readonly inverted: boolean;
}

/** A slice, and the part of the output array that receives its pixels. */
interface SliceTarget {
  readonly slice: DicomSlice;
  readonly index: number;
  readonly target: VoxelArray;
}

/** Several pending reads keep a thread busy while this one handles the finished reads. */
const FILES_PER_THREAD = 4;

const getArrayConstructor = ({ type = 'uint8' }: PixelLayout): (typeof VOXEL_ARRAYS)[typeof type] =>
  VOXEL_ARRAYS[type];

const viewAsBuffer = ({ buffer, byteOffset, byteLength }: VoxelArray): Buffer =>
  Buffer.from(buffer, byteOffset, byteLength);

/** Copies each slice, which may be a mosaic tile, from its frame to its target. */
function copyFrameToTargets(frame: VoxelArray, targets: readonly SliceTarget[]): void {
  for (const { slice, target } of targets) {
    const { columns, rows, firstPixel, image } = slice;
    const pixels =
      target.constructor === frame.constructor ? target : frame.slice(0, target.length);
    if (frame.length === target.length && frame !== pixels) pixels.set(frame);
    for (let row = 0; row < rows && frame.length > target.length; row++) {
      const start = firstPixel + row * image.layout.columns;
      pixels.set(frame.subarray(start, start + columns), row * columns);
    }
    maskUnusedBits(pixels, slice);
    if (pixels !== target) target.set(pixels);
  }
}

/** Reads one file's frames, directly into their targets when the type and size match. */
async function readUncompressed(frames: readonly SliceTarget[][]): Promise<void> {
  const { body, layout } = frames[0][0].slice.image;
  const size = layout.columns * layout.rows;
  const arrays = frames.map(([{ target }]) =>
    target.length === size && target instanceof getArrayConstructor(layout)
      ? target
      : new (getArrayConstructor(layout))(size),
  );
  const getFrameOffset = ([{ slice }]: SliceTarget[]): number =>
    layout.start + slice.frame * getFrameByteCount(layout);
  await body.fillAsync(
    frames.map((targets, index) => ({
      start: getFrameOffset(targets),
      target: viewAsBuffer(arrays[index]),
    })),
  );
  frames.forEach((targets, index) => {
    const swap = ({ 2: 'swap16', 4: 'swap32', 8: 'swap64' } as const)[layout.swapBytes];
    if (swap && arrays[index].byteLength % layout.swapBytes === 0)
      viewAsBuffer(arrays[index])[swap]();
    copyFrameToTargets(arrays[index], targets);
  });
}

/** One-bit frames follow one another with no padding, so most begin inside a byte. */
function readOneBitFrames(frames: readonly SliceTarget[][]): void {
  const { body, layout } = frames[0][0].slice.image;
  const size = layout.columns * layout.rows;
  const wordBits = 8 * layout.swapBytes;
  const ranges = frames.map(([{ slice }]) => {
    const skipped = (slice.frame * size) % wordBits;
    const start = layout.start + (slice.frame * size - skipped) / 8;
    const target = Buffer.alloc(Math.ceil((skipped + size) / wordBits) * layout.swapBytes);
    return { start, target, skipped };
  });
  body.fill(ranges);
  ranges.forEach(({ target, skipped }, index) => {
    if (layout.swapBytes === 2) target.swap16();
    copyFrameToTargets(unpackBits(target, skipped, size), frames[index]);
  });
}

async function readIntoTargets(
  targets: readonly SliceTarget[],
  onRead: (completed: readonly SliceTarget[]) => void,
): Promise<void> {
  const files = groupIntoArrays(targets, ({ slice }) => slice.image).map((fileTargets) => ({
    image: fileTargets[0].slice.image,
    frames: groupIntoArrays(fileTargets, ({ slice }) => slice.frame),
  }));
  const compressed = files.filter(({ image }) => image.layout.length === undefined);
  const uncompressed = files.filter(({ image }) => image.layout.length !== undefined);
  await runConcurrently(uncompressed, FILES_PER_THREAD * getThreadCount(), async (file) => {
    if (file.image.layout.bitsAllocated === 1) readOneBitFrames(file.frames);
    else await readUncompressed(file.frames);
    onRead(file.frames.flat());
  });
  if (compressed.length === 0) return;
  const { decodeFrames } = await import('../codecs/decode-frames');
  await decodeFrames(
    compressed.flatMap(({ image, frames }) =>
      frames.map((frameTargets) => ({
        image,
        frame: frameTargets[0].slice.frame,
        onDecoded(buffer: ArrayBuffer): void {
          copyFrameToTargets(new (getArrayConstructor(image.layout))(buffer), frameTargets);
          onRead(frameTargets);
        },
      })),
    ),
  );
}

/** Applies each slice's own slope and intercept, as PET requires. */
function rescalePerSlice(data: VoxelArray, slices: readonly DicomSlice[]): VoxelArray {
  const values = data instanceof Float64Array ? data : new Float32Array(data.length);
  const size = data.length / slices.length;
  slices.forEach(({ slope, intercept }, index) => {
    for (let i = index * size; i < (index + 1) * size; i++) values[i] = data[i] * slope + intercept;
  });
  return values;
}

/** The pixels of equally sized slices, one after another. */
export async function readSliceVoxels(
  slices: readonly DicomSlice[],
  progress: Progress,
): Promise<SliceVoxels> {
  const [first] = slices;
  const { columns, rows, slope, intercept } = first;
  const { layout } = first.image;
  const truncated = slices.find(({ image }) => !image.isComplete);
  if (truncated) throw createTruncatedPixelDataError(truncated.image.file.name);

  const hasUniformType = slices.every(({ image }) => image.layout.type === layout.type);
  const anyFloat = slices.some(({ image }) => hasFloatPixels(image.layout));
  const type = hasUniformType ? getArrayConstructor(layout) : anyFloat ? Float32Array : Int32Array;
  checkVolumeSize(undefined, [columns, rows, slices.length], type.BYTES_PER_ELEMENT);
  const size = columns * rows;
  const stored = new type(size * slices.length);
  const targets = slices.map((slice, index) => ({
    slice,
    index,
    target: stored.subarray(index * size, (index + 1) * size),
  }));
  let readCount = 0;
  await readWithoutPadding(slices, (onSliceRead) =>
    readIntoTargets(targets, (completed) => {
      for (const { target, index } of completed) onSliceRead(target, index);
      readCount += completed.length;
      progress('Reading DICOM slices', Math.min(1, readCount / targets.length));
    }),
  );

  const mapped = slices.some(({ hasModalityLut }) => hasModalityLut)
    ? applyModalityLuts(stored, slices)
    : undefined;
  const data = mapped?.data ?? stored;
  const inverted = hasUniformType && hasInvertedValues(data, first);
  if (inverted) invertValues(data, mapped ? [0, mapped.maxValue] : getStoredRange(layout));
  if (slices.some((slice) => slice.slope !== slope || slice.intercept !== intercept)) {
    return { data: rescalePerSlice(data, slices), inverted };
  }
  return {
    data,
    inverted,
    ...((slope !== 1 || intercept !== 0) && { scaling: { slope, intercept } }),
  };
}
