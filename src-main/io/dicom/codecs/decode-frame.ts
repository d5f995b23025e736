import { inflateRawSync } from 'node:zlib';
import { createDiagnostic, type Diagnostic } from '@shared/diagnostics/diagnostic';
import type { UnsupportedCompression } from '@shared/diagnostics/messages/dicom';
import { InputError } from '@shared/errors';
import { isVideoSyntax } from '../header/object-types';
import { unpackBits } from './bits';
import type { CodedFrame } from './coded-frame';
import { decodeWithCompiledCodec } from './compiled-codecs';
import { decodeLosslessJpeg } from './jpeg-lossless';
import { readJpegHeader } from './jpeg-markers';
import { decodeRle } from './rle';

/** Plain data, so that it can cross between threads. */
export type DecodeResult = { readonly pixels: ArrayBuffer } | { readonly failure: Diagnostic };

const LOSSLESS_FRAME = 0xc3;
const JPEG_LS_FRAME = 0xf7;

const createCompressionError = (compression: UnsupportedCompression, syntax: string): InputError =>
  new InputError(createDiagnostic('dicom.unsupported-compression', { compression, syntax }));

/** The stream's dimensions are checked first, since the decoder allocates memory for them. */
function checkShape(frame: CodedFrame, columns: number, rows: number, components: number): void {
  if (columns !== frame.columns || rows !== frame.rows || components !== 1) {
    throw new RangeError('The stream and the header disagree.');
  }
}

/** Decoders pad a truncated stream without an error, so the end marker is required. */
function checkEndMarker({ bytes }: CodedFrame): void {
  const tail = Buffer.from(bytes.subarray(-1024));
  if (!tail.includes('ffd9', 0, 'hex')) throw new RangeError('The stream ends early.');
}

async function decodeJpeg(frame: CodedFrame): Promise<Uint8Array> {
  const header = readJpegHeader(frame.bytes);
  const { columns, rows, frameMarker, precision } = header;
  checkShape(frame, columns, rows, header.components);
  if (frameMarker === LOSSLESS_FRAME) {
    const pixels = decodeLosslessJpeg(header);
    return frame.bytesPerPixel === 1 ? new Uint8Array(pixels) : new Uint8Array(pixels.buffer);
  }
  checkEndMarker(frame);
  const codec = frameMarker === JPEG_LS_FRAME ? 'JpegLSDecoder' : 'JPEGDecoder';
  if (codec === 'JPEGDecoder' && precision === 12)
    throw createCompressionError('jpeg-12-bit', frame.syntax);
  return decodeWithCompiledCodec(codec, frame.bytes, columns * rows);
}

function decodeJpeg2000(frame: CodedFrame): Promise<Uint8Array> {
  const bytes = Buffer.from(frame.bytes.buffer, frame.bytes.byteOffset, frame.bytes.length);
  const start = bytes.indexOf('ff4fff51', 0, 'hex');
  if (start < 0) throw new RangeError('This is no JPEG 2000 stream.');
  const readField = (offset: number): number => bytes.readUInt32BE(start + offset);
  checkShape(
    frame,
    readField(8) - readField(16),
    readField(12) - readField(20),
    bytes.readUInt16BE(start + 40),
  );
  checkEndMarker(frame);
  return decodeWithCompiledCodec('J2KDecoder', bytes.subarray(start), frame.columns * frame.rows);
}

/** Pixels as an uncompressed file has them, but with each frame starting on a byte. */
function readUncompressedFrame(
  { columns, rows, bytesPerPixel, oneBit }: CodedFrame,
  bytes: Uint8Array,
): Uint8Array {
  const count = columns * rows;
  if (!oneBit) return new Uint8Array(bytes.subarray(0, count * bytesPerPixel));
  if (8 * bytes.length < count) throw new RangeError('The stream ends early.');
  return unpackBits(bytes, 0, count);
}

/** The error for a transfer syntax that has no decoder. */
export function createUnsupportedSyntaxError(syntax: string): InputError {
  if (isVideoSyntax(syntax)) return createCompressionError('video', syntax);
  return createCompressionError(/\.4\.11[012]$/.test(syntax) ? 'jpeg-xl' : 'unknown', syntax);
}

async function decodeBySyntax(frame: CodedFrame): Promise<Uint8Array> {
  const { syntax } = frame;
  const syntaxSuffix = syntax.replace(/^1\.2\.840\.10008\.1\.2\./, '');
  if (syntaxSuffix === '1.98') return readUncompressedFrame(frame, frame.bytes);
  if (syntaxSuffix === '8.1') {
    const maxOutputLength = frame.columns * frame.rows * frame.bytesPerPixel + 1;
    return readUncompressedFrame(frame, inflateRawSync(frame.bytes, { maxOutputLength }));
  }
  if (syntaxSuffix === '5' && frame.oneBit) throw createCompressionError('rle-1-bit', syntax);
  if (syntaxSuffix === '5') return decodeRle(frame);
  if (/^4\.(5[017]|70|8[01])$/.test(syntaxSuffix)) return decodeJpeg(frame);
  // OpenJPEG decodes the high-throughput kind (HTJ2K, 201 to 203) as well.
  if (/^4\.(9[01]|20[123])$/.test(syntaxSuffix)) return decodeJpeg2000(frame);
  throw createUnsupportedSyntaxError(syntax);
}

/** Decodes one frame to little-endian pixels of the header's bit depth, or returns the failure. */
export async function decodeFrame(frame: CodedFrame): Promise<DecodeResult> {
  const count = frame.columns * frame.rows;
  try {
    const bytes = await decodeBySyntax(frame);
    const needsWidening = bytes.length === count && frame.bytesPerPixel === 2;
    const { buffer } = needsWidening ? new Uint16Array(bytes) : bytes;
    if (buffer.byteLength === count * frame.bytesPerPixel) return { pixels: buffer as ArrayBuffer };
  } catch (error) {
    if (error instanceof InputError) return { failure: error.diagnostic };
    if ((error as NodeJS.ErrnoException)?.code?.includes('MODULE_NOT_FOUND')) throw error;
  }
  return { failure: createDiagnostic('dicom.corrupt-compressed-pixels') };
}
