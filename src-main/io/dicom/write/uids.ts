import { createCipheriv, createHash } from 'node:crypto';

export type UidPart = string | ArrayBufferView;

/** `node:crypto` takes no more than 2 GB at once. */
const MAX_CHUNK_BYTES = 2 ** 30;

function* splitIntoChunks({
  buffer,
  byteOffset,
  byteLength,
}: ArrayBufferView): Generator<Uint8Array> {
  for (let offset = 0; offset < byteLength; offset += MAX_CHUNK_BYTES) {
    yield new Uint8Array(
      buffer,
      byteOffset + offset,
      Math.min(MAX_CHUNK_BYTES, byteLength - offset),
    );
  }
}

/**
 * A 128-bit checksum, at several times the speed of SHA-1: GMAC with a fixed key. Different pixels
 * have the same checksum only if they were crafted to.
 */
export function computePixelChecksum(pixels: ArrayBufferView): Uint8Array {
  const cipher = createCipheriv('aes-128-gcm', new Uint8Array(16), new Uint8Array(12));
  for (const chunk of splitIntoChunks(pixels)) cipher.setAAD(chunk);
  cipher.final();
  return cipher.getAuthTag();
}

/**
 * A deterministic UID: a name-based UUID (RFC 9562, version 5) of `parts`, under the root 2.25,
 * which needs no registration (PS3.5 B.2).
 */
export function deriveUid(...parts: readonly UidPart[]): string {
  const hash = createHash('sha1').update('Midplane');
  for (const part of parts) {
    const bytes = typeof part === 'string' ? Buffer.from(part) : part;
    hash.update(`/${bytes.byteLength}/`);
    for (const chunk of splitIntoChunks(bytes)) hash.update(chunk);
  }
  const uuid = hash.digest().subarray(0, 16);
  uuid[6] = (uuid[6] & 0x0f) | 0x50;
  uuid[8] = (uuid[8] & 0x3f) | 0x80;
  return `2.25.${BigInt(`0x${uuid.toString('hex')}`)}`;
}
