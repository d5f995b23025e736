import { readFileSync, writeFileSync } from 'node:fs';
import { deflateSync, gzipSync } from 'node:zlib';
import { expect, it } from 'vitest';
import { openScan } from '../../src-main/io/scans/open-scan';
import { readScan } from '../../src-main/io/scans/read-scan';
import { writeScan } from '../../src-main/io/scans/write-scan';
import { createTemporaryDirectory } from '../support/command';
import { matchError } from './matchers';
import { createNiftiBytes } from './nifti-bytes';
import { createRampVolume } from './volumes';

const META_IMAGE = 'NDims = 3\nDimSize = 2 3 4\nElementType = MET_SHORT\n';
const NRRD = 'NRRD0004\ntype: short\ndimension: 3\nsizes: 2 3 4\nendian: little\n';
const DATA_BYTES = 48;
/** The smallest slice has 2×3 voxels. */
const SLICE_BYTES = 12;

const concat = (...parts) => Buffer.concat(parts.map((part) => Buffer.from(part)));
const NIFTI_HEADER = createNiftiBytes({ values: [] });
const PAIR_HEADER = createNiftiBytes({ values: [], magic: 'ni1', offset: [0] });

/** Each container's files for some voxel data. The first is the one to read. */
const CONTAINERS = {
  'attached MetaImage': (data) => ({
    'a.mha': concat(`${META_IMAGE}ElementDataFile = LOCAL\n`, data),
  }),
  'compressed MetaImage': (data) => ({
    'a.mha': concat(
      `${META_IMAGE}CompressedData = True\nElementDataFile = LOCAL\n`,
      deflateSync(data),
    ),
  }),
  'detached MetaImage': (data) => ({
    'a.mhd': `${META_IMAGE}ElementDataFile = a.raw\n`,
    'a.raw': data,
  }),
  'raw NRRD': (data) => ({ 'a.nrrd': concat(`${NRRD}encoding: raw\n\n`, data) }),
  'gzipped NRRD': (data) => ({ 'a.nrrd': concat(`${NRRD}encoding: gzip\n\n`, gzipSync(data)) }),
  'hex NRRD': (data) => ({ 'a.nrrd': `${NRRD}encoding: hex\n\n${data.toString('hex')}` }),
  'text NRRD': (data) => ({ 'a.nrrd': `${NRRD}encoding: text\n\n${'1 '.repeat(data.length / 2)}` }),
  'detached NRRD': (data) => ({
    'a.nhdr': `${NRRD}encoding: raw\ndata file: a.raw\n`,
    'a.raw': data,
  }),
  NIfTI: (data) => ({ 'a.nii': concat(NIFTI_HEADER, data) }),
  'gzipped NIfTI': (data) => ({ 'a.nii.gz': gzipSync(concat(NIFTI_HEADER, data)) }),
  'a NIfTI pair': (data) => ({ 'a.hdr': PAIR_HEADER, 'a.img': data }),
};

function readContainer(container: string, trailer: Buffer | string) {
  const resolvePath = createTemporaryDirectory();
  const files = CONTAINERS[container](concat(Buffer.alloc(DATA_BYTES, 1), trailer));
  for (const [name, content] of Object.entries(files)) writeFileSync(resolvePath(name), content);
  return readScan(resolvePath(Object.keys(files)[0]));
}

it.each(Object.keys(CONTAINERS))(
  'rejects %s with one slice more than it declares',
  async (container) => {
    await expect(readContainer(container, '')).resolves.toHaveProperty('volume.shape', [2, 3, 4]);
    await expect(readContainer(container, Buffer.alloc(SLICE_BYTES))).rejects.toThrow(
      matchError('formats.data-too-long', { dimensions: [2, 3, 4] }),
    );
  },
);

it.each(['detached MetaImage', 'detached NRRD'])('rejects %s with one surplus voxel', (container) =>
  expect(readContainer(container, Buffer.alloc(2))).rejects.toThrow(
    matchError('formats.data-too-long'),
  ),
);

it.each([
  ['attached MetaImage', '\r\n'],
  ['raw NRRD', '\n'],
  ['a NIfTI pair', Buffer.alloc(SLICE_BYTES - 1)],
])('accepts padding after the voxels of %s', (container, trailer) =>
  expect(readContainer(container, trailer)).resolves.toHaveProperty('volume.shape', [2, 3, 4]),
);

it('rejects MGH whose header understates a dimension', async () => {
  const file = createTemporaryDirectory()('a.mgh');
  await writeScan(file, createRampVolume());
  const bytes = readFileSync(file);
  bytes.writeInt32BE(3, 4);
  writeFileSync(file, bytes);
  await expect(readScan(file)).rejects.toThrow(matchError('formats.data-too-long'));
});

it('rejects a streamed run with more frames than it declares', async () => {
  const file = createTemporaryDirectory()('run.nii');
  writeFileSync(file, createNiftiBytes({ dim: [4, 2, 3, 4, 10], values: Array(24 * 11).fill(1) }));
  const readRun = async () => Array.fromAsync((await openScan(file, {}, 0)).run.readChunks());
  await expect(readRun()).rejects.toThrow(matchError('formats.data-too-long'));
});
