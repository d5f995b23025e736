// WADO-RS (PS3.18 10.4).
import { createDiagnostic, type Diagnostic } from '@shared/diagnostics/diagnostic';
import { ObjectRefusedError, receiveObject, type ObjectSink } from '../incoming';
import type { RetrieveRequest, RetrieveStatus } from '../protocol';
import { isSearchableUid, type QueryRow } from '../query';
import type { WebResponse } from './exchange';
import { createInvalidResponseError, createWebError, sendWebRequest } from './http';
import { MalformedMultipartError, parseMultipartBoundary, readMultipartParts } from './multipart';
import { getStudyResourcePath } from './search';
import type { WebService } from './service';

const MULTIPART_DICOM = 'multipart/related; type="application/dicom"';
/** In order of preference. Without `transfer-syntax=*` an archive transcodes what it has stored. */
const STUDY_MEDIA_TYPES = [`${MULTIPART_DICOM}; transfer-syntax=*`, MULTIPART_DICOM];
const INSTANCE_MEDIA_TYPES = ['application/dicom; transfer-syntax=*', ...STUDY_MEDIA_TYPES];

const HTTP_PARTIAL_CONTENT = 206;
const HTTP_NOT_ACCEPTABLE = 406;
const NOT_FOUND_STATUSES = [204, 404, 410];
/** How services and their gateways answer a request for a resource that they do not implement. */
const UNSUPPORTED_STATUSES = [400, 403, 405, HTTP_NOT_ACCEPTABLE, 501];
/** Hides the latency of a remote service, without inviting its rate limit. */
const CONCURRENT_INSTANCE_COUNT = 4;

/** Returns the failures among the objects of a response. */
async function receiveObjects(
  service: WebService,
  { status, headers, body }: WebResponse,
  sink: ObjectSink,
): Promise<Diagnostic[]> {
  const boundary = parseMultipartBoundary(headers['content-type']);
  if (
    !boundary &&
    !/^application\/(dicom|octet-stream)\s*(;|$)/i.test(headers['content-type'] ?? '')
  ) {
    throw createInvalidResponseError(service, 'not-multipart');
  }
  const failures: Diagnostic[] = [];
  if (status === HTTP_PARTIAL_CONTENT) failures.push(createDiagnostic('archive.partial-content'));
  try {
    for await (const part of boundary ? readMultipartParts(body, boundary) : [body]) {
      await receiveObject(part, sink).catch((error: unknown) => {
        if (!(error instanceof ObjectRefusedError)) throw error;
        failures.push(error.diagnostic);
      });
    }
  } catch (error) {
    if (!(error instanceof MalformedMultipartError)) throw error;
    throw createWebError(service, createDiagnostic('dicomweb.response-truncated'), true);
  }
  return failures;
}

interface Resource {
  readonly path: string;
  readonly mediaTypes: readonly string[];
  /** The statuses that mean that the resource is unavailable, and are not thrown. */
  readonly unavailableStatuses: readonly number[];
}

/** Tries each media type until the archive accepts one. Undefined if the resource is unavailable. */
async function retrieveResource(
  service: WebService,
  resource: Resource,
  sink: ObjectSink,
): Promise<Diagnostic[] | undefined> {
  const {
    path,
    mediaTypes: [accept, ...mediaTypes],
    unavailableStatuses,
  } = resource;
  const hasAlternative = mediaTypes.length > 0;
  const handledStatuses = [
    ...unavailableStatuses,
    ...(hasAlternative ? [HTTP_NOT_ACCEPTABLE] : []),
  ];
  const result = await sendWebRequest(
    service,
    { path, accept, handledStatuses },
    async (response) =>
      handledStatuses.includes(response.status)
        ? response.status
        : receiveObjects(service, response, sink),
  );
  if (typeof result !== 'number') return result;
  return result === HTTP_NOT_ACCEPTABLE && hasAlternative
    ? retrieveResource(service, { ...resource, mediaTypes }, sink)
    : undefined;
}

async function retrieveInstances(
  service: WebService,
  studyUid: string,
  instances: readonly QueryRow[],
  sink: ObjectSink,
): Promise<RetrieveStatus> {
  const queue = [...instances];
  const failures: Diagnostic[] = [];
  const errors: unknown[] = [];
  async function retrieveQueuedInstances(): Promise<void> {
    for (let row; errors.length === 0 && (row = queue.shift());) {
      const { seriesUid, instanceUid = '' } = row;
      if (!isSearchableUid(instanceUid)) continue;
      const resource = {
        path: `${getStudyResourcePath(studyUid, seriesUid)}/instances/${instanceUid}`,
        mediaTypes: INSTANCE_MEDIA_TYPES,
        unavailableStatuses: NOT_FOUND_STATUSES,
      };
      failures.push(...((await retrieveResource(service, resource, sink)) ?? []));
    }
  }
  // Every request must have ended before the caller removes the directory.
  await Promise.all(
    Array.from({ length: CONCURRENT_INSTANCE_COUNT }, () =>
      retrieveQueuedInstances().catch((error: unknown) => errors.push(error)),
    ),
  );
  if (errors.length > 0) throw errors[0];
  return { failedUids: [], failures };
}

/** If the archive lists instances but does not serve their study or series, each is requested alone. */
export async function retrieveWithWado(
  service: WebService,
  { studyUid, seriesUid, inventory: { instances } }: RetrieveRequest,
  sink: ObjectSink,
): Promise<RetrieveStatus> {
  const resource = {
    path: getStudyResourcePath(studyUid, seriesUid),
    mediaTypes: STUDY_MEDIA_TYPES,
    unavailableStatuses: [
      ...NOT_FOUND_STATUSES,
      ...(instances.length > 0 ? UNSUPPORTED_STATUSES : []),
    ],
  };
  const failures = await retrieveResource(service, resource, sink);
  return failures
    ? { failedUids: [], failures }
    : retrieveInstances(service, studyUid, instances, sink);
}
