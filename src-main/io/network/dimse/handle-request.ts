import { statfsSync } from 'node:fs';
import { NetworkError } from '@shared/archive/archive';
import { DIMSE_STATUS } from '@shared/archive/statuses';
import { createDiagnostic, type Diagnostic } from '@shared/diagnostics/diagnostic';
import { getSystemErrorCode } from '../../bytes/file-errors';
import { encodeFileMeta } from '../element-bytes';
import {
  ObjectRefusedError,
  receiveObject,
  type ObjectSink,
  type ReceivedObject,
} from '../incoming';
import { readPartialIdentity, type ObjectIdentity } from '../object-identity';
import type { Association, DimseMessage } from './association';
import { DIMSE_OPERATION, SERVICE_CLASS_UID, hasDataSet } from './command';

/** An object that was announced and not stored. */
export interface StoreFailure {
  /** The UIDs that could be read from the request and from the start of the data set. */
  readonly object: Partial<ObjectIdentity>;
  /** Why it was refused. Undefined if the association ended during its transfer. */
  readonly refusal?: Diagnostic;
  /** The local exception behind the refusal, if there is one. */
  readonly localError?: unknown;
}

export interface StorageService extends ObjectSink {
  /** Objects are refused while the disk has less free space than this. */
  readonly minFreeBytes?: number;
  /** Awaited before the sender is answered. */
  onStoreFailure(failure: StoreFailure): void | Promise<void>;
}

/** The start of each data set is retained, to identify the series of an object that is not stored. */
const RETAINED_BYTES = 2 ** 18;

/** Some network drives do not report their size. */
function getFreeBytes(directory: string): number {
  try {
    const { blocks, bavail, bsize } = statfsSync(directory);
    return blocks > 0 ? bavail * bsize : Infinity;
  } catch {
    return Infinity;
  }
}

const createDiskFullError = (): ObjectRefusedError =>
  new ObjectRefusedError(DIMSE_STATUS.outOfResources, createDiagnostic('receiver.disk-full'));

async function storeDataSet(
  { context, command }: DimseMessage,
  dataSet: AsyncIterable<Buffer>,
  service: StorageService,
): Promise<void> {
  const { classUid, instanceUid } = command;
  if (!classUid || !instanceUid || !hasDataSet(command)) {
    const diagnostic = createDiagnostic('receiver.request-invalid');
    throw new ObjectRefusedError(DIMSE_STATUS.cannotUnderstand, diagnostic);
  }
  if (service.minFreeBytes && getFreeBytes(service.temporaryDirectory) < service.minFreeBytes) {
    throw createDiskFullError();
  }
  const fileMeta = encodeFileMeta({ classUid, instanceUid, syntax: context.syntax });
  async function* readFileChunks(): AsyncGenerator<Buffer> {
    yield fileMeta;
    yield* dataSet;
  }
  function saveObject(object: ReceivedObject): Promise<unknown> {
    if (object.classUid === classUid && object.instanceUid === instanceUid) {
      return service.saveObject(object);
    }
    const diagnostic = createDiagnostic('receiver.uid-mismatch');
    throw new ObjectRefusedError(DIMSE_STATUS.doesNotMatch, diagnostic);
  }
  await receiveObject(readFileChunks(), { ...service, saveObject });
}

/** A local error is reported to the sender by its code only, with a status that allows a retry. */
function toRefusal(error: unknown): ObjectRefusedError {
  if (error instanceof ObjectRefusedError) return error;
  const errorCode = getSystemErrorCode(error);
  if (errorCode === 'ENOSPC' || errorCode === 'EDQUOT') return createDiskFullError();
  return new ObjectRefusedError(
    errorCode ? DIMSE_STATUS.outOfResources : DIMSE_STATUS.processingFailure,
    createDiagnostic('receiver.storage-failed', { errorCode }),
  );
}

async function handleStore(
  association: Association,
  request: DimseMessage,
  service: StorageService,
): Promise<void> {
  const { context, command } = request;
  const retainedChunks: Buffer[] = [];
  let retainedBytes = 0;
  async function* readDataSet(): AsyncGenerator<Buffer> {
    for await (const chunk of association.readDataSet()) {
      if (retainedBytes < RETAINED_BYTES) retainedChunks.push(chunk);
      retainedBytes += chunk.length;
      yield chunk;
    }
  }
  const identifyObject = (): Partial<ObjectIdentity> => ({
    ...readPartialIdentity(Buffer.concat(retainedChunks), context.syntax),
    classUid: command.classUid,
    instanceUid: command.instanceUid,
  });

  let refusal: ObjectRefusedError | undefined;
  let localError: unknown;
  try {
    try {
      await storeDataSet(request, readDataSet(), service);
    } catch (error) {
      if (error instanceof NetworkError || error === association.pduSocket.failure) throw error;
      refusal = toRefusal(error);
      if (refusal !== error) localError = error;
      // The UIDs may lie in the part of the data set that has not been read.
      const remainder = readDataSet();
      while (retainedBytes < RETAINED_BYTES && !(await remainder.next()).done);
    }
  } catch (error) {
    await service.onStoreFailure({ object: identifyObject() });
    throw error;
  }
  if (!refusal) return association.sendResponse(request, DIMSE_STATUS.success);
  await service.onStoreFailure({
    object: identifyObject(),
    refusal: refusal.diagnostic,
    localError,
  });
  await association.sendResponse(request, refusal.status, refusal.message);
}

/** Answers a C-ECHO or a C-STORE. Success is sent only after the object has been saved. */
export async function handleDimseRequest(
  association: Association,
  request: DimseMessage,
  service: StorageService,
): Promise<void> {
  const { operation } = request.command;
  if (operation === DIMSE_OPERATION.cancel) return;
  if (operation === DIMSE_OPERATION.echo) {
    return association.sendResponse(request, DIMSE_STATUS.success);
  }
  if (operation !== DIMSE_OPERATION.store || request.context.classUid === SERVICE_CLASS_UID.echo) {
    return association.sendResponse(request, DIMSE_STATUS.unrecognisedOperation);
  }
  return handleStore(association, request, service);
}
