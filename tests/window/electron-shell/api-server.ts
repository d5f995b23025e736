// The child process behind api-proxy.ts. It serves the real API, and forwards host calls over IPC.
import { randomUUID } from 'node:crypto';
import { serve } from '@hono/node-server';
import { Hono } from 'hono';
import { mount } from 'hono/mount';
import { createApi } from '../../../src-main/api/app';

const pendingCalls = new Map<string, (result: never) => void>();
process.on('message', ({ id, result }) => {
  pendingCalls.get(id)?.(result);
  pendingCalls.delete(id);
});
process.on('disconnect', () => process.exit());

function callHost<Result>(method: string, argument: unknown): Promise<Result> {
  const id = randomUUID();
  process.send!({ id, method, argument });
  return new Promise((resolve) => pendingCalls.set(id, resolve));
}

let initialPath: string | undefined;
const api = createApi({
  kind: 'electron',
  getInitialPath: () => initialPath,
  chooseSource: (choice) => callHost('chooseSource', choice),
  chooseTarget: (choice) => callHost('chooseTarget', choice),
  printToPdf: async (html) => Buffer.from(await callHost<string>('printToPdf', html), 'base64'),
  onCallCompleted: (name) => void callHost('onCallCompleted', name),
});

const token = randomUUID();
const site = new Hono()
  // `getInitialPath` is synchronous, so its value is fetched before the call that reads it.
  .use(`/${token}/api/session.start`, async (_, next) => {
    initialPath = await callHost('getInitialPath', undefined);
    await next();
  })
  .all(`/${token}/*`, mount(api.app.fetch));

serve({ fetch: site.fetch, hostname: '127.0.0.1', port: 0 }, ({ port }) => {
  const signingKey = Buffer.from(api.grants['key']).toString('hex');
  process.send!({ url: `http://127.0.0.1:${port}/${token}`, signingKey });
});
