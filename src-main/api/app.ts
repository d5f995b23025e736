import { randomBytes } from 'node:crypto';
import { Hono } from 'hono';
import { serializeError } from '@shared/api/error-serialization';
import { encodeWireMessage } from '@shared/api/wire';
import { handleCall, type SendFrame } from './handle-call';
import { Grants } from './grants';
import type { Host } from './host';
import { securityHeaders, servePage } from './pages';
import { createJobThreads } from './threads';

export interface Api {
  /** Serves the renderer's files, `POST api/NAME?job=ID` and `POST cancel/ID`. */
  readonly app: Hono;
  readonly grants: Grants;
  stop(): Promise<void>;
}

/** A streamed response of frames. If the client closes it early, `job` is aborted. */
function createFrameResponse(
  job: AbortController,
  write: (send: SendFrame) => Promise<void>,
): Response {
  let isOpen = true;
  const body = new ReadableStream<Uint8Array>({
    start(stream) {
      const send: SendFrame = (frame) => isOpen && stream.enqueue(frame);
      void write(send)
        .catch((error: unknown) =>
          send(encodeWireMessage({ type: 'failure', ...serializeError(error) })),
        )
        .then(() => isOpen && stream.close());
    },
    cancel() {
      isOpen = false;
      job.abort();
    },
  });
  return new Response(body, { headers: { 'Content-Type': 'application/octet-stream' } });
}

/** The API that both hosts serve. */
export function createApi(host: Host, threadCount?: number): Api {
  const key = randomBytes(32);
  const grants = new Grants(key);
  const threads = createJobThreads({ key, threads: threadCount });
  const runningJobs = new Map<string, AbortController>();

  const app = new Hono().use(securityHeaders);
  app.post('/api/:name', async ({ req }) => {
    const name = req.param('name');
    const id = req.query('job') ?? '';
    const job = new AbortController();
    runningJobs.set(id, job);
    const input = await req.arrayBuffer();
    return createFrameResponse(job, async (send) => {
      try {
        await handleCall({ host, grants, threads }, { name, input, signal: job.signal }, send);
        host.onCallCompleted?.(name);
      } finally {
        runningJobs.delete(id);
      }
    });
  });
  app.post('/cancel/:job', (context) => {
    runningJobs.get(context.req.param('job'))?.abort();
    return context.text('');
  });
  app.get('/', (context) => servePage(context, 'index.html'));
  app.get('/assets/:name', (context) => servePage(context, `assets/${context.req.param('name')}`));
  return { app, grants, stop: threads.stop };
}
