import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import { InputError } from '@shared/errors';
import { VOXEL_ARRAYS, type VoxelArray } from '../../core/volume/volume';
import { multiplySizes } from '../bytes/axis-order';
import {
  createMemorySource,
  skipBytes,
  readBytes,
  withByteSource,
  type ByteSource,
} from '../bytes/byte-source';
import { resolveDataFiles, readDataFiles } from '../bytes/data-files';
import { checkVolumeSize, checkFieldRange } from '../bytes/limits';
import {
  getBytesPerVoxel,
  getMemoryType,
  readFinalVoxels,
  countStoredBytes,
  createDataTooLongError,
  createTruncatedError,
  type StoredLayout,
  type StoredType,
} from '../bytes/stored-voxels';
import {
  readNrrdHeader,
  getRequiredField,
  parseNrrdType,
  splitFieldValue,
  type NrrdHeader,
} from './header';

/** Any NRRD file as it is stored, whether or not it is a volume. */
export interface NrrdFile extends Pick<NrrdHeader, 'fields' | 'custom'> {
  /** The first axis varies fastest. */
  readonly sizes: readonly number[];
  readonly type: StoredType;
  readonly data: VoxelArray;
  readonly dataFiles: readonly string[];
}

type NrrdEncoding = 'raw' | 'gzip' | 'text' | 'hex';

const ENCODINGS = new Map<string, NrrdEncoding>([
  ['raw', 'raw'],
  ['gz', 'gzip'],
  ['gzip', 'gzip'],
  ['txt', 'text'],
  ['text', 'text'],
  ['ascii', 'text'],
  ['hex', 'hex'],
]);
/** Text-encoded voxels must fit in one string. */
const MAX_TEXT_ENCODED_BYTES = 2 ** 28;
/** The skipped bytes are another format's header. */
const MAX_SKIP_BYTES = 2 ** 24;

function parseEncoding(file: string, header: NrrdHeader): NrrdEncoding {
  const name = getRequiredField(file, header, 'encoding');
  const encoding = ENCODINGS.get(name);
  if (encoding) return encoding;
  throw new InputError(createDiagnostic('formats.unsupported-encoding', { file, encoding: name }));
}

function parseLayout(file: string, header: NrrdHeader): StoredLayout {
  const type = parseNrrdType(file, header);
  const dimensions = splitFieldValue(getRequiredField(file, header, 'sizes')).map(Number);
  const expectedCount = Number(getRequiredField(file, header, 'dimension'));
  if (dimensions.length !== expectedCount) {
    throw new InputError(
      createDiagnostic('formats.header-field-count', {
        file,
        field: 'sizes',
        count: dimensions.length,
        expectedCount,
      }),
    );
  }
  checkVolumeSize(file, dimensions, getBytesPerVoxel(type));
  const needsOrder = getBytesPerVoxel(type) > 1 && parseEncoding(file, header) !== 'text';
  const endian = needsOrder ? getRequiredField(file, header, 'endian') : 'little';
  if (!/^(little|big)$/.test(endian)) {
    throw new InputError(
      createDiagnostic('formats.header-field-invalid', { file, field: 'endian', value: endian }),
    );
  }
  return { type, dimensions, littleEndian: endian === 'little' };
}

async function readRemainingText(file: string, source: ByteSource): Promise<string> {
  if (source.maxBytes > MAX_TEXT_ENCODED_BYTES) {
    throw new InputError(
      createDiagnostic('formats.text-data-too-large', { file, maxBytes: MAX_TEXT_ENCODED_BYTES }),
    );
  }
  return Buffer.from(await readBytes(source, source.maxBytes)).toString('latin1');
}

