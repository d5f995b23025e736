import type { Call, CallInput, CallOutput } from '@shared/api/contract';
import { deserializeError } from '@shared/api/error-serialization';
import { encodeWireMessage, readWireMessages, type ReplyFrame } from '@shared/api/wire';
import { CancelledError } from '@shared/errors';
import type { Progress } from '@shared/progress';
import { post, HostStoppedError } from './transport';

export interface RequestOptions {
  readonly onProgress?: Progress;
  /** Aborting rejects with `Cancelled` at once, and stops the job at its next progress step. */
  readonly signal?: AbortSignal;
}

/** Calls a route of the main process. It rethrows the route's error, such as `InputError`. */
export async function request<C extends Call>(
  call: C,
  input: CallInput<C>,
  { onProgress, signal }: RequestOptions = {},
): Promise<CallOutput<C>> {
  const job = crypto.randomUUID();
  // Electron does not tell the main process of an aborted request.
  const cancel = (): void => void post(`cancel/${job}`).catch(() => undefined);
  signal?.addEventListener('abort', cancel);
  try {
    const response = await post(`api/${call.name}?job=${job}`, encodeWireMessage(input), signal);
    for await (const reply of readWireMessages(response.body!) as AsyncGenerator<ReplyFrame>) {
      signal?.throwIfAborted();
      if (reply.type === 'result') return reply.value as CallOutput<C>;
      if (reply.type === 'failure') throw deserializeError(reply);
      onProgress?.(reply.step, reply.fraction);
    }
    throw new HostStoppedError();
  } catch (error) {
    throw signal?.aborted ? new CancelledError() : error;
  } finally {
    signal?.removeEventListener('abort', cancel);
  }
}
