import { TAG } from './attributes';
import { getElementNumber, getElementText } from './data-set';
import { UNDEFINED_LENGTH, encodeVr, type DicomElement } from './elements';
import type { DicomHeader } from './read-header';
import { VOXEL_ARRAYS, type VoxelType } from '../../../core/volume/volume';

/** Where and how one file stores its pixels. */
export interface PixelLayout {
  readonly syntax: string;
  readonly start: number;
  /** Absent for compressed pixels, which come in fragments. */
  readonly length?: number;
  readonly columns: number;
  readonly rows: number;
  readonly frames: number;
  /** Absent for colour and for bit depths that are not 1, 8, 16, 32 or 64. */
  readonly type?: VoxelType;
  readonly colour: boolean;
  /** Where this is 1, pixels are packed eight to a byte, and `type` is what they unpack to. */
  readonly bitsAllocated: number;
  readonly bitsStored: number;
  /** Unused bits below the stored ones. */
  readonly lowBit: number;
  /** The size of the words whose bytes are in big-endian order; 1 for none. */
  readonly swapBytes: number;
  readonly isMonochrome1: boolean;
  /** PixelPaddingValue and PixelPaddingRangeLimit, as unsigned 16-bit values. */
  readonly padding?: readonly [number, number];
}

/** The layout of an object that has no pixel data. */
export const createEmptyLayout = (syntax: string): PixelLayout => ({
  syntax,
  start: 0,
  columns: 0,
  rows: 0,
  frames: 1,
  colour: false,
  bitsAllocated: 0,
  bitsStored: 0,
  lowBit: 0,
  swapBytes: 1,
  isMonochrome1: false,
});

export const getFrameByteCount = ({ columns, rows, type }: PixelLayout): number =>
  columns * rows * (type ? VOXEL_ARRAYS[type].BYTES_PER_ELEMENT : 0);

/** A label map may come with a palette, but its stored values are still labels. */
function isColourImage({ set }: DicomHeader): boolean {
  if ((getElementNumber(set, TAG.samplesPerPixel) ?? 1) !== 1) return true;
  const grey = (getElementText(set, TAG.photometric) ?? 'MONOCHROME2').startsWith('MONOCHROME');
  return !grey && getElementText(set, TAG.segmentationType) !== 'LABELMAP';
}

function getPixelType({ set }: DicomHeader, pixels: DicomElement): VoxelType | undefined {
  if (pixels.tag === TAG.floatPixels[0]) return 'float32';
  if (pixels.tag === TAG.doublePixels[0]) return 'float64';
  const bits = getElementNumber(set, TAG.bitsAllocated);
  if (bits === 1) return 'uint8';
  if (bits !== 8 && bits !== 16 && bits !== 32) return undefined;
  return getElementNumber(set, TAG.pixelRepresentation) === 1 ? `int${bits}` : `uint${bits}`;
}

export function readPixelLayout(header: DicomHeader, pixels: DicomElement): PixelLayout {
  const { set, syntax } = header;
  const toCount = (value = 0): number => Math.max(0, Math.floor(value));
  const allocated = toCount(getElementNumber(set, TAG.bitsAllocated));
  const bitsStored = Math.min(
    toCount(getElementNumber(set, TAG.bitsStored)) || allocated,
    allocated,
  );
  const highBit = Math.min(toCount(getElementNumber(set, TAG.highBit)), allocated - 1);
  const compressed = pixels.length === UNDEFINED_LENGTH;
  const padding = getElementNumber(set, TAG.paddingValue);
  const colour = isColourImage(header);
  const wordBytes = Math.max(allocated / 8, pixels.vr === encodeVr('OW') ? 2 : 1);
  return {
    syntax,
    start: pixels.start,
    length: compressed ? undefined : pixels.length,
    columns: toCount(getElementNumber(set, TAG.columns)),
    rows: toCount(getElementNumber(set, TAG.rows)),
    frames: toCount(getElementNumber(set, TAG.frameCount)) || 1,
    type: colour ? undefined : getPixelType(header, pixels),
    colour,
    bitsAllocated: allocated,
    bitsStored,
    lowBit: compressed ? 0 : Math.max(0, highBit + 1 - bitsStored),
    swapBytes: set.encoding.littleEndian || compressed ? 1 : wordBytes,
    isMonochrome1: getElementText(set, TAG.photometric) === 'MONOCHROME1',
    padding:
      padding === undefined
        ? undefined
        : [padding, getElementNumber(set, TAG.paddingLimit) ?? padding],
  };
}
