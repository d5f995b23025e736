import type { HeaderField } from '@shared/scans/header-field';
import { LATERALITY_UNKNOWN_MARK } from '../scans/grid-checks';
import { getLateralityMark, type ScanProvenance } from '../scans/provenance';
import { MIRRORED_MARK } from '../scans/mirror-mark';

/** The optional data after the voxels. */
export interface MghFooter {
  /** Repetition time in ms, flip angle, echo time and inversion time. */
  readonly sequence: readonly number[];
  /** Each tag's stored bytes, including its code and length. */
  readonly tags: readonly { readonly code: number; readonly bytes: Uint8Array }[];
}

/** The MGH fields that `Scan` has no general field for. */
export interface MghMetadata extends MghFooter {
  readonly intent: number;
  readonly degreesOfFreedom: number;
}

/** The four numbers of the sequence, and the field of view. */
const NUMBERS_BYTES = 20;
export const COLOUR_TABLE_TAG = 1;
const OLD_TRANSFORM_TAG = 30;
const COMMAND_LINE_TAG = 3;
const PHASE_ENCODING_TAG = 41;
const FIELD_STRENGTH_TAG = 43;
const MAX_TAG_CODE = 255;

/** When each tag stays valid. Any other tag is kept only if the geometry is unchanged. */
const TAG_VALIDITY: Readonly<Record<number, 'always' | 'sameVoxels'>> = {
  [COLOUR_TABLE_TAG]: 'always',
  [COMMAND_LINE_TAG]: 'always',
  [FIELD_STRENGTH_TAG]: 'always',
  [PHASE_ENCODING_TAG]: 'sameVoxels',
};

export const getMghTagField = ({ code }: { code: number }): HeaderField => ({
  type: 'mgh-tag',
  code,
});

/** Midplane's laterality mark, if `tag` is a command-history entry that holds one. */
export const parseLateralityTag = ({ bytes }: MghFooter['tags'][number]): string | undefined =>
  [LATERALITY_UNKNOWN_MARK, MIRRORED_MARK].find(
    (mark) => Buffer.from(bytes.subarray(12)).toString('latin1') === `${mark}\0`,
  );

/** A colour table stores no length, so its entries are traversed. NaN for an unknown layout. */
function findColourTableEnd(bytes: Buffer, start: number): number {
  const readInteger = (offset: number): number =>
    offset + 4 <= bytes.length ? bytes.readInt32BE(offset) : NaN;
  const skipString = (offset: number): number =>
    readInteger(offset) >= 0 ? offset + 4 + readInteger(offset) : NaN;
  const numbered = readInteger(start) === -2;
  let offset = skipString(start + (numbered ? 8 : 4));
  const entries = readInteger(numbered ? offset : start);
  if (numbered) offset += 4;
  for (let entry = 0; entry < entries && offset < bytes.length; entry++) {
    offset = skipString(offset + (numbered ? 4 : 0)) + 16;
  }
  return entries >= 0 ? offset : NaN;
}

function findTagEnd(bytes: Buffer, offset: number): number {
  const code = bytes.readInt32BE(offset);
  if (code === COLOUR_TABLE_TAG) return findColourTableEnd(bytes, offset + 4);
  if (code === OLD_TRANSFORM_TAG) return offset + 8 + bytes.readUInt32BE(offset + 4);
  return offset + 12 + Number(bytes.readBigUInt64BE(offset + 4));
}

/** Parsing stops at the first invalid tag, because the footer is optional. */
export function parseMghFooter(bytes: Buffer): MghFooter {
  const sequence = [0, 4, 8, 12].map((offset) =>
    offset + 4 <= bytes.length ? bytes.readFloatBE(offset) : 0,
  );
  const tags: MghFooter['tags'][number][] = [];
  for (let offset = NUMBERS_BYTES; offset + 12 <= bytes.length && bytes.readInt32BE(offset) > 0;) {
    const end = findTagEnd(bytes, offset);
    if (!(end <= bytes.length)) break;
    tags.push({
      code: bytes.readInt32BE(offset),
      bytes: Uint8Array.from(bytes.subarray(offset, end)),
    });
    offset = end;
  }
  return { sequence, tags };
}

/** Whether `bytes`, which follow the voxels, start like a footer and not like more voxels. */
export function isMghFooter(bytes: Buffer): boolean {
  if (bytes.length < NUMBERS_BYTES + 12) return true;
  const code = bytes.readInt32BE(NUMBERS_BYTES);
  return code > 0 && code <= MAX_TAG_CODE;
}

function encodeCommandTag(text: string): Uint8Array {
  const bytes = Buffer.concat([Buffer.alloc(12), Buffer.from(text, 'latin1')]);
  bytes.writeInt32BE(COMMAND_LINE_TAG, 0);
  bytes.writeInt32BE(text.length, 8);
  return bytes;
}

export function encodeMghFooter(
  fieldOfViewMm: number,
  provenance: ScanProvenance,
): { bytes: Uint8Array; dropped: HeaderField[] } {
  const { source, original, sameVoxels, sameGeometry } = provenance;
  const mark = getLateralityMark(provenance);
  const isValid = { always: true, sameVoxels, sameGeometry };
  const remainsValid = ({ code }: { code: number }): boolean =>
    isValid[TAG_VALIDITY[code] ?? 'sameGeometry'];
  const { tags = [], sequence = [1000 * (source?.secondsPerFrame ?? 0), 0, 0, 0] } =
    original?.mgh ?? {};
  const numbers = Buffer.from(Float32Array.of(...sequence, fieldOfViewMm).buffer).swap32();
  return {
    bytes: Buffer.concat([
      numbers,
      ...tags.filter(remainsValid).map(({ bytes }) => bytes),
      ...(mark ? [encodeCommandTag(`${mark}\0`)] : []),
    ]),
    dropped: tags.filter((tag) => !remainsValid(tag)).map(getMghTagField),
  };
}
