import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import * as fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { InputError } from '@shared/errors';
import { countVoxels } from '@shared/geometry/grid';
import { readScan } from '../../src-main/io/scans/read-scan';
import { writeScan } from '../../src-main/io/scans/write-scan';
import { createTemporaryDirectory } from '../support/command';
import { createNiftiBytes } from './nifti-bytes';
import { volumeArbitrary, measureCornerDistanceMm, createRampVolume } from './volumes';

const getDataBytes = ({ data }) => Buffer.from(data.buffer, data.byteOffset, data.byteLength);

describe('writing and then reading', () => {
  it.each(['nii', 'nii.gz', 'hdr', 'img.gz', 'nrrd', 'nhdr', 'mha', 'mhd'])(
    'keeps any volume in .%s',
    async (extension) => {
      const file = createTemporaryDirectory()(`scan.${extension}`);
      const same = fc.asyncProperty(volumeArbitrary, async (volume) => {
        await writeScan(file, volume, { force: true });
        const scan = await readScan(file);
        expect(scan.volume.shape).toEqual(volume.shape);
        expect(scan.volume.data.constructor).toBe(volume.data.constructor);
        expect(getDataBytes(scan.volume).equals(getDataBytes(volume))).toBe(true);
        expect(measureCornerDistanceMm(volume, scan.volume.affine)).toBeLessThan(1e-4);
        expect(scan.warnings).toEqual([]);
      });
      await fc.assert(same, { seed: 2, numRuns: 40 });
    },
  );
});

const significantByte = fc.constantFrom(0, 0x7f, 0x80, 0xff, ...Buffer.from('\n -9e(:'));
const corruptionArbitrary = fc.record({
  edits: fc.array(fc.tuple(fc.nat(), fc.oneof(significantByte, fc.nat(255))), { maxLength: 8 }),
  keep: fc.oneof(fc.constant(1), fc.constant(1), fc.double({ min: 0, max: 1, noNaN: true })),
});

async function writeSampleFile(name: string) {
  const file = createTemporaryDirectory()(name);
  await writeScan(file, createRampVolume(2));
  return { file, bytes: readFileSync(file) };
}

const createHandmadeFile = (name: string, options) => ({
  file: createTemporaryDirectory()(name),
  bytes: createNiftiBytes(options),
});

describe('a damaged file', () => {
  it.each([
    ['NIfTI-1', () => createHandmadeFile('a.nii', { codes: [1, 1] })],
    [
      'big-endian NIfTI-2',
      () => createHandmadeFile('a.nii', { version: 2, little: false, type: 'BigInt64' }),
    ],
    ['NIfTI within valid gzip', () => ({ ...createHandmadeFile('a.nii.gz', {}), pack: gzipSync })],
    ['gzip', () => writeSampleFile('a.nii.gz')],
    ['a pair', () => writeSampleFile('a.hdr')],
    ['NRRD', () => writeSampleFile('a.nrrd')],
    ['a detached NRRD header', () => writeSampleFile('a.nhdr')],
    ['MGH', () => writeSampleFile('a.mgh')],
    ['MetaImage', () => writeSampleFile('a.mha')],
  ])('of %s gives a valid volume or an input error', async (_name, make) => {
    const { file, bytes, pack = (plain) => plain } = await make();
    let refused = 0;
    const property = fc.asyncProperty(corruptionArbitrary, async ({ edits, keep }) => {
      const copy = Buffer.from(bytes);
      for (const [resolvePath, value] of edits) copy[resolvePath % copy.length] = value;
      // ext4 flushes a file that is truncated and written again.
      rmSync(file, { force: true });
      writeFileSync(file, pack(copy.subarray(0, Math.round(keep * copy.length))));
      const result = await readScan(file).catch((error) => error);
      if (result instanceof InputError) return void refused++;
      if (result instanceof Error) throw result;
      expect(result.volume.data.length % countVoxels(result.volume)).toBe(0);
      expect(result.volume.affine.flat().every(Number.isFinite)).toBe(true);
    });
    await fc.assert(property, {
      seed: 3,
      numRuns: Number(process.env.MIDPLANE_PROPERTY_RUNS ?? 200),
    });
    expect(refused).toBeGreaterThan(20);
  });
});
