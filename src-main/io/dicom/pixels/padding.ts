// Replaces the pixels outside a scanner's field of view by air, or by 0.
import { createIdentity } from '@shared/geometry/affine';
import { clamp } from '@shared/geometry/vector';
import { getStratifiedIndex } from '../../../core/statistics';
import { AIR_HOUNSFIELD } from '../../../core/volume/hounsfield';
import {
  estimateHounsfieldOffset,
  OFFSET_SAMPLE_SIZE,
} from '../../../core/volume/hounsfield-offset';
import type { VoxelArray } from '../../../core/volume/volume';
import type { PixelLayout } from '../header/pixel-layout';
import type { DicomSlice } from '../header/slice';
import { replaceRange } from './modify-pixels';
import { getStoredRange, hasFloatPixels, isSigned } from './values';

/** Reads every slice, and calls `onSliceRead` with the pixels and the index of each, in any order. */
type SliceReader = (onSliceRead: (pixels: VoxelArray, index: number) => void) => Promise<void>;

/** A padding value in this range also occurs in air or tissue, so it is not replaced. */
const VALID_HOUNSFIELD_RANGE = [-1100, 3000];

const getStoredAirValue = ({ image, slope, intercept }: DicomSlice): number =>
  clamp(Math.round((AIR_HOUNSFIELD - intercept) / slope), ...getStoredRange(image.layout));

/** Many CT scanners pad without PixelPaddingValue. The corners then share a value far below air. */
function replaceUntaggedPadding(pixels: VoxelArray, slice: DicomSlice): void {
  const { columns, slope, intercept, image, kind } = slice;
  if (image.modality !== 'CT' || image.layout.isMonochrome1 || kind) return;
  const corners = [0, columns - 1, pixels.length - columns, pixels.length - 1].map(
    (index) => pixels[index],
  );
  const padding = corners.find(
    (value, index) =>
      value * slope + intercept < VALID_HOUNSFIELD_RANGE[0] && corners.indexOf(value) < index,
  );
  if (padding !== undefined) replaceRange(pixels, padding, padding, getStoredAirValue(slice));
}

/** The stored values that PixelPaddingValue and PixelPaddingRangeLimit declare, in that order. */
const getPaddingValues = (layout: PixelLayout): number[] | undefined =>
  layout.padding?.map((word) => (isSigned(layout) ? (word << 16) >> 16 : word & 0xffff));

export const getPaddingRange = (layout: PixelLayout): number[] | undefined =>
  getPaddingValues(layout)?.sort((a, b) => a - b);

function replaceTaggedPadding(pixels: VoxelArray, slice: DicomSlice): void {
  const { image, slope, intercept } = slice;
  const { layout, modality } = image;
  const paddingValues = getPaddingValues(layout);
  if (!paddingValues || layout.isMonochrome1) return;
  const [minStored, maxStored] = getStoredRange(layout);
  const low = Math.max(Math.min(...paddingValues), minStored);
  const high = Math.min(Math.max(...paddingValues), maxStored);
  if (low > high) return;
  if (modality !== 'CT') return low || high ? replaceRange(pixels, low, high, 0) : undefined;
  const hounsfield = paddingValues[0] * slope + intercept;
  if (hounsfield >= VALID_HOUNSFIELD_RANGE[0] && hounsfield <= VALID_HOUNSFIELD_RANGE[1]) return;
  replaceRange(pixels, low, high, getStoredAirValue(slice));
}

/** `offsetHu` is the amount by which the slice's intercept is too high. */
function replacePadding(pixels: VoxelArray, slice: DicomSlice, offsetHu: number): void {
  if (slice.hasModalityLut || hasFloatPixels(slice.image.layout)) return;
  const calibrated = offsetHu ? { ...slice, intercept: slice.intercept - offsetHu } : slice;
  replaceTaggedPadding(pixels, calibrated);
  replaceUntaggedPadding(pixels, calibrated);
}

/** Fills the part of a volume's stratified `sample` that lies in slice `index` of `sliceCount`. */
function sampleSlice(
  pixels: VoxelArray,
  index: number,
  sliceCount: number,
  sample: Float64Array,
): void {
  const start = index * pixels.length;
  const samplesPerSlice = sample.length / sliceCount;
  const end = Math.min(sample.length, Math.ceil((index + 1) * samplesPerSlice));
  for (let k = Math.floor(index * samplesPerSlice); k < end; k++) {
    const pixel = getStratifiedIndex(k, sample.length, sliceCount * pixels.length) - start;
    if (pixel >= 0 && pixel < pixels.length) sample[k] = pixels[pixel];
  }
}

/** Replaces the padding of each slice as it is read, while its pixels are in the processor's cache. */
export async function readWithoutPadding(
  slices: readonly DicomSlice[],
  readSlices: SliceReader,
): Promise<void> {
  const [{ columns, rows, slope, intercept, image }] = slices;
  if (image.modality !== 'CT')
    return readSlices((pixels, index) => replacePadding(pixels, slices[index], 0));

  const sample = new Float64Array(Math.min(OFFSET_SAMPLE_SIZE, columns * rows * slices.length));
  await readSlices((pixels, index) => {
    sampleSlice(pixels, index, slices.length, sample);
    replacePadding(pixels, slices[index], 0);
  });
  const offsetHu = estimateHounsfieldOffset({
    shape: [sample.length, 1, 1],
    affine: createIdentity<'voxel', 'world'>(),
    data: sample,
    scaling: { slope, intercept },
  });
  // With a wrong intercept, air may have been taken for padding and replaced by the value of tissue.
  if (offsetHu)
    await readSlices((pixels, index) => replacePadding(pixels, slices[index], offsetHu));
}
