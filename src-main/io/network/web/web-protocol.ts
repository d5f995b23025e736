import { NetworkError } from '@shared/archive/archive';
import type { ArchiveNode } from '@shared/archive/archive-node';
import { hasCode } from '@shared/diagnostics/diagnostic';
import { getErrorDiagnostic } from '@shared/errors';
import { getConnectTimeoutSeconds } from '../connection';
import type { ArchiveProtocol } from '../protocol';
import { retrieveWithWado } from './retrieve';
import { requestSearchPage } from './search';
import { searchWithFallbacks } from './search-fallbacks';
import { withWebService, type WebService } from './service';
import { storeWebObjects } from './store';

/** DICOMweb has no echo. A search for a study that cannot exist tests access and returns no patient. */
async function checkAccess(service: WebService): Promise<void> {
  const node = { ...service.node, timeoutSeconds: getConnectTimeoutSeconds(service.node) };
  const request = { level: 'STUDY', keys: { studyUid: '2.25.0' }, limit: 1 } as const;
  await requestSearchPage({ ...service, node }, request, 0, 1);
}

/** A server that refuses the credentials may close the connection during an upload, which loses its 401. */
async function rethrowUploadError(service: WebService, error: unknown): Promise<never> {
  if (!(error instanceof NetworkError)) throw error;
  if (!hasCode(error.diagnostic, 'network.connection-reset')) throw error;
  const accessError = await checkAccess(service).catch((failure: unknown) => failure);
  const isDenied = hasCode(
    getErrorDiagnostic(accessError),
    'dicomweb.token-required',
    'dicomweb.token-rejected',
    'dicomweb.password-required',
    'dicomweb.password-rejected',
  );
  throw isDenied ? accessError : error;
}

export const createWebProtocol = (node: ArchiveNode, url: string): ArchiveProtocol => ({
  echo: (signal) => withWebService({ node, url, signal }, checkAccess),
  withSearch: (action, signal) =>
    withWebService({ node, url, signal }, (service) =>
      action((request) => searchWithFallbacks(service, request)),
    ),
  retrieve: (request, sink, signal) =>
    withWebService({ node, url, signal }, (service) => retrieveWithWado(service, request, sink)),
  store: (objects, onOutcome, signal) =>
    withWebService({ node, url, signal }, (service) =>
      storeWebObjects(service, objects, onOutcome).catch((error: unknown) =>
        rethrowUploadError(service, error),
      ),
    ),
});
