import type { DataSetSource } from '../outgoing';
import {
  RESPONSE_BIT,
  decodeCommand,
  encodeCommand,
  hasDataSet,
  type DimseCommand,
} from './command';
import { MAX_PDU_BYTES, PDU_TYPE, encodePdu } from './pdu';
import type { PduSocket } from './pdu-socket';

/** A presentation context that both sides have accepted. */
export interface AcceptedContext {
  readonly id: number;
  readonly classUid: string;
  readonly syntax: string;
}

export interface DimseMessage {
  readonly context: AcceptedContext;
  readonly command: DimseCommand;
}

interface Fragment {
  readonly contextId: number;
  readonly isCommand: boolean;
  readonly isLast: boolean;
  readonly chunks: readonly Buffer[];
}

const FRAGMENT_HEADER_BYTES = 6;
const MAX_COMMAND_BYTES = 2 ** 16;
/** Enough for a list of 60,000 UIDs. */
const MAX_IDENTIFIER_BYTES = 2 ** 22;

/** DIMSE messages over a `PduSocket`, for either role. Data sets are streamed and never parsed. */
export class Association {
  /** The length of the current PDU's unread fragments. */
  private unreadPduBytes = 0;
  /** The context of the data set that is still being received. */
  private dataContextId?: number;
  private lastMessageId = 0;
  private readonly fragmentBytes: number;

  constructor(
    readonly pduSocket: PduSocket,
    readonly contexts: readonly AcceptedContext[],
    peerPduBytes: number,
  ) {
    // Only an accepted peer can extend the timeout by sending part of a PDU.
    pduSocket.onData = () => pduSocket.resetTimeout();
    const pduBytes = Math.min(peerPduBytes || Infinity, MAX_PDU_BYTES);
    // Some peers include the PDU header in the limit, and some refuse an odd length.
    this.fragmentBytes = Math.max(2, (pduBytes - 2 * FRAGMENT_HEADER_BYTES) & ~1);
  }

  /** Undefined when the peer requests a release. */
  private async readFragment(): Promise<Fragment | undefined> {
    const { pduSocket } = this;
    if (this.unreadPduBytes === 0) {
      const { type, length } = await pduSocket.readPduHeader();
      if (type === PDU_TYPE.release) return void (await pduSocket.readChunks(length));
      if (type !== PDU_TYPE.data) throw pduSocket.createProtocolError();
      this.unreadPduBytes = length;
    }
    if (this.unreadPduBytes < FRAGMENT_HEADER_BYTES) throw pduSocket.createProtocolError();
    const header = await pduSocket.readBytes(FRAGMENT_HEADER_BYTES);
    const length = 4 + header.readUInt32BE();
    if (length < FRAGMENT_HEADER_BYTES || length > this.unreadPduBytes)
      throw pduSocket.createProtocolError();
    this.unreadPduBytes -= length;
    return {
      contextId: header[4],
      isCommand: !!(header[5] & 1),
      isLast: !!(header[5] & 2),
      chunks: await pduSocket.readChunks(length - FRAGMENT_HEADER_BYTES),
    };
  }

  /** The next message, without its data set. Undefined once the association is released. */
  async receiveMessage(): Promise<DimseMessage | undefined> {
    await this.skipDataSet();
    for (let bytes = Buffer.alloc(0); bytes.length <= MAX_COMMAND_BYTES;) {
      const fragment = await this.readFragment();
      if (!fragment)
        return void this.pduSocket.close(undefined, encodePdu(PDU_TYPE.releaseResponse));
      const context = this.contexts.find(({ id }) => id === fragment.contextId);
      if (!context || !fragment.isCommand) break;
      bytes = Buffer.concat([bytes, ...fragment.chunks]);
      if (!fragment.isLast) continue;
      const command = decodeCommand(bytes);
      if (!command) break;
      if (hasDataSet(command)) this.dataContextId = context.id;
      return { context, command };
    }
    throw this.pduSocket.createProtocolError();
  }

