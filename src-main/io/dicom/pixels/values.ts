import { mean, sampleStratified } from '../../../core/statistics';
import type { VoxelArray } from '../../../core/volume/volume';
import type { DicomSlice } from '../header/slice';
import type { PixelLayout } from '../header/pixel-layout';
import { maskBits } from './modify-pixels';

export const isSigned = ({ type }: PixelLayout): boolean => type?.startsWith('int') ?? false;
export const hasFloatPixels = ({ type }: PixelLayout): boolean =>
  type?.startsWith('float') ?? false;

export function getStoredRange(layout: PixelLayout): [number, number] {
  const min = isSigned(layout) ? -(2 ** (layout.bitsStored - 1)) : 0;
  return [min, min + 2 ** layout.bitsStored - 1];
}

/** Clears the bits outside BitsStored, where old scanners store overlays or undefined data. */
export function maskUnusedBits(pixels: VoxelArray, { image: { layout } }: DicomSlice): void {
  const { bitsStored, bitsAllocated, lowBit } = layout;
  if (bitsStored < bitsAllocated && !hasFloatPixels(layout)) maskBits(pixels, lowBit, bitsStored);
}

/**
 * MONOCHROME1 only specifies that low values are displayed as white. The values are inverted if the
 * slices' corners, which are air, are above the mean.
 */
export function hasInvertedValues(data: VoxelArray, { columns, rows, image }: DicomSlice): boolean {
  if (!image.layout.isMonochrome1 || hasFloatPixels(image.layout)) return false;
  const size = columns * rows;
  const corners: number[] = [];
  for (let index = 0; index < data.length; index += size) {
    corners.push(
      data[index],
      data[index + columns - 1],
      data[index + size - columns],
      data[index + size - 1],
    );
  }
  return mean(corners) > mean(sampleStratified(data, 10_000));
}

export function invertValues(data: VoxelArray, [min, max]: readonly [number, number]): void {
  for (let i = 0; i < data.length; i++) data[i] = min + max - data[i];
}
