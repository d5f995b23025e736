// DICOMweb requests: their credentials, redirects, retries and error statuses.
import { setTimeout as sleep } from 'node:timers/promises';
import { NetworkError } from '@shared/archive/archive';
import { getNodeLabel } from '@shared/archive/archive-node';
import { createDiagnostic, type Diagnostic } from '@shared/diagnostics/diagnostic';
import type { DicomWebFault } from '@shared/diagnostics/messages/archive-connection';
import { getIdleTimeoutSeconds, throwIfAborted } from '../connection';
import { createAccessError, resolveAuthorization } from './credentials';
import { sendHttpRequest, type HttpRequest, type WebResponse } from './exchange';
import { createProxyError, type WebService } from './service';

export interface WebRequest extends Pick<HttpRequest, 'accept' | 'body'> {
  /** Relative to the service's base URL, and already percent-encoded. */
  readonly path: string;
  /** Error statuses that are passed to the caller instead of thrown. */
  readonly handledStatuses?: readonly number[];
}

const MAX_RETRIES = 5;
const MAX_REDIRECTS = 5;
const MAX_BODY_BYTES = 2 ** 27;

export const createWebError = (
  { node }: WebService,
  diagnostic: Diagnostic,
  transient = false,
): NetworkError => new NetworkError(getNodeLabel(node), diagnostic, transient);

export const createInvalidResponseError = (
  service: WebService,
  fault: DicomWebFault,
): NetworkError =>
  createWebError(service, createDiagnostic('dicomweb.invalid-response', { fault }));

/** No error quotes the response body, in which a server might repeat the token. */
export function createHttpStatusError(
  service: WebService,
  httpStatus: number,
  retryAfterSeconds?: number,
): NetworkError {
  if (httpStatus === 401 || httpStatus === 403)
    return createAccessError(service.node, new URL(service.url), httpStatus);
  if (httpStatus === 407) return createProxyError(service, httpStatus);
  if ([404, 405, 501].includes(httpStatus)) {
    return createWebError(service, createDiagnostic('dicomweb.service-not-found', { httpStatus }));
  }
  const transient = httpStatus >= 500 || httpStatus === 408 || httpStatus === 429;
  const diagnostic = transient
    ? createDiagnostic('dicomweb.unavailable', { httpStatus, retryAfterSeconds })
    : createDiagnostic('dicomweb.request-rejected', { httpStatus });
  return createWebError(service, diagnostic, transient);
}

/** Retry-After is a number of seconds or a date (RFC 9110 10.2.3). The date is on the server's clock. */
function parseRetryAfterSeconds({ status, headers }: WebResponse): number | undefined {
  const { 'retry-after': text = '', date = '' } = headers;
  if (status !== 429 && status !== 503) return undefined;
  if (/^\d{1,9}$/.test(text)) return Number(text);
  const delayMs = Date.parse(text) - (Date.parse(date) || Date.now());
  return Number.isNaN(delayMs) ? undefined : Math.max(0, Math.ceil(delayMs / 1000));
}

/** Only same-origin redirects are followed, so that neither a token nor a query goes elsewhere. */
function resolveRedirect(service: WebService, source: URL, location: string): URL {
  const target = URL.parse(location, source.href);
  if (!target) throw createInvalidResponseError(service, 'invalid-redirect');
  const { origin, username, password } = target;
  if (origin === source.origin && !username && !password) return target;
  throw createWebError(service, createDiagnostic('dicomweb.cross-origin-redirect', { origin }));
}

/** The delay before a request is repeated. Undefined if repeating it would not help, or not soon enough. */
function getRetryDelaySeconds(
  { node }: WebService,
  { url, authorization }: HttpRequest,
  response: WebResponse,
): number | undefined {
  // The token file may have been renewed since the request was sent.
  if (response.status === 401 && resolveAuthorization(node, url) !== authorization) return 0;
  const seconds = parseRetryAfterSeconds(response);
  return seconds !== undefined && seconds <= getIdleTimeoutSeconds(node) ? seconds : undefined;
}

type RequestOutcome<T> = { result: T } | { redirect: URL } | { delaySeconds: number };

/** `action` must read the response body before it returns. */
export async function sendWebRequest<T>(
  service: WebService,
  request: WebRequest,
  action: (response: WebResponse) => Promise<T>,
): Promise<T> {
  const { node, signal } = service;
  let url = new URL(service.url + request.path);
  let retryCount = 0;
  for (let redirectCount = 0; redirectCount <= MAX_REDIRECTS;) {
    const httpRequest = { ...request, url, authorization: resolveAuthorization(node, url) };
    const outcome = await sendHttpRequest(
      service,
      httpRequest,
      async (response): Promise<RequestOutcome<T>> => {
        const { status, headers } = response;
        if (status < 300 || request.handledStatuses?.includes(status))
          return { result: await action(response) };
        const isRedirect =
          [301, 302, 307, 308].includes(status) || (status === 303 && !request.body);
        if (isRedirect && headers.location)
          return { redirect: resolveRedirect(service, url, headers.location) };
        const delaySeconds = getRetryDelaySeconds(service, httpRequest, response);
        if (delaySeconds !== undefined && retryCount++ < MAX_RETRIES) return { delaySeconds };
        throw createHttpStatusError(service, status, parseRetryAfterSeconds(response));
      },
    );
    if ('result' in outcome) return outcome.result;
    if ('redirect' in outcome) {
      url = outcome.redirect;
      redirectCount++;
    } else {
      await sleep(1000 * outcome.delaySeconds, undefined, { signal }).catch(() =>
        throwIfAborted(signal),
      );
    }
  }
  throw createInvalidResponseError(service, 'too-many-redirects');
}

export async function readTextBody(service: WebService, { body }: WebResponse): Promise<string> {
  const chunks: Buffer[] = [];
  let length = 0;
  for await (const chunk of body) {
    length += chunk.length;
    if (length > MAX_BODY_BYTES) throw createInvalidResponseError(service, 'oversized-body');
    chunks.push(chunk);
  }
  return new TextDecoder().decode(Buffer.concat(chunks));
}

/** Null for an empty body, and undefined for one that is not JSON. */
export function parseJsonBody(text: string): unknown {
  try {
    return JSON.parse(text.trim() || 'null');
  } catch {
    return undefined;
  }
}
