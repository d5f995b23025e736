import { closeSync, openSync, writeFileSync, writevSync } from 'node:fs';
import path from 'node:path';
import { DIMSE_STATUS } from '@shared/archive/statuses';
import { createDiagnostic, type Diagnostic } from '@shared/diagnostics/diagnostic';
import { DiagnosticError, InputError } from '@shared/errors';
import { openDiskFile } from '../dicom/files/seekable-file';
import { getPatientKey, readImageIdentity } from '../dicom/header/identity';
import { readDicomHeader } from '../dicom/header/read-header';
import { createDirectoryDurably, flushWrittenFile, renameDurably } from '../output/durable';
import { withTemporaryPath } from '../output/temporary-files';
import { getObjectFileName, readObjectIdentity, type ObjectIdentity } from './object-identity';

/** A complete, flushed object in a temporary file, which is deleted unless it is moved. */
export interface ReceivedObject extends ObjectIdentity {
  readonly file: string;
  readonly bytes: number;
  /** Equal for objects of the same patient. It identifies the patient, so it is never logged. */
  readonly patientKey: string;
}

/** The sender receives `status`, with the diagnostic's text as the comment. */
export class ObjectRefusedError extends DiagnosticError {
  constructor(
    readonly status: number,
    override readonly diagnostic: Diagnostic,
  ) {
    super(diagnostic);
  }
}

export interface ObjectSink {
  /** Must be on the same file system as the destination of `saveObject`. */
  readonly temporaryDirectory: string;
  /** The default is 0o600. */
  readonly fileMode?: number;
  readonly maxObjectBytes?: number;
  /** Moves the object to its destination, usually with `moveObjectInto`, or throws `ObjectRefusedError`. */
  saveObject(object: ReceivedObject): Promise<unknown>;
}

/** The maximum length of one element, such as the pixel data. */
const MAX_OBJECT_BYTES = 2 ** 32;

/** The file system writes and flushes one large write faster than the socket's many small chunks. */
const WRITE_BUFFER_BYTES = 2 ** 21;
/** Bounds the memory for a sender whose fragments are tiny or empty. */
const MAX_BUFFER_COUNT = 256;

/** Writes synchronously: the sender waits for each object, and the thread pool would add latency. */
function writeBuffers(descriptor: number, buffers: readonly Buffer[], length: number): void {
  const writtenBytes = writevSync(descriptor, buffers);
  // After a short write, writing the remainder either completes the file or throws the cause.
  if (writtenBytes < length)
    writeFileSync(descriptor, Buffer.concat(buffers).subarray(writtenBytes));
}

async function writeChunks(
  descriptor: number,
  chunks: AsyncIterable<Buffer>,
  maxBytes = MAX_OBJECT_BYTES,
): Promise<number> {
  const buffers: Buffer[] = [];
  let writtenBytes = 0;
  let bytes = 0;
  for await (const chunk of chunks) {
    bytes += chunk.length;
    if (bytes > maxBytes) {
      const diagnostic = createDiagnostic('receiver.object-too-large', { maxBytes });
      throw new ObjectRefusedError(DIMSE_STATUS.outOfResources, diagnostic);
    }
    buffers.push(chunk);
    if (bytes - writtenBytes < WRITE_BUFFER_BYTES && buffers.length < MAX_BUFFER_COUNT) continue;
    writeBuffers(descriptor, buffers.splice(0), bytes - writtenBytes);
    writtenBytes = bytes;
  }
  writeBuffers(descriptor, buffers, bytes - writtenBytes);
  return bytes;
}

function identifyObject(name: string, bytes: number): Omit<ReceivedObject, 'file' | 'bytes'> {
  const file = openDiskFile(name, bytes);
  try {
    const header = readDicomHeader(file);
    if (header) {
      const patientKey = getPatientKey(readImageIdentity(header.set));
      return { ...readObjectIdentity(file, header), patientKey };
    }
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
  }
  const diagnostic = createDiagnostic('receiver.object-invalid');
  throw new ObjectRefusedError(DIMSE_STATUS.cannotUnderstand, diagnostic);
}

async function writeObject(
  file: string,
  chunks: AsyncIterable<Buffer>,
  { fileMode = 0o600, maxObjectBytes }: ObjectSink,
): Promise<ReceivedObject> {
  const descriptor = openSync(file, 'wx', fileMode);
  const bytes = await writeChunks(descriptor, chunks, maxObjectBytes).catch((error: unknown) => {
    closeSync(descriptor);
    throw error;
  });
  // The header is parsed while the flush is in progress.
  const flush = flushWrittenFile(file, descriptor);
  try {
    return { ...identifyObject(file, bytes), file, bytes };
  } finally {
    await flush;
  }
}

/** Streams one DICOM file to disk, flushes it, and passes it to `sink`. */
export const receiveObject = (chunks: AsyncIterable<Buffer>, sink: ObjectSink): Promise<void> =>
  withTemporaryPath(sink.temporaryDirectory, async (file) => {
    await sink.saveObject(await writeObject(file, chunks, sink));
  });

/** Moves an object durably into `directory`, replacing an earlier copy, and returns its path. */
export async function moveObjectInto(directory: string, object: ReceivedObject): Promise<string> {
  const file = path.join(directory, getObjectFileName(object));
  await createDirectoryDurably(directory);
  await renameDurably(object.file, file);
  return file;
}
