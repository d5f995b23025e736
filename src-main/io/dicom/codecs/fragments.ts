import { InputError } from '@shared/errors';
import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import { readFileRangeAsync, createTruncatedPixelDataError } from '../files/seekable-file';
import {
  IMPLICIT,
  ITEM,
  SEQUENCE_END,
  readElementHeader,
  type DicomElement,
} from '../header/elements';
import type { DicomImage } from '../header/slice';

/** The magic bytes of a JPEG or JPEG-LS stream, a JPEG 2000 stream and a JP2 file. */
const FRAME_MAGIC_BYTES = ['ffd8ff', 'ff4fff51', '0000000c6a50'];

function parseFragmentItems(bytes: Buffer): DicomElement[] {
  const items: DicomElement[] = [];
  for (let index = 0; index + 8 <= bytes.length;) {
    const item = readElementHeader(bytes, index, IMPLICIT);
    if (item.tag === SEQUENCE_END) break;
    if (item.tag !== ITEM)
      throw new InputError(createDiagnostic('dicom.corrupt-compressed-pixels'));
    if (item.end > bytes.length) throw createTruncatedPixelDataError();
    items.push(item);
    index = item.end;
  }
  return items;
}

/**
 * Whether each fragment starts a frame, from the fragment count, the offset table or the magic
 * bytes.
 */
function findFrameStarts(
  bytes: Buffer,
  [table, ...fragments]: DicomElement[],
  frames: number,
): boolean[] {
  if (frames === 1) return fragments.map((_, index) => index === 0);
  if (frames === fragments.length) return fragments.map(() => true);
  if (table?.length === frames * 4) {
    const offsets = new Set<number>();
    for (let index = table.start; index < table.end; index += 4)
      offsets.add(bytes.readUInt32LE(index));
    return fragments.map(({ headerStart }) => offsets.has(headerStart - table.end));
  }
  const readMagicBytes = ({ start }: DicomElement): string =>
    bytes.toString('hex', start, start + 6);
  return fragments.map((item) =>
    FRAME_MAGIC_BYTES.some((magic) => readMagicBytes(item).startsWith(magic)),
  );
}

/** The fragments of each frame of a compressed image. */
export async function readFrameFragments({ body, layout }: DicomImage): Promise<Buffer[][]> {
  const bytes = await readFileRangeAsync(
    body,
    layout.start,
    Math.min(body.size - layout.start, 2 ** 32 - 1),
  );
  const items = parseFragmentItems(bytes);
  const starts = findFrameStarts(bytes, items, layout.frames);
  const frames: Buffer[][] = [];
  items.slice(1).forEach(({ start, end }, index) => {
    if (starts[index]) frames.push([]);
    frames.at(-1)?.push(bytes.subarray(start, end));
  });
  if (frames.length !== layout.frames) throw createTruncatedPixelDataError();
  return frames;
}
