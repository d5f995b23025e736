import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import { InputError } from '@shared/errors';
import { readBytes, withByteSource } from '../bytes/byte-source';
import type { StoredType } from '../bytes/stored-voxels';
import { decodeText } from '../bytes/text-file';

export interface NrrdHeader {
  /** The format's own fields, by their names in lower case without spaces: `spacedirections`. */
  readonly fields: ReadonlyMap<string, string>;
  /** The `key:=value` pairs, by their keys as written. */
  readonly custom: ReadonlyMap<string, string>;
  /** The lines after `data file: LIST`. */
  readonly listedFiles: readonly string[];
  /** Where attached data begins. */
  readonly length: number;
}

/** Most headers fit the first size. Thousands of gradients or listed files need the second. */
const HEADER_SIZES = [2 ** 14, 2 ** 23];

/** The first name of each type is the one that is written. */
export const NRRD_TYPE_NAMES: Readonly<Record<StoredType, readonly string[]>> = {
  int8: ['int8', 'int8_t', 'signed char'],
  uint8: ['uint8', 'uint8_t', 'uchar', 'unsigned char'],
  int16: ['int16', 'int16_t', 'short', 'short int', 'signed short', 'signed short int'],
  uint16: ['uint16', 'uint16_t', 'ushort', 'unsigned short', 'unsigned short int'],
  int32: ['int32', 'int32_t', 'int', 'signed int'],
  uint32: ['uint32', 'uint32_t', 'uint', 'unsigned int'],
  int64: [
    'int64',
    'int64_t',
    'longlong',
    'long long',
    'long long int',
    'signed long long',
    'signed long long int',
  ],
  uint64: ['uint64', 'uint64_t', 'ulonglong', 'unsigned long long', 'unsigned long long int'],
  float32: ['float'],
  float64: ['double'],
};

const isNrrd = (leadingBytes: Uint8Array): boolean =>
  /^NRRD00/.test(decodeText(leadingBytes.subarray(0, 16)));

export const splitFieldValue = (text = ''): string[] => text.split(/\s+/).filter(Boolean);

const unescapeValue = (text: string): string =>
  text.replace(/\\([n\\])/g, (_, letter: string) => (letter === 'n' ? '\n' : '\\'));

function parseHeader(file: string, text: string, length: number): NrrdHeader {
  const fields = new Map<string, string>();
  const custom = new Map<string, string>();
  const lines = text.split('\n').filter((line) => line.trim() !== '' && !/^\s*#/.test(line));
  for (let index = 1; index < lines.length; index++) {
    const match = /^(.*?):(=|\s|$)(.*)$/s.exec(lines[index]);
    if (!match)
      throw new InputError(
        createDiagnostic('formats.header-line-invalid', { file, line: lines[index].slice(0, 80) }),
      );
    const [, key, separator, value] = match;
    if (separator === '=') custom.set(unescapeValue(key), unescapeValue(value.trim()));
    else fields.set(key.toLowerCase().replace(/\s/g, ''), value.trim());
    if (splitFieldValue(fields.get('datafile'))[0] === 'LIST') {
      const listedFiles = lines.slice(index + 1).map((line) => line.trim());
      return { fields, custom, listedFiles, length };
    }
  }
  return { fields, custom, listedFiles: [], length };
}

export async function readNrrdHeader(file: string): Promise<NrrdHeader> {
  for (const size of HEADER_SIZES) {
    const leadingBytes = await withByteSource(file, { compressed: false }, (source) =>
      readBytes(source, size),
    );
    if (!isNrrd(leadingBytes)) {
      throw new InputError(createDiagnostic('formats.wrong-format', { file, format: 'nrrd' }));
    }
    const blankLine = /\n\r?\n/.exec(Buffer.from(leadingBytes).toString('latin1'));
    if (!blankLine && leadingBytes.length === size) continue;
    const length = blankLine ? blankLine.index + blankLine[0].length : leadingBytes.length;
    return parseHeader(file, decodeText(leadingBytes.subarray(0, length)), length);
  }
  throw new InputError(
    createDiagnostic('formats.header-too-long', { file, maxBytes: Math.max(...HEADER_SIZES) }),
  );
}

export function getRequiredField(file: string, { fields }: NrrdHeader, name: string): string {
  const value = fields.get(name);
  if (!value)
    throw new InputError(createDiagnostic('formats.header-field-missing', { file, field: name }));
  return value.toLowerCase();
}

export function parseNrrdType(file: string, header: NrrdHeader): StoredType {
  const name = splitFieldValue(getRequiredField(file, header, 'type')).join(' ');
  const type = (Object.keys(NRRD_TYPE_NAMES) as StoredType[]).find((t) =>
    NRRD_TYPE_NAMES[t].includes(name),
  );
  if (type) return type;
  throw new InputError(createDiagnostic('formats.unsupported-data-type', { file, dataType: name }));
}
