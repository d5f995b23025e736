import type { HeaderField } from '@shared/scans/header-field';
export interface NiftiExtension {
  readonly code: number;
  readonly bytes: Uint8Array;
}

/** The flag after the header, which is non-zero if extensions follow. */
const FLAG_BYTES = 4;
/** Each extension starts with its size and its code. */
const PREFIX_BYTES = 8;
const BLOCK_BYTES = 16;
const COMMENT = 6;

export const getExtensionField = ({ code }: NiftiExtension): HeaderField => ({
  type: 'nifti-extension',
  code,
});

/**
 * Only comments are. Others, such as AFNI's, may hold a copy of the geometry that programs prefer.
 */
export const isGeometryIndependent = ({ code }: NiftiExtension): boolean => code === COMMENT;

/** Parses the bytes between the header and the voxels. Invalid bytes are treated as padding. */
export function parseExtensions(bytes: Uint8Array, littleEndian: boolean): NiftiExtension[] {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const extensions: NiftiExtension[] = [];
  for (let offset = FLAG_BYTES; bytes[0] && offset + PREFIX_BYTES <= bytes.length;) {
    const size = view.getInt32(offset, littleEndian);
    if (size < PREFIX_BYTES || offset + size > bytes.length) break;
    const code = view.getInt32(offset + 4, littleEndian);
    extensions.push({ code, bytes: bytes.slice(offset + PREFIX_BYTES, offset + size) });
    offset += size;
  }
  return extensions;
}

/** The bytes between the header and the voxels. */
export function encodeExtensions(extensions: readonly NiftiExtension[]): Uint8Array {
  const blocks = extensions.map(({ code, bytes }) => {
    const block = Buffer.alloc(
      Math.ceil((PREFIX_BYTES + bytes.length) / BLOCK_BYTES) * BLOCK_BYTES,
    );
    block.writeInt32LE(block.length, 0);
    block.writeInt32LE(code, 4);
    block.set(bytes, PREFIX_BYTES);
    return block;
  });
  return Buffer.concat([Uint8Array.of(Number(blocks.length > 0), 0, 0, 0), ...blocks]);
}
