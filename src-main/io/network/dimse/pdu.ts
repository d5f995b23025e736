// The protocol data units that negotiate an association (PS3.8 9.3).
import { NETWORK_IMPLEMENTATION_UID, getImplementationVersionName } from '../element-bytes';

export const PDU_TYPE = {
  request: 1,
  accept: 2,
  reject: 3,
  data: 4,
  release: 5,
  releaseResponse: 6,
  abort: 7,
};
const ITEM_TYPE = {
  application: 0x10,
  proposedContext: 0x20,
  contextResponse: 0x21,
  abstractSyntax: 0x30,
  transferSyntax: 0x40,
  user: 0x50,
  maxLength: 0x51,
  implementation: 0x52,
  role: 0x54,
  version: 0x55,
};

export const APPLICATION_CONTEXT = '1.2.840.10008.3.1.1.1';
export const MAX_PDU_BYTES = 2 ** 18;
/** Context IDs are odd and have one byte. */
export const MAX_CONTEXT_COUNT = 128;
export const CONTEXT_RESULT = { accepted: 0, classUnknown: 3, syntaxUnknown: 4 };
const FIXED_FIELD_BYTES = 68;

/** A presentation context. In a response it has a result and one syntax, and no class. */
export interface PresentationContext {
  readonly id: number;
  readonly classUid: string;
  readonly syntaxes: readonly string[];
  readonly result?: number;
}

/** An A-ASSOCIATE-RQ or A-ASSOCIATE-AC. */
export interface AssociatePdu {
  readonly calledAet: string;
  readonly callingAet: string;
  readonly application?: string;
  readonly contexts: readonly PresentationContext[];
  /** Classes whose objects the caller offers to receive, as C-GET needs. */
  readonly scpRoleClassUids?: readonly string[];
  /** The maximum PDU length that this side accepts; 0 means no limit. */
  readonly maxPduBytes: number;
}

function encodeBigEndian(value: number, bytes: 2 | 4): Buffer {
  const buffer = Buffer.alloc(bytes);
  buffer.writeUIntBE(value, 0, bytes);
  return buffer;
}

export const encodePdu = (type: number, body: Buffer = Buffer.alloc(4)): Buffer =>
  Buffer.concat([Buffer.of(type, 0), encodeBigEndian(body.length, 4), body]);

function encodeItem(type: number, ...parts: (Buffer | string)[]): Buffer {
  const body = Buffer.concat(
    parts.map((part) => (typeof part === 'string' ? Buffer.from(part, 'latin1') : part)),
  );
  return Buffer.concat([Buffer.of(type, 0), encodeBigEndian(body.length, 2), body]);
}

function encodeContextItem({ id, classUid, syntaxes, result }: PresentationContext): Buffer {
  const offered = syntaxes.map((syntax) => encodeItem(ITEM_TYPE.transferSyntax, syntax));
  return result === undefined
    ? encodeItem(
        ITEM_TYPE.proposedContext,
        Buffer.of(id, 0, 0, 0),
        encodeItem(ITEM_TYPE.abstractSyntax, classUid),
        ...offered,
      )
    : encodeItem(ITEM_TYPE.contextResponse, Buffer.of(id, 0, result, 0), ...offered);
}

export function encodeAssociatePdu(type: number, associatePdu: AssociatePdu): Buffer {
  const fixed = Buffer.alloc(FIXED_FIELD_BYTES);
  fixed.writeUInt16BE(1);
  fixed.write(associatePdu.calledAet.padEnd(16) + associatePdu.callingAet.padEnd(16), 4, 'latin1');
  const user = encodeItem(
    ITEM_TYPE.user,
    encodeItem(ITEM_TYPE.maxLength, encodeBigEndian(associatePdu.maxPduBytes, 4)),
    encodeItem(ITEM_TYPE.implementation, NETWORK_IMPLEMENTATION_UID),
    ...(associatePdu.scpRoleClassUids ?? []).map((uid) =>
      encodeItem(ITEM_TYPE.role, encodeBigEndian(uid.length, 2), uid, '\0\x01'),
    ),
    encodeItem(ITEM_TYPE.version, getImplementationVersionName()),
  );
  const application = encodeItem(ITEM_TYPE.application, APPLICATION_CONTEXT);
  return encodePdu(
    type,
    Buffer.concat([fixed, application, ...associatePdu.contexts.map(encodeContextItem), user]),
  );
}

function findItems(bytes: Buffer, ...types: number[]): Buffer[] {
  const bodies: Buffer[] = [];
  for (let offset = 0; offset < bytes.length;) {
    const end = offset + 4 + bytes.readUInt16BE(offset + 2);
    if (end > bytes.length) throw new RangeError('An item is longer than its parent.');
    if (types.includes(bytes[offset])) bodies.push(bytes.subarray(offset + 4, end));
    offset = end;
  }
  return bodies;
}

/** Titles and UIDs are logged, so anything but printable ASCII is replaced. */
const decodeText = (bytes: Buffer = Buffer.alloc(0)): string =>
  bytes
    .toString('latin1', 0, 128)
    .replaceAll('\0', ' ')
    .trim()
    .replace(/[^ -~]/g, '?');

/** Undefined if the PDU is malformed. */
export function decodeAssociatePdu(body: Buffer): AssociatePdu | undefined {
  if (body.length <= FIXED_FIELD_BYTES) return undefined;
  const items = body.subarray(FIXED_FIELD_BYTES);
  try {
    const [maxLength] = findItems(items, ITEM_TYPE.user).flatMap((user) =>
      findItems(user, ITEM_TYPE.maxLength),
    );
    const contexts = findItems(items, ITEM_TYPE.proposedContext, ITEM_TYPE.contextResponse).map(
      (context) => ({
        id: context.readUInt8(0),
        result: context.readUInt8(2),
        classUid: decodeText(findItems(context.subarray(4), ITEM_TYPE.abstractSyntax)[0]),
        syntaxes: findItems(context.subarray(4), ITEM_TYPE.transferSyntax).map((uid) =>
          decodeText(uid),
        ),
      }),
    );
    if (contexts.length > MAX_CONTEXT_COUNT) return undefined;
    return {
      calledAet: decodeText(body.subarray(4, 20)),
      callingAet: decodeText(body.subarray(20, 36)),
      application: decodeText(findItems(items, ITEM_TYPE.application)[0]),
      contexts,
      maxPduBytes: maxLength?.readUInt32BE() ?? 0,
    };
  } catch {
    return undefined;
  }
}

/** The rejection result that asks the caller to retry later. */
export const TRANSIENT_REJECTION = 2;

/** Result, source and reason (PS3.8 table 9-21). */
export const REJECTION_CODES = {
  application: [1, 1, 2],
  callingAet: [1, 1, 3],
  calledAet: [1, 1, 7],
  tooMany: [TRANSIENT_REJECTION, 3, 2],
} as const;
