import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { mkdtempSync } from 'node:fs';
import { createServer, type Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import path from 'node:path';
import { getRequestListener } from '@hono/node-server';
import { Hono } from 'hono';
import { mount } from 'hono/mount';
import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import { InputError, UsageError, getErrorMessage } from '@shared/errors';
import { createApi } from '../../api/app';
import type { Host } from '../../api/host';
import { createDownloadRoutes } from './downloads';
import { getRejectionReason } from './guard';
import { createScratchDirectory } from './scratch';
import { createUploadRoutes } from './uploads';

export interface BrowserHostOptions {
  readonly initialPath?: string;
  /** The default is a free port. */
  readonly port?: number;
  readonly threads?: number;
}

export interface BrowserHost {
  /** The page's address, which holds this run's token. */
  readonly url: string;
  /** Resolves at the first request that has the token. */
  readonly connected: Promise<void>;
  stop(): Promise<void>;
}

async function listenOnLoopback(requestedPort = 0): Promise<{ server: Server; port: number }> {
  // No request timeout, because large uploads are slow.
  const server = createServer({ requestTimeout: 0 }).listen(requestedPort, '127.0.0.1');
  await once(server, 'listening').catch((error: NodeJS.ErrnoException) => {
    const parameters = { port: requestedPort, systemCode: String(error.code) };
    throw new InputError(createDiagnostic('desktop.port-unavailable', parameters));
  });
  return { server, port: (server.address() as AddressInfo).port };
}

/** Serves the window to this machine's browser. Uploads and exports last until it stops. */
export async function startBrowserHost(options: BrowserHostOptions): Promise<BrowserHost> {
  const { server, port } = await listenOnLoopback(options.port);
  const token = randomBytes(24).toString('hex');
  const { directory: scratch, remove: removeScratch } = createScratchDirectory();

  const host: Host = {
    kind: 'browser',
    getInitialPath: () => options.initialPath,
    chooseTarget: async ({ name }) => path.join(mkdtempSync(path.join(scratch, 'out-')), name),
  };
  const api = createApi(host, options.threads);
  api.app
    .route('/', createUploadRoutes(scratch, api.grants))
    .route('/', createDownloadRoutes(api.grants));

  const connection = Promise.withResolvers<void>();
  const site = new Hono()
    .use(async (context, next) => {
      const reason = getRejectionReason(context.req.raw, { port, token });
      if (reason) return context.text(reason, 403);
      connection.resolve();
      return next();
    })
    // The page uses relative URLs, so its own URL must end in a slash.
    .get(`/${token}`, (context) => context.redirect(`/${token}/`))
    .all(`/${token}/*`, mount(api.app.fetch));
  api.app.onError((error, context) =>
    context.text(getErrorMessage(error), error instanceof UsageError ? 400 : 500),
  );
  server.on('request', getRequestListener(site.fetch, { overrideGlobalObjects: false }));

  return {
    url: `http://127.0.0.1:${port}/${token}/`,
    connected: connection.promise,
    async stop() {
      server.close().closeAllConnections();
      await api.stop();
      removeScratch();
    },
  };
}
