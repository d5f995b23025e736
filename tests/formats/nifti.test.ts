import { readFileSync, writeFileSync } from 'node:fs';
import { gunzipSync, gzipSync, inflateRawSync } from 'node:zlib';
import * as fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { composeAffines, createAffine, createPoseTransform } from '@shared/geometry/affine';
import { convertQformToAffine, convertAffineToQform } from '../../src-main/io/nifti/qform';
import { readScan } from '../../src-main/io/scans/read-scan';
import { writeScan } from '../../src-main/io/scans/write-scan';
import { createTemporaryDirectory } from '../support/command';
import { SROW, TYPE_CODES, VALUES, createNiftiBytes } from './nifti-bytes';
import { volumeArbitrary, measureCornerDistanceMm, createRampVolume } from './volumes';
import { matchDiagnostic } from './matchers';

function read(options) {
  const file = createTemporaryDirectory()('scan.nii');
  writeFileSync(file, createNiftiBytes(options));
  return readScan(file);
}

const getAffineRows = (scan) =>
  scan.volume.affine
    .slice(0, 3)
    .flat()
    .map((v) => Number(v.toFixed(3)) + 0);

describe('reading NIfTI', () => {
  it.each(Object.keys(TYPE_CODES))('reads %s in both versions and byte orders', async (type) => {
    for (const version of [1, 2]) {
      for (const little of [true, false]) {
        const scan = await read({ type, version, little, gap: 32 });
        expect([...scan.volume.data]).toEqual(VALUES);
        expect(scan.volume.shape).toEqual([2, 3, 4]);
        expect(getAffineRows(scan)).toEqual(SROW);
      }
    }
  });

  it('treats a zero or NaN slope as no scaling', async () => {
    const readScaling = async (scaling) => (await read({ scaling })).volume.scaling;
    expect(await readScaling([0.5, -1024])).toEqual({ slope: 0.5, intercept: -1024 });
    expect(await readScaling([2, NaN])).toEqual({ slope: 2, intercept: 0 });
    expect(await readScaling([0, 7])).toBeUndefined();
    expect(await readScaling([NaN, NaN])).toBeUndefined();
  });

  it('converts metres, microns and milliseconds', async () => {
    expect(getAffineRows(await read({ units: [1] }))).toEqual(SROW.map((v) => v * 1000));
    expect(getAffineRows(await read({ units: [3] }))).toEqual(SROW.map((v) => v / 1000));
    const timed = await read({ dim: [4, 2, 3, 2, 2], pixdim: [1, 2, 3, 4, 800], units: [2 + 16] });
    expect(timed.secondsPerFrame).toBeCloseTo(0.8);
  });

  it('reads a quaternion whose norm rounds above 1, and qfac', async () => {
    const half = Math.fround(Math.SQRT1_2) + 1e-7;
    const scan = await read({
      codes: [1, 0],
      quaternion: [0, half, half, 1, 2, 3],
      pixdim: [-1, 2, 3, 4],
    });
    expect(getAffineRows(scan)).toEqual([-2, 0, 0, 1, 0, 0, -4, 2, 0, 3, 0, 3]);
    expect(scan.placedBy).toBe('qform');
  });

  it('prefers the sform regardless of the codes, and warns if the qform disagrees', async () => {
    const agreeing = await read({ codes: [1, 1], quaternion: [0, 0, 0, -10, -20, -30] });
    expect(agreeing.warnings).toEqual([]);
    const shifted = await read({ codes: [4, 1], quaternion: [0, 0, 0, 0, -20, -30] });
    expect(getAffineRows(shifted)).toEqual(SROW);
    expect(shifted.warnings[0]).toEqual(
      matchDiagnostic('formats.forms-differ', { distanceMm: 10 }),
    );
    expect(shifted.mirroredHeader).toBe(false);
    const mirrored = await read({ codes: [1, 1], quaternion: [0, 1, 0], pixdim: [-1, 2, 3, 4] });
    expect(mirrored.warnings[0]).toEqual(matchDiagnostic('formats.forms-mirrored'));
    expect(mirrored.mirroredHeader).toBe(true);
  });

  it('falls back on the qform when the sform is singular', async () => {
    const scan = await read({ codes: [1, 1], srow: Array(12).fill(0) });
    expect(scan.warnings).toEqual([matchDiagnostic('formats.sform-singular')]);
  });

  it('has unknown orientation when both codes are 0, or in an Analyze header', async () => {
    for (const scan of [await read({ codes: [0, 0] }), await read({ magic: '' })]) {
      expect(scan.orientationKnown).toBe(false);
      expect(scan.warnings[0]).toEqual(matchDiagnostic('formats.orientation-unknown'));
    }
  });

  it('opens a pair by either file, and detects the format of a misnamed file', async () => {
    const resolvePath = createTemporaryDirectory();
    const bytes = createNiftiBytes({ magic: 'ni1', offset: [0] });
    writeFileSync(resolvePath('A.HDR'), bytes.subarray(0, 348));
    writeFileSync(resolvePath('A.IMG.gz'), gzipSync(bytes.subarray(352)));
    writeFileSync(resolvePath('plain.nii.gz'), createNiftiBytes());
    writeFileSync(resolvePath('zipped.nii'), gzipSync(createNiftiBytes()));
    writeFileSync(resolvePath('nameless'), gzipSync(createNiftiBytes({ version: 2 })));
    const halves = [createNiftiBytes().subarray(0, 360), createNiftiBytes().subarray(360)];
    writeFileSync(
      resolvePath('members.nii.gz'),
      Buffer.concat(halves.map((half) => gzipSync(half))),
    );
    for (const name of [
      'A.HDR',
      'A.IMG.gz',
      'plain.nii.gz',
      'zipped.nii',
      'nameless',
      'members.nii.gz',
    ]) {
      expect([...(await readScan(resolvePath(name))).volume.data], name).toEqual(VALUES);
    }
  });
});

