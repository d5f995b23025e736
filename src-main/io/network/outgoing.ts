import { createReadStream } from 'node:fs';
import type { Unsent } from '@shared/archive/archive';
import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import { InputError } from '@shared/errors';
import { findDicomFiles } from '../dicom/files/find-files';
import { openGzipFile, startsWithGzipMagic } from '../dicom/files/inflated-file';
import { readFileRange, type SeekableFile } from '../dicom/files/seekable-file';
import { TAG } from '../dicom/header/attributes';
import { TRANSFER_SYNTAX, readDicomHeader, type DicomHeader } from '../dicom/header/read-header';
import { isMidplaneOutput } from '../dicom/write/own-output';
import { readObjectIdentity, type ObjectIdentity } from './object-identity';
import type { StoreOutcome } from './store-outcome';

export interface DataSetSource {
  readonly length: number;
  readChunks(): Iterable<Buffer> | AsyncIterable<Buffer>;
}

/** A stored object, of which only the header has been read. */
export interface OutgoingObject extends ObjectIdentity {
  readonly file: string;
  /** Midplane wrote it. */
  readonly isOwnOutput: boolean;
  /** Its data set, byte for byte, without the file's preamble and meta group. */
  openDataSet(): DataSetSource;
}

const CHUNK_BYTES = 2 ** 20;
/** The offset of the meta group's length: after the preamble, `DICM` and the element header. */
const META_LENGTH_OFFSET = 140;

export const createBufferSource = (bytes: Buffer): DataSetSource => ({
  length: bytes.length,
  readChunks: () => [bytes],
});

/** Some files declare the wrong syntax, and the receiver relies on the negotiated one. */
function getActualSyntax({ syntax, set: { encoding } }: DicomHeader): string {
  if (
    ![TRANSFER_SYNTAX.implicit, TRANSFER_SYNTAX.explicit, TRANSFER_SYNTAX.bigEndian].some(
      (nativeSyntax) => nativeSyntax === syntax,
    )
  ) {
    return syntax;
  }
  if (!encoding.explicit) return TRANSFER_SYNTAX.implicit;
  return encoding.littleEndian ? TRANSFER_SYNTAX.explicit : TRANSFER_SYNTAX.bigEndian;
}

function createDataSetOpener(
  file: SeekableFile,
  header: DicomHeader,
  inZip: boolean,
): () => DataSetSource {
  const deflated = header.syntax === TRANSFER_SYNTAX.deflated;
  const [{ headerStart }] = header.set.elements.values();
  return () => {
    const gzipped = startsWithGzipMagic(file.head(4));
    const uncompressed = gzipped ? openGzipFile(file) : file;
    const start = deflated
      ? META_LENGTH_OFFSET + 4 + readFileRange(uncompressed, META_LENGTH_OFFSET, 4).readUInt32LE()
      : headerStart;
    if (gzipped)
      return createBufferSource(
        uncompressed.head(Math.min(uncompressed.size, 2 ** 31)).subarray(start),
      );
    const length = file.size - start;
    if (inZip || length <= CHUNK_BYTES)
      return createBufferSource(readFileRange(file, start, length));
    const range = { start, end: file.size - 1, highWaterMark: CHUNK_BYTES };
    return { length, readChunks: () => createReadStream(file.name, range) };
  };
}

function readOutgoingObject(file: SeekableFile, inZip: boolean): OutgoingObject | undefined {
  const header = readDicomHeader(file);
  if (!header || header.set.elements.has(TAG.directoryRecords[0])) return undefined;
  return {
    isOwnOutput: isMidplaneOutput(header.set),
    ...readObjectIdentity(file, header),
    syntax: getActualSyntax(header),
    file: file.name,
    openDataSet: createDataSetOpener(file, header, inZip),
  };
}

/** The outcome of a file that cannot be read. The result names the file separately. */
export function toUnreadableOutcome(error: InputError): StoreOutcome & { stored: false } {
  const { parameters, ...fields } = error.diagnostic;
  const diagnostic = { ...fields, parameters: { ...parameters, file: undefined } };
  return { stored: false, diagnostic, transient: false };
}

/** The DICOM objects in files, directories and zips. Other files in a directory are skipped. */
export async function findOutgoingObjects(
  inputs: readonly string[],
): Promise<{ objects: OutgoingObject[]; unreadable: Unsent[] }> {
  const objects = new Map<string, OutgoingObject>();
  const unreadable: Unsent[] = [];
  for (const input of inputs) {
    const { files, namedFile, archive = false } = await findDicomFiles(input);
    let dicomFileCount = 0;
    for (const file of namedFile ? [namedFile] : files) {
      try {
        const object = readOutgoingObject(file, archive);
        if (!object) continue;
        objects.set(object.file, object);
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        unreadable.push({
          file: file.name,
          reason: toUnreadableOutcome(error).diagnostic,
          transient: false,
        });
      }
      dicomFileCount++;
    }
    if (dicomFileCount === 0) {
      throw new InputError(createDiagnostic('archive.no-dicom-input', { file: input }));
    }
  }
  return { objects: [...objects.values()], unreadable };
}
