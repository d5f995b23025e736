import { Worker } from 'node:worker_threads';
import { deserializeError } from '@shared/api/error-serialization';
import { decodeWireMessage, encodeWireMessage, type ReplyFrame } from '@shared/api/wire';
import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import { InputError, getErrorMessage } from '@shared/errors';

export interface JobRequest {
  readonly id: number;
  readonly name: string;
  readonly input: ArrayBuffer;
  /** Set to 1 to cancel. A blocked thread cannot receive messages, but can poll shared memory. */
  readonly cancelled: Int32Array;
}

export interface JobMessage {
  readonly id: number;
  readonly frame: Uint8Array;
  readonly isLast: boolean;
}

interface PendingJob {
  send(frame: Uint8Array): void;
  resolve(): void;
  reject(error: Error): void;
}

/** A worker thread that runs jobs. It starts when first needed, and again after a crash. */
export class JobThread {
  private worker?: Worker;
  private readonly pendingJobs = new Map<number, PendingJob>();
  private jobCount = 0;

  constructor(
    private readonly script: string,
    private readonly workerData: unknown,
  ) {}

  /** Passes each reply frame to `send`. It rejects only if the thread exits. */
  run(
    name: string,
    input: ArrayBuffer,
    signal: AbortSignal,
    send: PendingJob['send'],
  ): Promise<void> {
    const cancelled = new Int32Array(new SharedArrayBuffer(4)).fill(signal.aborted ? 1 : 0);
    signal.addEventListener('abort', () => Atomics.store(cancelled, 0, 1));
    const request: JobRequest = { id: this.jobCount++, name, input, cancelled };
    return new Promise((resolve, reject) => {
      this.pendingJobs.set(request.id, { send, resolve, reject });
      this.start().postMessage(request, [input]);
    });
  }

  /** Runs a job without progress reports, and returns its result or rethrows its error. */
  async call(
    name: string,
    input: unknown,
    signal = new AbortController().signal,
  ): Promise<unknown> {
    let last: ReplyFrame | undefined;
    await this.run(name, encodeWireMessage(input).buffer, signal, (frame) => {
      last = decodeWireMessage(frame.buffer as ArrayBuffer) as ReplyFrame;
    });
    if (last?.type === 'failure') throw deserializeError(last);
    return last?.type === 'result' ? last.value : undefined;
  }

  start(): Worker {
    if (this.worker) return this.worker;
    let cause: string | undefined;
    this.worker = new Worker(this.script, { workerData: this.workerData, execArgv: [] })
      .on('message', (message: JobMessage) => this.receive(message))
      .on('error', (error) => (cause = getErrorMessage(error)))
      .on('exit', () => this.rejectPendingJobs(cause));
    return this.worker;
  }

  async stop(): Promise<void> {
    await this.worker?.terminate();
  }

  private receive({ id, frame, isLast }: JobMessage): void {
    const job = this.pendingJobs.get(id);
    job?.send(frame);
    if (!isLast) return;
    job?.resolve();
    this.pendingJobs.delete(id);
  }

  private rejectPendingJobs(cause?: string): void {
    this.worker = undefined;
    const error = new InputError(createDiagnostic('api.worker-exited', { detail: cause }));
    for (const job of this.pendingJobs.values()) job.reject(error);
    this.pendingJobs.clear();
  }
}