  /** The unread part of the last message's data set. */
  async *readDataSet(): AsyncGenerator<Buffer> {
    while (this.dataContextId !== undefined) {
      const fragment = await this.readFragment();
      if (fragment?.contextId !== this.dataContextId || fragment.isCommand)
        throw this.pduSocket.createProtocolError();
      if (fragment.isLast) this.dataContextId = undefined;
      yield* fragment.chunks;
    }
  }

  async skipDataSet(): Promise<void> {
    for (const remainder = this.readDataSet(); !(await remainder.next()).done;);
  }

  /** The small data set of a query's response. */
  async readIdentifier(): Promise<Buffer> {
    const chunks: Buffer[] = [];
    let length = 0;
    for await (const chunk of this.readDataSet()) {
      if ((length += chunk.length) > MAX_IDENTIFIER_BYTES)
        throw this.pduSocket.createProtocolError();
      chunks.push(chunk);
    }
    return Buffer.concat(chunks);
  }

  private async sendFragments(
    { id }: AcceptedContext,
    chunks: ReturnType<DataSetSource['readChunks']>,
    commandBit: 0 | 1,
  ): Promise<void> {
    const writeFragment = (bytes: Buffer, lastBit: 0 | 2): Promise<void> => {
      const header = Buffer.of(PDU_TYPE.data, 0, 0, 0, 0, 0, 0, 0, 0, 0, id, commandBit | lastBit);
      header.writeUInt32BE(bytes.length + FRAGMENT_HEADER_BYTES, 2);
      header.writeUInt32BE(bytes.length + 2, 6);
      return this.pduSocket.write(header, bytes);
    };
    let remainder: Buffer = Buffer.alloc(0);
    for await (const chunk of chunks) {
      remainder = remainder.length > 0 ? Buffer.concat([remainder, chunk]) : chunk;
      for (
        ;
        remainder.length > this.fragmentBytes;
        remainder = remainder.subarray(this.fragmentBytes)
      ) {
        await writeFragment(remainder.subarray(0, this.fragmentBytes), 0);
      }
    }
    // A deflated data set can have an odd length, and is then padded (PS3.5 A.5).
    await writeFragment(
      remainder.length % 2 ? Buffer.concat([remainder, Buffer.of(0)]) : remainder,
      2,
    );
  }

  async sendMessage(
    context: AcceptedContext,
    command: DimseCommand,
    dataSet?: DataSetSource,
  ): Promise<void> {
    await this.sendFragments(context, [encodeCommand(command, dataSet !== undefined)], 1);
    if (dataSet) await this.sendFragments(context, dataSet.readChunks(), 0);
  }

  /** Sends a request, and returns its message ID. */
  async sendRequest(
    context: AcceptedContext,
    command: DimseCommand,
    dataSet?: DataSetSource,
  ): Promise<number> {
    const messageId = (this.lastMessageId = (this.lastMessageId % 0xffff) + 1);
    const priority = dataSet ? 0 : undefined;
    await this.sendMessage(
      context,
      { ...command, classUid: context.classUid, messageId, priority },
      dataSet,
    );
    return messageId;
  }

  /** The next response to the last request. Requests that arrive first go to `handleRequest`. */
  async receiveResponse(
    handleRequest?: (request: DimseMessage) => Promise<void>,
  ): Promise<DimseCommand & { status: number }> {
    for (let message; (message = await this.receiveMessage());) {
      const { operation = 0, status, respondedMessageId = this.lastMessageId } = message.command;
      if (
        operation & RESPONSE_BIT &&
        status !== undefined &&
        respondedMessageId === this.lastMessageId
      ) {
        return { ...message.command, status };
      }
      if (operation & RESPONSE_BIT || !handleRequest) break;
      await handleRequest(message);
    }
    throw this.pduSocket.createProtocolError();
  }

  async sendResponse(
    { context, command }: DimseMessage,
    status: number,
    comment?: string,
  ): Promise<void> {
    const { operation = 0, classUid, instanceUid, messageId = 0 } = command;
    await this.skipDataSet();
    await this.sendMessage(context, {
      operation: operation | RESPONSE_BIT,
      respondedMessageId: messageId,
      classUid,
      instanceUid,
      status,
      comment: comment?.slice(0, 64),
    });
  }
}
