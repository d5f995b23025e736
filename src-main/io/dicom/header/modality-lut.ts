import { TAG } from './attributes';
import { getElementBytes, getElementNumbers, getSequenceItems, type DataSet } from './data-set';
import type { PixelLayout } from './pixel-layout';

/** Maps stored values to output values, in place of a slope and an intercept (PS3.3 C.11.1). */
export interface ModalityLut {
  /** The stored value that `entries[0]` maps. Values outside the table take the nearest entry. */
  readonly firstStoredValue: number;
  readonly entries: Uint16Array;
  readonly bitsPerEntry: number;
}

export const hasModalityLut = (set: DataSet): boolean =>
  getSequenceItems(set, TAG.modalityLut).some(({ elements }) => elements.size > 0);

/** Undefined if the table's data does not match its descriptor. */
export function readModalityLut(set: DataSet, { type }: PixelLayout): ModalityLut | undefined {
  const [item] = getSequenceItems(set, TAG.modalityLut);
  // The descriptor's VR is US or SS, but only its second value can be signed.
  const descriptor = getElementNumbers(item, TAG.lutDescriptor).map((value) => value & 0xffff);
  const [declaredCount, firstValue, bitsPerEntry] = descriptor;
  const entryCount = declaredCount || 2 ** 16;
  const bytes = getElementBytes(item, TAG.lutData) ?? Buffer.alloc(0);
  const hasWordEntries = bytes.length >= 2 * entryCount;
  const hasByteEntries = bitsPerEntry === 8 && bytes.length >= entryCount;
  if (descriptor.length !== 3 || bytes.length % 2 !== 0 || !(hasWordEntries || hasByteEntries))
    return undefined;
  const littleEndianBytes = new Uint8Array(bytes);
  if (!item.encoding.littleEndian) Buffer.from(littleEndianBytes.buffer).swap16();
  return {
    firstStoredValue: type?.startsWith('int') ? (firstValue << 16) >> 16 : firstValue,
    entries: hasWordEntries
      ? new Uint16Array(littleEndianBytes.buffer, 0, entryCount)
      : Uint16Array.from(littleEndianBytes.subarray(0, entryCount)),
    bitsPerEntry,
  };
}
