// Replaces src-main/api/app.ts in the test build. It forwards every request to api-server.ts.
import { fork } from 'node:child_process';
import { once } from 'node:events';
import path from 'node:path';
import { Grants } from '../../../src-main/api/grants';
import type { Host } from '../../../src-main/api/host';

export function createApi(host: Host) {
  const server = fork(path.join(__dirname, 'api-server.cjs'), {
    execPath: process.env.MIDPLANE_TEST_NODE,
    execArgv: [],
  });
  let grants: Grants | undefined;
  const serverUrl = once(server, 'message').then(([{ url, signingKey }]) => {
    grants = new Grants(Buffer.from(signingKey, 'hex'));
    server.on('message', async ({ id, method, argument }) => {
      const result = await host[method](argument);
      const isBinary = result instanceof Uint8Array;
      server.send({ id, result: isBinary ? Buffer.from(result).toString('base64') : result });
    });
    return url;
  });

  async function forwardRequest(request: Request) {
    const { pathname, search } = new URL(request.url);
    const body = request.method === 'POST' ? await request.arrayBuffer() : undefined;
    return fetch((await serverUrl) + pathname + search, { method: request.method, body });
  }

  return {
    app: { fetch: forwardRequest },
    get grants() {
      return grants;
    },
    async stop() {
      server.kill();
      await once(server, 'exit');
    },
  };
}
