import type { TaggedDataSet } from 'dcmjs';
import { TAG } from './attributes';
import { normaliseCharacterSet } from './character-set';
import { type DataSet } from './data-set';
import { TRANSFER_SYNTAX } from './read-header';

/** A minimal file meta group, with only the TransferSyntaxUID. */
function encodeTransferSyntax({ encoding }: DataSet): Buffer {
  const explicit = encoding.littleEndian ? TRANSFER_SYNTAX.explicit : TRANSFER_SYNTAX.bigEndian;
  const uid = `${encoding.explicit ? explicit : TRANSFER_SYNTAX.implicit}\0`;
  return Buffer.from(`\x02\0\x10\0UI${String.fromCharCode(uid.length)}\0${uid}`, 'latin1');
}

/** Copies the selected elements into a minimal DICOM file. */
export function extractElements(set: DataSet, includesTag: (tag: number) => boolean): Uint8Array {
  const parts = [...set.elements.values()]
    .filter(({ tag }) => tag >= TAG.characterSet[0] && includesTag(tag))
    .sort((a, b) => a.tag - b.tag)
    .map(({ headerStart, end }) => set.bytes.subarray(headerStart, end));
  return new Uint8Array(Buffer.concat([encodeTransferSyntax(set), ...parts]));
}

/**
 * Decodes the elements in `tags` with the header's character set. An unknown character set is read
 * as Latin-1, and damaged elements are omitted.
 */
export async function decodeElements(
  header: DataSet,
  tags: readonly number[],
): Promise<TaggedDataSet> {
  // This copies the header, since its shared buffer may be overwritten during the await.
  const set = normaliseCharacterSet(header);
  const { decodeDataSet } = await import('./decode-data-set');
  const tryDecode = (selectedTags: readonly number[]): TaggedDataSet | undefined =>
    decodeDataSet(extractElements(set, (tag) => selectedTags.includes(tag)).buffer as ArrayBuffer);
  const decodeWithCharacterSet = (selectedTags: readonly number[]): TaggedDataSet | undefined =>
    tryDecode([TAG.characterSet[0], ...selectedTags]) ?? tryDecode(selectedTags);
  return (
    decodeWithCharacterSet(tags) ??
    Object.assign({}, ...tags.map((tag) => decodeWithCharacterSet([tag])))
  );
}

/** Printable ASCII needs no decoding, which saves loading dcmjs. */
export const isPrintableAscii = (text = ''): boolean => /^[ -~]*$/.test(text);

export const formatTagKey = (tag: number): string =>
  tag.toString(16).toUpperCase().padStart(8, '0');
