import { inspect } from 'node:util';
import { parentPort } from 'node:worker_threads';
import { serializeError } from '@shared/api/error-serialization';
import { decodeWireMessage, encodeWireMessage, type ReplyFrame } from '@shared/api/wire';
import { escapeLines } from '@shared/control-characters';
import { CancelledError } from '@shared/errors';
import type { Progress } from '@shared/progress';
import type { JobMessage, JobRequest } from './job-thread';
import { useThreads } from './thread-pool';

/** A smaller step would not move a progress bar visibly, and each costs a message. */
const MIN_PROGRESS_STEP = 0.01;

type JobHandler = (name: string, input: unknown, progress: Progress) => Promise<unknown>;

function sendReply(id: number, reply: ReplyFrame): void {
  const frame = encodeWireMessage(reply);
  const isLast = reply.type === 'result' || reply.type === 'failure';
  parentPort?.postMessage({ id, frame, isLast } satisfies JobMessage, [frame.buffer]);
}

function createJobProgress({ id, cancelled }: JobRequest): Progress {
  let sent = { step: '', fraction: 0 };
  return (step, fraction) => {
    if (Atomics.load(cancelled, 0)) throw new CancelledError();
    if (step === sent.step && Math.abs(fraction - sent.fraction) < MIN_PROGRESS_STEP) return;
    sent = { step, fraction };
    sendReply(id, { type: 'progress', ...sent });
  };
}

/** The worker side of a `JobThread`. Jobs start in order, and interleave at each `await`. */
export function serveJobs(handleJob: JobHandler, threads?: number): void {
  useThreads(threads);
  parentPort?.on('message', async (request: JobRequest) => {
    try {
      if (Atomics.load(request.cancelled, 0)) throw new CancelledError();
      const value = await handleJob(
        request.name,
        decodeWireMessage(request.input),
        createJobProgress(request),
      );
      sendReply(request.id, { type: 'result', value });
    } catch (error) {
      if (process.env.MIDPLANE_DEBUG) console.error(escapeLines(inspect(error)));
      sendReply(request.id, { type: 'failure', ...serializeError(error) });
    }
  });
}
