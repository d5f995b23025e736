import type { Vec3 } from '@shared/geometry/vector';
import {
  getElementBytes,
  getElementNumber,
  getElementNumbers,
  getElementText,
  type DataSet,
} from './data-set';

/** Values from the private attributes of Siemens MR scanners. */
export interface SiemensMetadata {
  readonly slicesInMosaic?: number;
  /** The direction, in LPS, in which a mosaic's tiles follow one another. */
  readonly sliceNormal?: Vec3;
  readonly bValue?: number;
  readonly gradient?: Vec3;
}

const ENTRY_BYTES = 84;
const ITEM_BYTES = 16;

export const toOptionalVec3 = (values: readonly number[] = []): Vec3 | undefined =>
  values.length === 3 ? [values[0], values[1], values[2]] : undefined;

/** The numeric values of each entry of a CSA header. Parsing stops at a truncated entry. */
function parseCsaHeader(bytes: Buffer): Map<string, number[]> {
  const entries = new Map<string, number[]>();
  const readText = (from: number, length: number): string =>
    bytes.toString('latin1', from, from + Math.min(length, 64)).split('\0', 1)[0];
  let offset = readText(0, 4) === 'SV10' ? 16 : 8;
  while (offset + ENTRY_BYTES <= bytes.length) {
    const name = readText(offset, 64);
    const values: number[] = [];
    let itemCount = bytes.readUInt32LE(offset + 76);
    for (offset += ENTRY_BYTES; itemCount > 0; itemCount--) {
      if (offset + ITEM_BYTES > bytes.length) return entries;
      const length = bytes.readUInt32LE(offset + 4);
      if (length > 1) values.push(parseFloat(readText(offset + ITEM_BYTES, length)));
      offset += ITEM_BYTES + Math.ceil(length / 4) * 4;
    }
    if (values.every(Number.isFinite)) entries.set(name, values);
  }
  return entries;
}

function readImageCsaHeader(set: DataSet): Map<string, number[]> {
  const block = [0x10, 0x11, 0x12, 0x13].find(
    (slot) => getElementText(set, [0x00290000 + slot, 'LO']) === 'SIEMENS CSA HEADER',
  );
  const bytes = getElementBytes(set, [0x00290010 + (block ?? 0x10) * 0x100, 'OB']);
  return bytes ? parseCsaHeader(bytes) : new Map();
}

export function readSiemensMetadata(set: DataSet): SiemensMetadata {
  const csa = readImageCsaHeader(set);
  return {
    slicesInMosaic:
      csa.get('NumberOfImagesInMosaic')?.[0] ?? getElementNumber(set, [0x0019100a, 'US']),
    sliceNormal: toOptionalVec3(csa.get('SliceNormalVector')),
    bValue: csa.get('B_value')?.[0] ?? getElementNumber(set, [0x0019100c, 'IS']),
    gradient:
      toOptionalVec3(csa.get('DiffusionGradientDirection')) ??
      toOptionalVec3(getElementNumbers(set, [0x0019100e, 'FD'])),
  };
}
