// The kernels for stored pixels, against plain loops.
import { expect, it } from 'vitest';
import { VOXEL_ARRAYS, type VoxelType } from '../../src-main/core/volume/volume';
import { maskBits, replaceRange } from '../../src-main/io/dicom/pixels/modify-pixels';

const INTEGER_TYPES = ['uint8', 'int8', 'uint16', 'int16', 'uint32', 'int32'] as const;
/** More than one block of bytes, and no multiple of a vector's length. */
const PIXEL_COUNT = 140_003;

/** A view that starts at an odd index and ends before its buffer does. */
function createPixels(type: VoxelType, getValue: (index: number) => number) {
  const all = new VOXEL_ARRAYS[type](PIXEL_COUNT + 2).map((_, index) => getValue(index));
  return { all, pixels: all.subarray(1, -1) };
}

const isInView = (index: number): boolean => index > 0 && index <= PIXEL_COUNT;

it.each(INTEGER_TYPES)('keeps bits 2 to 6 of %s pixels', (type) => {
  const { all, pixels } = createPixels(type, (index) => Math.imul(index + 1, 0x9e3779b1));
  const mask = (value: number): number =>
    type.startsWith('int') ? (value << 25) >> 27 : (value << 25) >>> 27;
  const expected = all.map((value, index) => (isInView(index) ? mask(value) : value));
  maskBits(pixels, 2, 5);
  expect(all.findIndex((value, index) => value !== expected[index])).toBe(-1);
});

it.each([...INTEGER_TYPES, 'float32'] as const)('replaces a range of %s pixels', (type) => {
  const { all, pixels } = createPixels(type, (index) => ((index * 7) % 101) - 50);
  // In an unsigned type, the range spans the sign bit.
  const [low, high] = type.startsWith('uint') ? [20, all[3]] : [-30, 20];
  const expected = all.map((value, index) =>
    isInView(index) && value >= low && value <= high ? 99 : value,
  );
  replaceRange(pixels, low, high, 99);
  expect(all.findIndex((value, index) => value !== expected[index])).toBe(-1);
});
