import type { Socket } from 'node:net';
import { NetworkError } from '@shared/archive/archive';
import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import { toConnectionError, createTimeoutError } from '../connection';
import { PDU_TYPE, encodePdu } from './pdu';

/** Some peers exceed the negotiated maximum. A length beyond this is treated as a protocol error. */
const MAX_RECEIVED_PDU_BYTES = 2 ** 24;
/** The socket is paused while this many bytes are buffered, which bounds memory use. */
const MAX_BUFFERED_BYTES = 2 ** 21;
/** How long a peer has to read the final PDU and disconnect. */
const LINGER_MS = 2000;

/** A socket as a sequence of protocol data units, with a timeout on every wait. */
export class PduSocket {
  private readonly chunks: Buffer[] = [];
  private bufferedBytes = 0;
  /** Totals that are equal unless a PDU is unread or partly received. */
  receivedBytes = 0;
  consumedBytes = 0;
  /** Why the socket is closed. */
  failure?: Error;
  /** Called for each chunk that arrives. */
  onData?: () => void;
  private resumeWaiter?: () => void;
  private timer?: NodeJS.Timeout;

  constructor(
    private readonly socket: Socket,
    /** The peer's name in messages. */
    public peerLabel: string,
    public timeoutSeconds: number,
  ) {
    socket.setNoDelay(true);
    socket.on('data', (chunk: Buffer) => {
      if (this.failure) return;
      this.chunks.push(chunk);
      this.bufferedBytes += chunk.length;
      this.receivedBytes += chunk.length;
      if (this.bufferedBytes > MAX_BUFFERED_BYTES) socket.pause();
      this.onData?.();
      this.resumeWaiter?.();
    });
    socket.on('drain', () => this.resumeWaiter?.());
    socket.on('error', (error) => this.recordFailure(toConnectionError(this.peerLabel, error)));
    socket.on('close', () => this.recordFailure(toConnectionError(this.peerLabel, 'ECONNRESET')));
  }

  get localAddress(): string | undefined {
    return this.socket.localAddress;
  }

  private recordFailure(error: Error): void {
    this.failure ??= error;
    this.resumeWaiter?.();
  }

  private async waitUntil(isReady: () => boolean): Promise<void> {
    if (isReady()) return;
    const seconds = this.timeoutSeconds;
    this.timer = setTimeout(
      () => this.abort(createTimeoutError(this.peerLabel, seconds)),
      seconds * 1000,
    );
    try {
      while (!isReady()) {
        if (this.failure) throw this.failure;
        this.socket.resume();
        await new Promise<void>((resolve) => (this.resumeWaiter = resolve));
      }
    } finally {
      clearTimeout(this.timer);
      this.timer = undefined;
    }
  }

  /** Restarts the timeout of the current wait, because the peer is still active. */
  resetTimeout(): void {
    this.timer?.refresh();
  }

  /** The next `length` bytes, as views of the chunks in which they arrived. */
  async readChunks(length: number): Promise<Buffer[]> {
    await this.waitUntil(() => this.bufferedBytes >= length);
    const parts: Buffer[] = [];
    for (
      let remainingBytes = length;
      remainingBytes > 0;
      remainingBytes -= parts[parts.length - 1].length
    ) {
      const [first] = this.chunks;
      parts.push(first.subarray(0, remainingBytes));
      if (first.length > remainingBytes) this.chunks[0] = first.subarray(remainingBytes);
      else this.chunks.shift();
    }
    this.bufferedBytes -= length;
    this.consumedBytes += length;
    return parts;
  }

  async readBytes(length: number): Promise<Buffer> {
    return Buffer.concat(await this.readChunks(length));
  }

  createProtocolError(): NetworkError {
    return new NetworkError(this.peerLabel, createDiagnostic('dimse.protocol-error'), false);
  }

  /** The caller then reads the `length` bytes of the body. */
  async readPduHeader(): Promise<{ type: number; length: number }> {
    const header = await this.readBytes(6);
    const type = header[0];
    const length = header.readUInt32BE(2);
    if (type < PDU_TYPE.request || type > PDU_TYPE.abort || length > MAX_RECEIVED_PDU_BYTES)
      throw this.createProtocolError();
    if (type !== PDU_TYPE.abort) return { type, length };
    const aborted = new NetworkError(this.peerLabel, createDiagnostic('dimse.aborted'), true);
    this.close(aborted);
    throw aborted;
  }

  async readPdu(): Promise<{ type: number; body: Buffer }> {
    const { type, length } = await this.readPduHeader();
    return { type, body: await this.readBytes(length) };
  }

  async write(...parts: Buffer[]): Promise<void> {
    if (this.failure) throw this.failure;
    this.socket.cork();
    for (const part of parts) this.socket.write(part);
    this.socket.uncork();
    await this.waitUntil(() => !this.socket.writableNeedDrain && !this.failure);
  }

  /** Disconnects after sending `finalPdu`. Pending and later operations reject with `reason`. */
  close(reason: Error = toConnectionError(this.peerLabel, 'ECONNRESET'), finalPdu?: Buffer): void {
    const { socket } = this;
    if (socket.connecting) socket.destroy();
    else if (socket.writable) socket.resume().end(finalPdu ?? '');
    this.chunks.length = this.bufferedBytes = 0;
    this.recordFailure(reason);
    socket.unref();
    setTimeout(() => socket.destroy(), LINGER_MS).unref();
  }

  abort(reason?: Error): void {
    this.close(reason, encodePdu(PDU_TYPE.abort));
  }
}
