// Timeouts, TLS files and socket errors, which DIMSE and DICOMweb share.
import { readFileSync } from 'node:fs';
import { isIP } from 'node:net';
import { createSecureContext, getCACertificates } from 'node:tls';
import { NetworkError } from '@shared/archive/archive';
import type { ArchiveNode, TlsFiles } from '@shared/archive/archive-node';
import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import { CancelledError, InputError, getErrorMessage } from '@shared/errors';
import { getSystemErrorCode, translateReadError } from '../bytes/file-errors';

export const isLoopbackHost = (host: string): boolean =>
  host === 'localhost' || host === '::1' || (isIP(host) === 4 && host.startsWith('127.'));

export const isLoopbackUrl = (url: URL): boolean =>
  isLoopbackHost(url.hostname.replace(/[[\]]/g, ''));

/** An archive may have to fetch a study from slow storage before it responds. */
export const getIdleTimeoutSeconds = (node: ArchiveNode): number => node.timeoutSeconds ?? 60;

/** Short, so that a wrong address is reported quickly. */
export const getConnectTimeoutSeconds = (node: ArchiveNode): number =>
  Math.min(getIdleTimeoutSeconds(node), 10);

export const createTimeoutError = (nodeLabel: string, timeoutSeconds: number): NetworkError =>
  new NetworkError(nodeLabel, createDiagnostic('network.timeout', { timeoutSeconds }), true);

export function throwIfAborted(signal: AbortSignal | undefined): void {
  if (signal?.aborted) throw new CancelledError();
}

function readPemFile(file: string | undefined): Buffer | undefined {
  if (file === undefined) return undefined;
  let bytes: Buffer;
  try {
    bytes = readFileSync(file);
  } catch (error) {
    throw translateReadError(file, error);
  }
  if (bytes.includes('-----BEGIN ')) return bytes;
  throw new InputError(createDiagnostic('archive.not-pem', { file }));
}

export interface TlsOptions {
  readonly ca?: Buffer | string[];
  readonly cert?: Buffer;
  readonly key?: Buffer;
}

/** The certificate file may also contain the key. */
export function readTlsFiles({ caFile, certFile, keyFile = certFile }: TlsFiles = {}): TlsOptions {
  if (keyFile && !certFile) {
    throw new InputError(createDiagnostic('archive.key-without-certificate', { file: keyFile }));
  }
  const options = {
    ca: readPemFile(caFile),
    cert: readPemFile(certFile),
    key: readPemFile(keyFile),
  };
  try {
    createSecureContext(options);
  } catch {
    throw new InputError(createDiagnostic('archive.key-mismatch', { file: certFile ?? caFile }));
  }
  return options;
}

/** Without `caFile`, the authorities of Node and of the operating system are trusted. */
export function readClientTlsOptions(files?: TlsFiles): TlsOptions {
  const options = readTlsFiles(files);
  const ca = options.ca ?? [
    ...new Set([...getCACertificates('default'), ...getCACertificates('system')]),
  ];
  return { ...options, ca };
}

/** Pattern, code and transience. OpenSSL names some alerts only in the message, so both are matched. */
const SOCKET_ERRORS = [
  [/ECONNREFUSED/, 'network.connection-refused', true],
  [/ENOTFOUND|EAI_/, 'network.host-not-found', true],
  [/UNREACH|ENETDOWN|EHOSTDOWN|ETIMEDOUT|EADDRNOTAVAIL/, 'network.host-unreachable', true],
  [/ALTNAME/, 'network.certificate-host-mismatch', false],
  [/CERT_HAS_EXPIRED|CERT_NOT_YET/, 'network.certificate-expired', false],
  [
    /alert.*(certificate|unknown.ca|handshake.failure)/i,
    'network.client-certificate-rejected',
    false,
  ],
  [/SELF_SIGNED|UNABLE_TO_(GET|VERIFY)|CERT_/, 'network.certificate-untrusted', false],
  [/ERR_SSL|EPROTO/, 'network.tls-unsupported', false],
  [/before secure TLS/, 'network.tls-handshake-closed', true],
  [/HPE_/, 'network.not-http', false],
  [/ECONNRESET|EPIPE|ECONNABORTED|PREMATURE_CLOSE/, 'network.connection-reset', true],
] as const;

/** Converts a socket error to a `NetworkError`. */
export function toConnectionError(nodeLabel: string, error: unknown): Error {
  if (error instanceof InputError || error instanceof CancelledError) return error;
  const errorCode = getSystemErrorCode(error);
  const message = getErrorMessage(error);
  for (const [pattern, code, transient] of SOCKET_ERRORS) {
    if (pattern.test(`${errorCode} ${message}`)) {
      return new NetworkError(nodeLabel, createDiagnostic(code), transient);
    }
  }
  const diagnostic = createDiagnostic('network.connection-failed', {
    detail: errorCode ?? message,
  });
  return new NetworkError(nodeLabel, diagnostic, true);
}
