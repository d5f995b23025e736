import { readFileSync, statSync } from 'node:fs';
import { legacyHookDecode } from '@exodus/bytes/encoding-lite.js';
import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import { InputError } from '@shared/errors';
import { translateReadError } from './file-errors';
import { MAX_TEXT_BYTES } from './limits';

/** Decodes UTF-8, or UTF-16 with a byte-order mark, and normalises line endings to `\n`. */
export const decodeText = (bytes: Uint8Array): string =>
  legacyHookDecode(bytes).replace(/\r\n?/g, '\n');

/** The undecoded content of a text file of up to `MAX_TEXT_BYTES`. */
export function readTextBytes(file: string): Uint8Array {
  try {
    if (statSync(file).size <= MAX_TEXT_BYTES) return readFileSync(file);
  } catch (error) {
    throw translateReadError(file, error);
  }
  throw new InputError(createDiagnostic('file.text-too-large', { file, maxBytes: MAX_TEXT_BYTES }));
}

export const readText = (file: string): string => decodeText(readTextBytes(file));