function parseNumbers(file: string, text: string, layout: StoredLayout): VoxelArray {
  const { type, dimensions } = layout;
  if (multiplySizes(dimensions) > text.length) throw createTruncatedError(file, layout);
  const data = new VOXEL_ARRAYS[getMemoryType(type)](multiplySizes(dimensions));
  const token = /[^\s,]+/g;
  for (let i = 0; i < data.length; i++) {
    const word = token.exec(text)?.[0];
    if (word === undefined) throw createTruncatedError(file, layout);
    const value = Number(word.replace(/inf(inity)?$/i, 'Infinity'));
    if (Number.isNaN(value) && !/nan/i.test(word)) {
      throw new InputError(
        createDiagnostic('formats.voxel-not-a-number', { file, value: word.slice(0, 20) }),
      );
    }
    data[i] = value;
  }
  if (token.test(text)) throw createDataTooLongError(file, layout);
  return data;
}

async function skipLines(file: string, start: number, count: number): Promise<number> {
  if (count === 0) return start;
  const bytes = await withByteSource(file, { start, compressed: false }, (source) =>
    readBytes(source, Math.min(source.maxBytes, MAX_SKIP_BYTES)),
  );
  let position = 0;
  for (let line = 0; line < count; line++) {
    position = bytes.indexOf(10, position) + 1;
    if (position === 0)
      throw new InputError(createDiagnostic('formats.truncated', { file, part: 'data' }));
  }
  return start + position;
}

/** The number of bytes before the voxels at the end of `source`. Decompresses gzipped data. */
async function countLeadingBytes(
  file: string,
  source: ByteSource,
  layout: StoredLayout,
): Promise<number> {
  const dataBytes = countStoredBytes(layout);
  if (!source.compressed) return Math.max(0, source.maxBytes - dataBytes);
  await skipBytes(source, dataBytes);
  const { length } = await readBytes(source, MAX_SKIP_BYTES);
  if (length < MAX_SKIP_BYTES) return length;
  throw createDataTooLongError(file, layout);
}

async function readDataFile(
  file: string,
  offset: number,
  header: NrrdHeader,
  layout: StoredLayout,
): Promise<VoxelArray> {
  const encoding = parseEncoding(file, header);
  const isBinary = encoding === 'raw' || encoding === 'gzip';
  const parseSkip = (field: string, min: number): number =>
    checkFieldRange(file, field, Number(header.fields.get(field) ?? 0), [min, MAX_SKIP_BYTES]);
  const lineSkip = parseSkip('lineskip', 0);
  // A byte skip of -1 means that the voxels are the last bytes of the file.
  const byteSkip = parseSkip('byteskip', isBinary ? -1 : 0);
  const sourceOptions = {
    start: await skipLines(file, offset, lineSkip),
    compressed: encoding === 'gzip',
  };
  const skipCount =
    byteSkip === -1
      ? await withByteSource(file, sourceOptions, (source) =>
          countLeadingBytes(file, source, layout),
        )
      : byteSkip;
  // A skip shows that the data is in another format's file, which may be padded.
  const allowed = lineSkip > 0 || byteSkip > 0 ? 'padding' : 'line-ending';
  return withByteSource(file, sourceOptions, async (source) => {
    await skipBytes(source, skipCount);
    if (isBinary) return readFinalVoxels(file, source, layout, allowed);
    const text = await readRemainingText(file, source);
    if (encoding === 'text') return parseNumbers(file, text, layout);
    const bytes = Buffer.from(text.replace(/\s/g, ''), 'hex');
    return readFinalVoxels(file, createMemorySource(bytes), layout, allowed);
  });
}

/** Reads a `.nrrd` file, or a `.nhdr` header and the data that it names. */
export async function readNrrdFile(file: string): Promise<NrrdFile> {
  const header = await readNrrdHeader(file);
  const layout = parseLayout(file, header);
  const dataFileField = header.fields.get('datafile');
  const parts =
    dataFileField === undefined ? [] : resolveDataFiles(file, dataFileField, header.listedFiles);
  const data = await (parts.length === 0
    ? readDataFile(file, header.length, header, layout)
    : readDataFiles(file, parts, layout, (part, partLayout) =>
        readDataFile(part, 0, header, partLayout),
      ));
  const { fields, custom } = header;
  return { fields, custom, sizes: layout.dimensions, type: layout.type, data, dataFiles: parts };
}
