import path from 'node:path';
import { crc32 } from 'node:zlib';
import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import { InputError } from '@shared/errors';
import { createExpansionError, openInflatedFile } from './inflated-file';
import { readFileRange, openFileRange, type SeekableFile } from './seekable-file';

const END_RECORD = Buffer.from('PK\x05\x06', 'latin1');
const ENTRY = 0x02014b50;
const LOCAL_ENTRY = 0x04034b50;
const ZIP64_LOCATOR = 0x07064b50;
const STORED = 0;
const DEFLATED = 8;
const ZIP64_MARKER = 0xffffffff;
/**
 * Scans compress about 3 times and label maps 100 times. An archive that exceeds both limits is
 * rejected.
 */
const EXPANSION_LIMIT = { ratio: 200, bytes: 2 ** 30 };

interface ZipEntry {
  readonly name: string;
  readonly encrypted: boolean;
  readonly method: number;
  readonly checksum: number;
  readonly size: number;
  readonly compressedSize: number;
  readonly offset: number;
}

const readUint64 = (bytes: Buffer, position: number): number =>
  Number(bytes.readBigUInt64LE(position));

function readCentralDirectory(archive: SeekableFile): Buffer {
  const tailBytes = Math.min(archive.size, 0xffff + 42);
  const tail = readFileRange(archive, archive.size - tailBytes, tailBytes);
  const end = tail.lastIndexOf(END_RECORD);
  if (end >= 20 && tail.readUInt32LE(end - 20) === ZIP64_LOCATOR) {
    const record = readFileRange(archive, readUint64(tail, end - 12), 56);
    return readFileRange(archive, readUint64(record, 48), readUint64(record, 40));
  }
  if (end < 0) throw new RangeError();
  return readFileRange(archive, tail.readUInt32LE(end + 16), tail.readUInt32LE(end + 12));
}

/** Replaces each `ZIP64_MARKER` by the 64-bit value from the extra field. */
function applyZip64Values(values: number[], extra: Buffer): number[] {
  if (!values.includes(ZIP64_MARKER)) return values;
  let position = 0;
  while (extra.readUInt16LE(position) !== 1) position += 4 + extra.readUInt16LE(position + 2);
  return values.map((value) =>
    value === ZIP64_MARKER ? readUint64(extra, (position += 8) - 4) : value,
  );
}

function* parseEntries(directory: Buffer): Generator<ZipEntry> {
  for (let position = 0; position < directory.length;) {
    if (directory.readUInt32LE(position) !== ENTRY) throw new RangeError();
    const nameEnd = position + 46 + directory.readUInt16LE(position + 28);
    const extraEnd = nameEnd + directory.readUInt16LE(position + 30);
    const [size, compressedSize, offset] = applyZip64Values(
      [24, 20, 42].map((field) => directory.readUInt32LE(position + field)),
      directory.subarray(nameEnd, extraEnd),
    );
    yield {
      name: directory.toString('utf8', position + 46, nameEnd),
      encrypted: (directory[position + 8] & 1) === 1,
      method: directory.readUInt16LE(position + 10),
      checksum: directory.readUInt32LE(position + 16),
      size,
      compressedSize,
      offset,
    };
    position = extraEnd + directory.readUInt16LE(position + 32);
  }
}

function openZipEntry(archive: SeekableFile, entry: ZipEntry): SeekableFile {
  const name = `${archive.name}${path.sep}${entry.name}`;
  const local = readFileRange(archive, entry.offset, 30);
  if (local.readUInt32LE(0) !== LOCAL_ENTRY) throw new RangeError();
  const start = entry.offset + 30 + local.readUInt16LE(26) + local.readUInt16LE(28);
  const compressed = openFileRange(archive, name, start, entry.compressedSize);
  const verify = (content: Buffer): void => {
    if (crc32(content) !== entry.checksum)
      throw new InputError(createDiagnostic('dicom.zip-checksum-mismatch', { file: name }));
  };
  const revision = `${entry.size} ${entry.checksum}`;
  if (entry.method === DEFLATED)
    return { ...openInflatedFile(compressed, entry.size, verify), revision };
  const fill: SeekableFile['fill'] = (ranges) => {
    verify(readFileRange(compressed, 0, compressed.size));
    compressed.fill(ranges);
  };
  return { ...compressed, revision, fill, fillAsync: async (ranges) => fill(ranges) };
}

function checkEntries(archive: SeekableFile, entries: readonly ZipEntry[]): void {
  const file = archive.name;
  if (entries.some((entry) => entry.encrypted))
    throw new InputError(createDiagnostic('dicom.zip-encrypted', { file }));
  const unsupported = entries.find(({ method }) => method !== STORED && method !== DEFLATED);
  if (unsupported)
    throw new InputError(
      createDiagnostic('dicom.zip-unsupported-method', { file, method: unsupported.method }),
    );
  const totalBytes = entries.reduce((sum, entry) => sum + entry.size, 0);
  const maxBytes = Math.max(EXPANSION_LIMIT.bytes, archive.size * EXPANSION_LIMIT.ratio);
  if (totalBytes > maxBytes) throw createExpansionError(file, maxBytes);
}

/** The entries of a zip archive. Each is decompressed in memory when it is read. */
export function listZipFiles(archive: SeekableFile): SeekableFile[] {
  const withZipError = <T>(read: () => T): T => {
    try {
      return read();
    } catch {
      throw new InputError(createDiagnostic('dicom.zip-corrupt', { file: archive.name }));
    }
  };
  const entries = withZipError(() => [...parseEntries(readCentralDirectory(archive))]).filter(
    (entry) => entry.size > 0,
  );
  checkEntries(archive, entries);
  return withZipError(() => entries.map((entry) => openZipEntry(archive, entry)));
}
