// STOW-RS (PS3.18 10.5).
import { randomUUID } from 'node:crypto';
import { DIMSE_STATUS, isTransientStatus } from '@shared/archive/statuses';
import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import { InputError } from '@shared/errors';
import { encodeFileMeta } from '../element-bytes';
import { toUnreadableOutcome, type DataSetSource, type OutgoingObject } from '../outgoing';
import type { StoreOutcomeListener } from '../protocol';
import { getJsonValues } from '../query';
import { UNCONFIRMED_OUTCOME, toStoreOutcome, type StoreOutcome } from '../store-outcome';
import type { WebResponse } from './exchange';
import {
  createHttpStatusError,
  createInvalidResponseError,
  parseJsonBody,
  readTextBody,
  sendWebRequest,
  type WebRequest,
} from './http';
import { DICOM_JSON } from './search';
import type { WebService } from './service';

/** Servers buffer a request in memory and proxies limit its size, so a study is sent in batches. */
const BATCH_LIMIT = { bytes: 2 ** 24, objectCount: 50 };
/** Bad Request, Conflict and Content Too Large, which may concern only some of the objects. */
const PARTIAL_FAILURE_STATUSES = [400, 409, 413];
const RECEIPT_TAG = {
  failedSequence: 0x00081198,
  referencedSequence: 0x00081199,
  otherFailuresSequence: 0x0008119a,
  instanceUid: 0x00081155,
  warningReason: 0x00081196,
  failureReason: 0x00081197,
};

interface UploadPart {
  readonly object: OutgoingObject;
  readonly dataSet: DataSetSource;
}

interface StoreReceipt {
  readonly httpStatus: number;
  readonly failedItems: readonly unknown[];
  readonly storedItems: readonly unknown[];
  /** Also true for failures that name no object. */
  readonly reportsFailure: boolean;
}

function encodeMultipartBody(parts: readonly UploadPart[]): WebRequest['body'] {
  const boundary = randomUUID();
  const partHeader = Buffer.from(`--${boundary}\r\nContent-Type: application/dicom\r\n\r\n`);
  const segments = parts.flatMap(({ object, dataSet }) => [
    Buffer.concat([partHeader, encodeFileMeta(object)]),
    dataSet,
    Buffer.from('\r\n'),
  ]);
  segments.push(Buffer.from(`--${boundary}--\r\n`));
  return {
    type: `multipart/related; type="application/dicom"; boundary=${boundary}`,
    length: segments.reduce((sum, { length }) => sum + length, 0),
    async *readChunks() {
      for (const segment of segments) {
        yield* Buffer.isBuffer(segment) ? [segment] : segment.readChunks();
      }
    },
  };
}

/** An XML receipt is not parsed: it is only checked for a failure reason. */
async function readReceipt(service: WebService, response: WebResponse): Promise<StoreReceipt> {
  const text = await readTextBody(service, response);
  const json = parseJsonBody(text);
  const isXml = /dicom\+xml/.test(response.headers['content-type'] ?? '');
  // A login page also has status 200.
  if (response.status < 300 && json === undefined && !isXml) {
    throw createInvalidResponseError(service, 'no-receipt');
  }
  const [dataSet] = [json].flat();
  const failedItems = getJsonValues(dataSet, RECEIPT_TAG.failedSequence);
  const otherFailures = getJsonValues(dataSet, RECEIPT_TAG.otherFailuresSequence);
  return {
    httpStatus: response.status,
    failedItems,
    storedItems: getJsonValues(dataSet, RECEIPT_TAG.referencedSequence),
    reportsFailure:
      failedItems.length + otherFailures.length > 0 || (isXml && text.includes('00081197')),
  };
}

/** An item of FailedSOPSequence is a failure, even if its reason lies in the range of warnings. */
function toFailedOutcome(item: unknown): StoreOutcome {
  const status =
    Number(getJsonValues(item, RECEIPT_TAG.failureReason)[0]) || DIMSE_STATUS.processingFailure;
  return {
    stored: false,
    diagnostic: createDiagnostic('archive.status', { status }),
    transient: isTransientStatus(status),
    needsVerification: status === DIMSE_STATUS.duplicate || status === DIMSE_STATUS.alreadyExists,
  };
}

function getObjectOutcome(receipt: StoreReceipt, { instanceUid }: OutgoingObject): StoreOutcome {
  const { httpStatus, failedItems, storedItems, reportsFailure } = receipt;
  const isAboutObject = (item: unknown): boolean =>
    getJsonValues(item, RECEIPT_TAG.instanceUid)[0] === instanceUid;
  const failedItem = failedItems.find(isAboutObject);
  if (failedItem) return toFailedOutcome(failedItem);
  const storedItem = storedItems.find(isAboutObject);
  if (storedItem) {
    const reason = Number(getJsonValues(storedItem, RECEIPT_TAG.warningReason)[0]);
    return toStoreOutcome(reason || DIMSE_STATUS.success);
  }
  if (httpStatus === 200 && storedItems.length === 0 && !reportsFailure) {
    const diagnostic = createDiagnostic('archive.store-not-itemised');
    return { stored: true, diagnostic, needsVerification: true };
  }
  return { ...UNCONFIRMED_OUTCOME, transient: httpStatus < 300, needsVerification: true };
}

async function postBatch(
  service: WebService,
  parts: readonly UploadPart[],
  onOutcome: StoreOutcomeListener,
): Promise<void> {
  const request = {
    path: '/studies',
    accept: DICOM_JSON,
    body: encodeMultipartBody(parts),
    handledStatuses: PARTIAL_FAILURE_STATUSES,
  };
  const receipt = await sendWebRequest(service, request, (response) =>
    readReceipt(service, response),
  );
  if (receipt.httpStatus < 300 || receipt.failedItems.length + receipt.storedItems.length > 0) {
    for (const { object } of parts) onOutcome(object, getObjectOutcome(receipt, object));
  } else if (parts.length > 1) {
    // The archive may reject only one of the objects, or only their total size.
    for (const part of parts) await postBatch(service, [part], onOutcome);
  } else {
    const diagnostic = createHttpStatusError(service, receipt.httpStatus).reason;
    onOutcome(parts[0].object, { stored: false, diagnostic, transient: false });
  }
}

export async function storeWebObjects(
  service: WebService,
  objects: readonly OutgoingObject[],
  onOutcome: StoreOutcomeListener,
): Promise<void> {
  const parts: UploadPart[] = [];
  for (const object of objects) {
    try {
      parts.push({ object, dataSet: object.openDataSet() });
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      onOutcome(object, toUnreadableOutcome(error));
    }
    const bytes = parts.reduce((sum, { dataSet }) => sum + dataSet.length, 0);
    if (bytes >= BATCH_LIMIT.bytes || parts.length >= BATCH_LIMIT.objectCount) {
      await postBatch(service, parts.splice(0), onOutcome);
    }
  }
  if (parts.length > 0) await postBatch(service, parts, onOutcome);
}
