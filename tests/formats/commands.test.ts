import { spawnSync } from 'node:child_process';
import { readdirSync, writeFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { readScan } from '../../src-main/io/scans/read-scan';
import { writeScan } from '../../src-main/io/scans/write-scan';
import { runMidplane, createTemporaryDirectory } from '../support/command';
import { describeWith, realScan } from '../support/real-data';
import { VALUES, createNiftiBytes } from './nifti-bytes';
import { measureCornerDistanceMm, createRampVolume } from './volumes';
import { matchError } from './matchers';

const gzipped = gzipSync(createNiftiBytes());
const zeros = gzipSync(Buffer.alloc(2 ** 24));

describe('bad input', () => {
  it.each([
    ['empty.nii', Buffer.alloc(0), 'formats.empty-file'],
    ['letter.nii', Buffer.from('Dear colleague, '.repeat(99)), 'formats.not-a-scan'],
    ['letter.nrrd', Buffer.from('Dear colleague'), 'formats.not-a-scan'],
    ['header.nii', createNiftiBytes().subarray(0, 200), 'formats.truncated'],
    ['short.nii', createNiftiBytes().subarray(0, -1), 'formats.truncated'],
    ['short.nii.gz', gzipped.subarray(0, -12), 'formats.truncated'],
    [
      'checksum.nii.gz',
      Buffer.from(gzipped).fill(1, gzipped.length - 8),
      'formats.corrupt-compression',
    ],
    [
      'claims.nii.gz',
      gzipSync(createNiftiBytes({ dim: [3, 512, 512, 1200] })),
      'formats.truncated',
    ],
    ['huge.nii', createNiftiBytes({ dim: [3, 30000, 30000, 30000] }), 'formats.volume-too-large'],
    ['negative.nii', createNiftiBytes({ dim: [3, 2, -3, 4] }), 'formats.invalid-size'],
    [
      'endless.nii.gz',
      Buffer.concat([gzipped, ...Array(1000).fill(zeros)]),
      'formats.data-too-long',
    ],
    ['singular.nii', createNiftiBytes({ srow: Array(12).fill(1) }), 'formats.singular-affine'],
    ['nan.nii', createNiftiBytes({ srow: Array(12).fill(NaN) }), 'formats.singular-affine'],
    ['colour.nii', createNiftiBytes({ datatype: [128, 24] }), 'formats.unsupported-data-type'],
    ['alone.hdr', createNiftiBytes({ magic: 'ni1' }), 'formats.data-file-missing'],
  ])('%s is rejected with a diagnostic that names the file', async (name, bytes, code) => {
    const file = createTemporaryDirectory()(name);
    writeFileSync(file, bytes);
    await expect(readScan(file)).rejects.toThrow(matchError(code, { file }));
  });
});

describe('info', () => {
  it('reports geometry, values and warnings', () => {
    const file = createTemporaryDirectory()('scan.nii');
    const srow = [0, 0, -4, 1, 2, 0, 0, 2, 0, -3, 0, 3];
    const values = [NaN, ...VALUES.slice(1)];
    writeFileSync(file, createNiftiBytes({ type: 'Float32', values, srow, scaling: [-2, 10] }));
    const run = runMidplane('info', file, '--json');
    expect(run.json()).toMatchObject({
      format: 'nifti',
      shape: [2, 3, 4],
      spacingMm: [2, 3, 4],
      axes: 'AIL',
      dataType: 'float32',
      valueRange: [-220, 0],
      nonFiniteVoxels: 1,
      placedBy: 'sform',
    });
    expect(run.stderr).toMatch(/^warning: .*NaN/);
    expect(runMidplane('info', file).stdout).toMatch(/Voxel size +2 × 3 × 4 mm/);
  });
});

describe('convert', () => {
  it('exits with 0 on success, 1 on an input error and 2 on a usage error, and writes only on success', async () => {
    const resolvePath = createTemporaryDirectory();
    await writeScan(resolvePath('in.nii'), createRampVolume());
    const getExitCode = (...args: string[]) => runMidplane('convert', ...args).status;
    expect(getExitCode(resolvePath('in.nii'), '-o', resolvePath('out.nrrd'))).toBe(0);
    expect(getExitCode(resolvePath('in.nii'), '-o', resolvePath('out.nrrd'))).toBe(1);
    expect(getExitCode(resolvePath('gone.nii'), '-o', resolvePath('other.nrrd'))).toBe(1);
    expect(getExitCode(resolvePath('in.nii'), '-o', resolvePath('in.nii'), '--force')).toBe(1);
    expect(getExitCode(resolvePath('in.nii'), '-o', resolvePath('out.jpg'))).toBe(2);
    expect(readdirSync(resolvePath()).sort()).toEqual(['in.nii', 'out.nrrd']);
  });
});

describeWith(['real scans', 'plastimatch'], "ITK's reader, in plastimatch,", () => {
  it.each([
    ['heads/tumour-thick-slices.nrrd', 'ours.nii.gz', 'theirs.nii'],
    ['heads/glioma-t2.nii.gz', 'ours.nrrd', 'theirs.nii'],
    ['heads/glioma-t2.nii.gz', 'ours.hdr', 'theirs.nhdr'],
  ])('reads %s unchanged from %s', async (name, ownOutput, referenceOutput) => {
    const resolvePath = createTemporaryDirectory();
    const source = await readScan(realScan(name));
    await writeScan(resolvePath(ownOutput), source.volume, { source });
    const args = [
      'convert',
      '--input',
      resolvePath(ownOutput),
      '--output-img',
      resolvePath(referenceOutput),
    ];
    expect(spawnSync('plastimatch', args).status).toBe(0);
    const { volume } = await readScan(resolvePath(referenceOutput));
    expect(measureCornerDistanceMm(volume, source.volume.affine)).toBeLessThan(0.01);
    expect(volume.data.every((value, i) => value === source.volume.data[i])).toBe(true);
  });
});
