import { getVoxelTypeCode, type VoxelArray } from '../../../core/volume/volume';
import { callKernel } from '../../../kernels/instance';
import { getKernelRuntime } from '../../../kernels/runtime';
import { copyBytes, withScratch } from '../../../kernels/scratch';

/** A block stays in the processor's cache from its first copy to its second. */
const BLOCK_BYTES = 2 ** 17;
const ITEM_BYTES = 16;

/** Runs a kernel on one slice, on this thread: it takes less time than waking the others. */
function modifyPixels(
  kernel: 'maskStoredBits' | 'replaceStoredRange',
  pixels: VoxelArray,
  ...parameters: number[]
): void {
  const { kernels } = getKernelRuntime();
  const type = getVoxelTypeCode(pixels);
  const bytes = new Uint8Array(pixels.buffer, pixels.byteOffset, pixels.byteLength);
  withScratch((scratch) => {
    const scratchBytes = scratch.allocate(Uint8Array, BLOCK_BYTES);
    for (let offset = 0; offset < bytes.length; offset += BLOCK_BYTES) {
      const block = bytes.subarray(offset, offset + BLOCK_BYTES);
      const itemCount = Math.ceil(block.length / ITEM_BYTES);
      copyBytes(block, scratchBytes);
      callKernel(kernels, kernel, [0, itemCount, scratchBytes.byteOffset, type, ...parameters]);
      copyBytes(scratchBytes.subarray(0, block.length), block);
    }
  });
}

/** Keeps the `bitCount` bits from `lowBit` of each integer in `pixels`. */
export const maskBits = (pixels: VoxelArray, lowBit: number, bitCount: number): void =>
  modifyPixels('maskStoredBits', pixels, lowBit, bitCount);

/** Replaces the values from `low` to `high`. The three numbers must fit the type of `pixels`. */
export const replaceRange = (
  pixels: VoxelArray,
  low: number,
  high: number,
  replacement: number,
): void => modifyPixels('replaceStoredRange', pixels, low, high, replacement);