describe('writing NIfTI', () => {
  it('finds a qform for every grid without shear, and none for the others', () => {
    const property = fc.property(volumeArbitrary, (volume) => {
      const qform = convertAffineToQform(volume.affine);
      const cosine = volume.affine.reduce((sum, row) => sum + row[1] * row[2], 0);
      if (Math.abs(cosine) > 1e-6) expect(qform).toBeUndefined();
      else expect(measureCornerDistanceMm(volume, convertQformToAffine(qform))).toBeLessThan(0.05);
    });
    fc.assert(property, { seed: 1, numRuns: 500 });
  });

  it('writes equal forms, or for a sheared grid the sform alone', async () => {
    const resolvePath = createTemporaryDirectory();
    await writeScan(resolvePath('oblique.nii'), createRampVolume());
    const bytes = readFileSync(resolvePath('oblique.nii'));
    expect([bytes.readInt16LE(252), bytes.readInt16LE(254)]).toEqual([1, 1]);
    writeFileSync(resolvePath('qform.nii'), bytes.fill(0, 254, 256));
    expect(
      measureCornerDistanceMm(
        createRampVolume(),
        (await readScan(resolvePath('qform.nii'))).volume.affine,
      ),
    ).toBeLessThan(1e-4);

    await writeScan(
      resolvePath('sheared.nii'),
      createRampVolume(1, createAffine([1, 0, 0], [0, 1, 0], [0, 1, 3])),
    );
    const sheared = readFileSync(resolvePath('sheared.nii'));
    expect([sheared.readInt16LE(252), sheared.readInt16LE(254)]).toEqual([0, 1]);
  });

  it("keeps the source's version, 64-bit type, scaling, space, dimensions and timing", async () => {
    const source = await read({
      version: 2,
      type: 'BigInt64',
      values: VALUES.map((v) => v - 2 ** 40),
      dim: [5, 2, 3, 1, 2, 2],
      pixdim: [1, 2, 3, 4, 2.5],
      scaling: [0.5, 3],
      codes: [0, 4],
    });
    const output = createTemporaryDirectory()('out.nii');
    await writeScan(output, source.volume, { source });
    const nifti = expect.objectContaining({ version: 2, spaceCode: 4 });
    expect(await readScan(output)).toEqual({
      ...source,
      path: output,
      description: 'Midplane',
      nifti,
    });
  });

  it('keeps an unknown orientation unknown, rotated or not, in every format', async () => {
    const source = await read({ codes: [0, 0] });
    const turned = composeAffines(createPoseTransform({ yawDeg: 10 }), source.volume.affine);
    for (const affine of [source.volume.affine, turned]) {
      for (const name of ['out.nii', 'out.nrrd', 'out.mgz', 'out.mha']) {
        const output = createTemporaryDirectory()(name);
        await writeScan(output, { ...source.volume, affine }, { source });
        const scan = await readScan(output);
        expect(scan.orientationKnown).toBe(false);
        expect(measureCornerDistanceMm(scan.volume, affine)).toBeLessThan(1e-4);
      }
    }
  });

  it("writes MRIcron's .voi as gzipped NIfTI", async () => {
    const file = createTemporaryDirectory()('lesion.voi');
    await writeScan(file, createRampVolume());
    expect((await readScan(file)).encoding).toBe('NIfTI-1, gzip');
  });

  it('switches to NIfTI-2 for an axis too long for NIfTI-1', async () => {
    const output = createTemporaryDirectory()('long.nii');
    await writeScan(output, {
      ...createRampVolume(),
      shape: [40000, 1, 1],
      data: new Uint8Array(40000),
    });
    expect((await readScan(output)).volume.shape).toEqual([40000, 1, 1]);
  });

  it('compresses many blocks into one gzip member', async () => {
    const resolvePath = createTemporaryDirectory();
    const data = Int16Array.from({ length: 150 ** 3 }, (_, i) => (i * i) % 1009);
    const volume = { ...createRampVolume(), shape: [150, 150, 150], data };
    await writeScan(resolvePath('a.nii'), volume);
    await writeScan(resolvePath('a.nii.gz'), volume);
    const plain = readFileSync(resolvePath('a.nii'));
    const gzipped = readFileSync(resolvePath('a.nii.gz'));
    expect(gunzipSync(gzipped).equals(plain)).toBe(true);
    expect(inflateRawSync(gzipped.subarray(10)).length).toBe(plain.length);
    expect(
      Buffer.from((await readScan(resolvePath('a.nii.gz'))).volume.data.buffer).equals(
        plain.subarray(352),
      ),
    ).toBe(true);
  });
});
