import path from 'node:path';
import type { VoxelArray } from '../../core/volume/volume';
import { getFilePair } from '../scans/file-names';
import { compressGzip } from '../bytes/gzip';
import type { FileContent } from '../output/atomic-write';
import { encodeVoxels, type StoredType } from '../bytes/stored-voxels';
import { NRRD_TYPE_NAMES } from './header';

export interface NrrdContent {
  readonly sizes: readonly number[];
  readonly type: StoredType;
  readonly data: VoxelArray;
  /** Further fields, by their names as written: `space directions`. */
  readonly fields?: readonly (readonly [string, string])[];
  readonly custom?: readonly (readonly [string, string])[];
  /** By default a `.nrrd` file is gzipped and a `.nhdr` header's data is raw. */
  readonly encoding?: 'raw' | 'gzip';
}

const escapeValue = (text: string): string => text.replaceAll('\\', '\\\\').replaceAll('\n', '\\n');

async function* prependHeader(
  header: string,
  body: Iterable<Uint8Array> | AsyncIterable<Uint8Array>,
): AsyncGenerator<Uint8Array> {
  yield Buffer.from(header);
  yield* body;
}

/** Encodes `content` as one `.nrrd` file, or as a `.nhdr` header and a data file. */
export function encodeNrrd(file: string, content: NrrdContent): [string, FileContent][] {
  const pair = getFilePair(file);
  const { sizes, type, fields = [], custom = [], encoding = pair ? 'raw' : 'gzip' } = content;
  const header = [
    'NRRD0005',
    '# Written by Midplane',
    `type: ${NRRD_TYPE_NAMES[type][0]}`,
    `dimension: ${sizes.length}`,
    `sizes: ${sizes.join(' ')}`,
    ...fields.map(([name, value]) => `${name}: ${value}`),
    'endian: little',
    `encoding: ${encoding}`,
    ...custom.map(([key, value]) => `${escapeValue(key)}:=${escapeValue(value)}`),
    pair ? `data file: ${path.basename(pair.data)}\n` : '\n',
  ].join('\n');
  const voxels = [encodeVoxels(content.data, type)];
  const body = encoding === 'gzip' ? compressGzip(voxels) : voxels;
  if (!pair) return [[file, prependHeader(header, body)]];
  return [
    [pair.header, header],
    [pair.data, body],
  ];
}
