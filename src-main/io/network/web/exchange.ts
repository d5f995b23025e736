// One HTTP request and its response, with timeouts and cancellation.
import http from 'node:http';
import https from 'node:https';
import { Readable } from 'node:stream';
import { TLSSocket } from 'node:tls';
import { getNodeLabel } from '@shared/archive/archive-node';
import { CancelledError } from '@shared/errors';
import { getSystemErrorCode } from '../../bytes/file-errors';
import {
  createTimeoutError,
  getConnectTimeoutSeconds,
  getIdleTimeoutSeconds,
  throwIfAborted,
  toConnectionError,
} from '../connection';
import type { DataSetSource } from '../outgoing';
import { toRequestError, type WebService } from './service';

export interface HttpRequest {
  readonly url: URL;
  readonly accept: string;
  readonly authorization?: string;
  readonly body?: DataSetSource & { readonly type: string };
}

export interface WebResponse {
  readonly status: number;
  readonly headers: http.IncomingHttpHeaders;
  readonly body: AsyncIterable<Buffer>;
}

/** How long the unread end of a response may take, before its connection is closed instead of reused. */
const DRAIN_TIMEOUT_MS = 500;

async function drainResponse(
  request: http.ClientRequest,
  chunks: AsyncIterator<Buffer>,
): Promise<void> {
  const timer = setTimeout(() => request.destroy(), DRAIN_TIMEOUT_MS);
  try {
    while (!(await chunks.next()).done);
  } catch {
    // The caller has read all that it needs, so this only loses the connection.
  } finally {
    clearTimeout(timer);
  }
}

/** `action` must read the response body before it returns. */
export async function sendHttpRequest<T>(
  service: WebService,
  httpRequest: HttpRequest,
  action: (response: WebResponse) => Promise<T>,
): Promise<T> {
  const { node, agent, signal } = service;
  const { url, accept, authorization, body } = httpRequest;
  throwIfAborted(signal);
  const headers = {
    accept,
    ...(body && { 'content-type': body.type, 'content-length': body.length }),
    ...(authorization && { authorization }),
  };
  const client = url.protocol === 'https:' ? https : http;
  const request = client.request(url, { method: body ? 'POST' : 'GET', headers, agent });

  // Resolves to undefined if the server closed a pooled connection just as it was reused.
  const { promise, resolve, reject } = Promise.withResolvers<http.IncomingMessage | undefined>();
  let reason: Error | undefined;
  function abortRequest(cause: Error): void {
    request.destroy((reason ??= cause));
    // A request that waits for a proxy's tunnel has no socket yet, and emits no error.
    reject(reason);
  }
  const cancel = (): void => abortRequest(new CancelledError());
  const abortOnTimeout = (seconds: number): void =>
    abortRequest(createTimeoutError(getNodeLabel(node), seconds));
  const connectSeconds = getConnectTimeoutSeconds(node);
  const idleSeconds = getIdleTimeoutSeconds(node);
  const connectTimer = setTimeout(abortOnTimeout, connectSeconds * 1000, connectSeconds);
  function startIdleTimer(): void {
    clearTimeout(connectTimer);
    request.setTimeout(idleSeconds * 1000, () => abortOnTimeout(idleSeconds));
  }
  request.on('socket', (socket) => {
    const isSecure = socket instanceof TLSSocket;
    if (isSecure ? socket.authorized : !socket.connecting) startIdleTimer();
    else socket.once(isSecure ? 'secureConnect' : 'connect', startIdleTimer);
  });
  request.on('response', resolve);
  request.on('error', (error) => {
    const isStale =
      request.reusedSocket && /ECONNRESET|EPIPE/.test(getSystemErrorCode(error) ?? '');
    if (isStale) resolve(undefined);
    else reject(toRequestError(service, error));
  });
  signal?.addEventListener('abort', cancel);

  async function* readChunks(response: http.IncomingMessage): AsyncGenerator<Buffer> {
    try {
      yield* response as AsyncIterable<Buffer>;
    } catch (error) {
      throw reason ?? toConnectionError(getNodeLabel(node), error);
    }
    // A response without a length ends normally even when the request was aborted.
    if (reason) throw reason;
  }
  const source = Readable.from(body?.readChunks() ?? [], { objectMode: false });
  try {
    source.on('error', abortRequest).pipe(request);
    const response = await promise;
    if (response) {
      const chunks = readChunks(response);
      const result = await action({
        status: response.statusCode ?? 0,
        headers: response.headers,
        body: chunks,
      });
      await drainResponse(request, chunks);
      return result;
    }
  } finally {
    clearTimeout(connectTimer);
    signal?.removeEventListener('abort', cancel);
    source.destroy();
    // This has no effect on a connection that has returned to the pool.
    request.destroy();
  }
  // Each repetition discards one pooled connection. Storing an object again changes nothing.
  return sendHttpRequest(service, httpRequest, action);
}
