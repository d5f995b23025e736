// Bearer tokens and Basic passwords. Each is read again for every request, and is bound to one origin.
import { readFileSync, statSync } from 'node:fs';
import path from 'node:path';
import { NetworkError } from '@shared/archive/archive';
import {
  DEFAULT_PASSWORD_VARIABLE,
  DEFAULT_TOKEN_VARIABLE,
  getNodeLabel,
  type ArchiveNode,
} from '@shared/archive/archive-node';
import { createDiagnostic, type Diagnostic } from '@shared/diagnostics/diagnostic';
import { getSystemErrorCode } from '../../bytes/file-errors';
import { decodeText } from '../../bytes/text-file';
import { readSavedNodes } from '../../store/nodes';
import { isLoopbackUrl } from '../connection';

/** More than the header limit of common servers. */
const MAX_TOKEN_FILE_BYTES = 2 ** 15;
/** RFC 6750 2.1. It keeps the content of a key or configuration file from being sent by mistake. */
const BEARER_TOKEN_PATTERN = /^[\w.~+/-]+=*$/;

const createCredentialError = (
  node: ArchiveNode,
  diagnostic: Diagnostic,
  transient = false,
): NetworkError => new NetworkError(getNodeLabel(node), diagnostic, transient);

const parseOrigin = (address: string): string | undefined =>
  /^https?:\/\//i.test(address) ? URL.parse(address)?.origin : undefined;

const removeBearerPrefix = (text: string): string => text.trim().replace(/^Bearer +/i, '');

/** The file or variable that a node names for its secret. A user name implies the default variable. */
function getSecretSource({
  user,
  passwordVariable,
  tokenFile,
  tokenVariable,
}: ArchiveNode): string | undefined {
  if (user) return passwordVariable ?? DEFAULT_PASSWORD_VARIABLE;
  return tokenFile ? path.resolve(tokenFile) : tokenVariable;
}

/** The origin in `VARIABLE_ORIGIN`, or else those of the nodes that name `source`. */
function findBoundOrigins(node: ArchiveNode, source: string): string[] {
  const declaredOrigin = node.tokenFile ? undefined : process.env[`${source}_ORIGIN`]?.trim();
  if (declaredOrigin) {
    const origin = parseOrigin(declaredOrigin);
    if (origin) return [origin];
    throw createCredentialError(
      node,
      createDiagnostic('dicomweb.token-origin-invalid', { variable: source }),
    );
  }
  const origins = [node, ...readSavedNodes()]
    .filter((other) => getSecretSource(other) === source)
    .flatMap(({ address }) => parseOrigin(address) ?? []);
  return [...new Set(origins)];
}

/** The error is transient, because another program may be rewriting the file. */
function readTokenFile(node: ArchiveNode, tokenFile: string): string {
  let errorCode: string | undefined;
  try {
    const stats = statSync(tokenFile);
    if (stats.isFile() && stats.size <= MAX_TOKEN_FILE_BYTES) {
      const token = removeBearerPrefix(decodeText(readFileSync(tokenFile)));
      if (BEARER_TOKEN_PATTERN.test(token)) return token;
    }
  } catch (error) {
    errorCode = getSystemErrorCode(error);
  }
  throw createCredentialError(
    node,
    createDiagnostic('dicomweb.token-file-invalid', { tokenFile, errorCode }),
    true,
  );
}

/** The Authorization header for `url`. Undefined if no secret is set, or it is bound to another origin. */
export function resolveAuthorization(node: ArchiveNode, url: URL): string | undefined {
  const source = getSecretSource(node) ?? DEFAULT_TOKEN_VARIABLE;
  const secret = node.tokenFile ? readTokenFile(node, source) : process.env[source];
  if (!secret?.trim()) return undefined;
  const origins = findBoundOrigins(node, source);
  if (!origins.includes(url.origin)) return undefined;
  if (origins.length > 1) {
    throw createCredentialError(
      node,
      createDiagnostic('dicomweb.token-origin-ambiguous', { source, origins }),
    );
  }
  if (url.protocol !== 'https:' && !isLoopbackUrl(url)) {
    throw createCredentialError(
      node,
      createDiagnostic('dicomweb.token-requires-https', { source }),
    );
  }
  if (node.user) return `Basic ${Buffer.from(`${node.user}:${secret}`).toString('base64')}`;
  const token = removeBearerPrefix(secret);
  if (/^[!-~]+$/.test(token)) return `Bearer ${token}`;
  throw createCredentialError(
    node,
    createDiagnostic('dicomweb.token-malformed', { variable: source }),
  );
}

/** The error for HTTP 401 or 403. An expired token in a file can be renewed, so that is transient. */
export function createAccessError(node: ArchiveNode, url: URL, httpStatus: number): NetworkError {
  const source = getSecretSource(node) ?? DEFAULT_TOKEN_VARIABLE;
  const scheme = node.user ? 'password' : 'token';
  if (resolveAuthorization(node, url)) {
    const diagnostic = createDiagnostic(`dicomweb.${scheme}-rejected`, { source, httpStatus });
    return createCredentialError(node, diagnostic, !!node.tokenFile && httpStatus === 401);
  }
  const parameters = { variable: source, origin: url.origin, httpStatus };
  return createCredentialError(node, createDiagnostic(`dicomweb.${scheme}-required`, parameters));
}
