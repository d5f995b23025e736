import { existsSync, readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { createAffine, createPoseTransform } from '@shared/geometry/affine';
import { getGridCentre } from '@shared/geometry/grid';
import { createSeededRandom } from '../../src-main/core/random';
import { resample, resampleInSlabs } from '../../src-main/core/resample/resample';
import { smooth } from '../../src-main/core/volume/smooth';
import { writeFileBatches } from '../../src-main/io/output/batched-write';
import { readScan } from '../../src-main/io/scans/read-scan';
import { writeAligned } from '../support/write-aligned';
import { PLANE, readExportHeader } from '../dicom/exports';
import { createSlices, writeDicomDirectory } from '../dicom/series';
import { createTemporaryDirectory } from '../support/command';

const { uniform } = createSeededRandom(1);
const source = {
  shape: [30, 30, 30],
  affine: createAffine([7, 0, 0], [0, 7, 0], [0, 0, 7]),
  data: Float32Array.from({ length: 30 ** 3 }, () => 100 * uniform()),
};
/** Large enough for four slabs. */
const grid = { shape: [171, 170, 170], affine: createAffine([1, 0, 0], [0, 1, 0], [0, 0, 1]) };
const createYawOptions = (yawDeg) => ({
  sourceFromTarget: createPoseTransform({ yawDeg }, getGridCentre(source)),
});
const getDataBytes = ({ buffer, byteOffset, byteLength }) =>
  Buffer.from(buffer, byteOffset, byteLength);

it('makes the same voxels slab by slab, while other streams and kernels are running', async () => {
  async function compareStreamed(onto, yawDeg) {
    const pieces = [];
    for await (const slab of resampleInSlabs(source, onto, createYawOptions(yawDeg))) {
      await new Promise((resolve) => setTimeout(resolve, 5));
      smooth({ ...source, shape: [80, 80, 80], data: new Float32Array(80 ** 3) }, 10);
      pieces.push(Buffer.from(getDataBytes(slab)));
    }
    const whole = getDataBytes(resample(source, onto, createYawOptions(yawDeg)).data);
    return { slabs: pieces.length, isSame: Buffer.concat(pieces).equals(whole) };
  }
  const streams = [
    compareStreamed(source, 20),
    compareStreamed(grid, -35),
    compareStreamed(grid, 10),
  ];
  expect(await Promise.all(streams)).toEqual([1, 4, 4].map((slabs) => ({ slabs, isSame: true })));
});

it('lets the next stream begin after one is abandoned or cancelled', async () => {
  const abandoned = resampleInSlabs(source, grid, createYawOptions(5));
  await abandoned.next();
  await abandoned.return(undefined);
  const progress = (_, fraction) => {
    if (fraction > 0) throw new Error('Cancelled');
  };
  const cancelled = resampleInSlabs(source, grid, { progress });
  await cancelled.next();
  await expect(cancelled.next()).rejects.toThrow('Cancelled');
  let voxels = 0;
  for await (const slab of resampleInSlabs(source, source, {})) voxels += slab.length;
  expect(voxels).toBe(source.data.length);
});

it('writes many files in order, and fails if one cannot be created or gets no content', async () => {
  const resolvePath = createTemporaryDirectory();
  const names = (kind) => Array.from({ length: 70 }, (_, i) => resolvePath(`${kind}${i}`));
  async function* flushedPaths(count) {
    for (let first = 0; first < count; first += 7) {
      yield Array.from({ length: 7 }, (_, i) => [Buffer.from('no. '), Buffer.from(`${first + i}`)]);
    }
  }
  await writeFileBatches(names('a'), flushedPaths(70));
  expect(names('a').map((file) => readFileSync(file, 'utf8'))).toEqual(
    names('a').map((_, i) => `no. ${i}`),
  );
  const misplaced = names('b').with(20, resolvePath('missing', 'file'));
  await expect(writeFileBatches(misplaced, flushedPaths(70))).rejects.toThrow('ENOENT');
  expect(existsSync(resolvePath('b69'))).toBe(false);
  await expect(writeFileBatches(names('c'), flushedPaths(63))).rejects.toThrow(
    '63 contents for 70 files',
  );
});

it('gives a resliced series the same UID again, and another for other voxels', async () => {
  const scan = await readScan(writeDicomDirectory(createSlices()));
  async function getSeriesUid(source, reslicing = {}) {
    const path = createTemporaryDirectory()('export');
    const output = { path, encoding: { format: 'dicom' } };
    await writeAligned(source, { plane: PLANE, pitchDeg: 0 }, reslicing, output);
    return readExportHeader(path).SeriesInstanceUID;
  }
  const middle = scan.volume.data.length >> 1;
  const data = scan.volume.data.map((value, i) => (i === middle + 170 ? value + 1 : value));
  const uids = [
    await getSeriesUid(scan),
    await getSeriesUid({ ...scan, volume: { ...scan.volume, data } }),
    await getSeriesUid(scan, { interpolation: 'linear' }),
  ];
  expect(await getSeriesUid(scan)).toBe(uids[0]);
  expect(new Set(uids).size).toBe(3);
});
