// The connections of one DICOMweb operation: a pool that keeps them open, and its proxy.
import http from 'node:http';
import https from 'node:https';
import { NetworkError } from '@shared/archive/archive';
import { getNodeLabel, type ArchiveNode } from '@shared/archive/archive-node';
import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import {
  getConnectTimeoutSeconds,
  isLoopbackUrl,
  readClientTlsOptions,
  toConnectionError,
} from '../connection';
import { resolveAuthorization } from './credentials';

export interface WebService {
  readonly node: ArchiveNode;
  readonly url: string;
  readonly agent: http.Agent;
  readonly proxy?: URL;
  readonly signal?: AbortSignal;
}

const readVariable = (name: string): string | undefined =>
  process.env[name] || process.env[name.toUpperCase()];

/** The node's proxy, or else that of `https_proxy` or `http_proxy`. The agent applies `no_proxy`. */
export function resolveProxy(node: ArchiveNode, url: URL): URL | undefined {
  const isSecure = url.protocol === 'https:';
  const proxy = URL.parse(
    node.proxy ?? readVariable(isSecure ? 'https_proxy' : 'http_proxy') ?? '',
  );
  if (!proxy || !/^https?:$/.test(proxy.protocol)) return undefined;
  // Another computer cannot reach this one's loopback interface.
  if (isLoopbackUrl(url) && !isLoopbackUrl(proxy)) return undefined;
  // A proxy could read the credentials of a plain request, and pass them on.
  if (!isSecure && resolveAuthorization(node, url)) return undefined;
  return proxy;
}

/** The requests of `action` reuse their connections, which are closed when it ends. */
export async function withWebService<T>(
  { node, url, signal }: Pick<WebService, 'node' | 'url' | 'signal'>,
  action: (service: WebService) => Promise<T>,
): Promise<T> {
  const proxy = resolveProxy(node, new URL(url));
  const options = {
    keepAlive: true,
    // Closes a tunnel that the proxy does not answer.
    timeout: getConnectTimeoutSeconds(node) * 1000,
    proxyEnv: proxy && {
      http_proxy: proxy.href,
      https_proxy: proxy.href,
      no_proxy: node.proxy ? undefined : readVariable('no_proxy'),
    },
  };
  const agent = url.startsWith('https:')
    ? new https.Agent({ ...options, ...readClientTlsOptions(node.tls) })
    : new http.Agent(options);
  try {
    return await action({ node, url, agent, proxy, signal });
  } finally {
    agent.destroy();
  }
}

export function createProxyError({ node, proxy }: WebService, httpStatus?: number): NetworkError {
  const diagnostic = createDiagnostic('network.proxy-failed', { proxy: proxy?.origin, httpStatus });
  return new NetworkError(getNodeLabel(node), diagnostic, !httpStatus || httpStatus >= 500);
}

type RequestError = Error & {
  code?: string;
  statusCode?: number;
  port?: number;
  hostname?: string;
};

/** Converts the error of a request, and attributes it to the proxy if that is what failed. */
export function toRequestError(service: WebService, error: RequestError): Error {
  const { node, proxy } = service;
  if (error.code === 'ERR_PROXY_TUNNEL') return createProxyError(service, error.statusCode);
  const { port, hostname }: RequestError =
    error instanceof AggregateError ? error.errors[0] : error;
  const isProxyAddress = proxy && (hostname === proxy.hostname || String(port) === proxy.port);
  return isProxyAddress ? createProxyError(service) : toConnectionError(getNodeLabel(node), error);
}
