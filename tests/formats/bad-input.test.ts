import { spawnSync } from 'node:child_process';
import { chmodSync, mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { checkOutputSize } from '../../src-main/core/volume/size-limit';
import { translateWriteError } from '../../src-main/io/bytes/file-errors';
import { checkVolumeSize } from '../../src-main/io/bytes/limits';
import { readScan } from '../../src-main/io/scans/read-scan';
import { writeScan } from '../../src-main/io/scans/write-scan';
import { COMMAND, runMidplane, createTemporaryDirectory } from '../support/command';
import { createSmallHeadFactory } from '../support/small-heads';
import { createNiftiBytes } from './nifti-bytes';

const head = (await createSmallHeadFactory())();
const gzipped = gzipSync(createNiftiBytes());
const gzipBomb = Buffer.concat([gzipped, ...Array(1000).fill(gzipSync(Buffer.alloc(2 ** 24)))]);
const NOBODY = 65534;

function expectOneMessage(run: { status: number | null; stderr: string }, message: RegExp) {
  expect(run.stderr).toMatch(/^error: [^\n]+\.\n$/);
  expect(run.stderr).toMatch(message);
  expect(run.status).toBe(1);
}

/** Writes a valid scan and a typed plane, and returns the arguments that reorient it to `output`. */
async function writeValidInput(output: string) {
  const resolvePath = createTemporaryDirectory();
  await writeScan(resolvePath('in.nii'), head);
  writeFileSync(resolvePath('plane.json'), '{"yaw": 5, "roll": 5}');
  mkdirSync(resolvePath('out'));
  const args = [
    'reorient',
    resolvePath('in.nii'),
    '--plane',
    resolvePath('plane.json'),
    '-o',
    resolvePath('out', output),
  ];
  return { resolvePath, args };
}

describe('reorient prints one error, exits with 1 and writes no file for', () => {
  it.each([
    ['empty.nii.gz', Buffer.alloc(0), /file is empty/],
    ['truncated.nii', createNiftiBytes().subarray(0, -1), /is truncated/],
    ['truncated.nii.gz', gzipped.subarray(0, -12), /is truncated/],
    ['letter.doc', Buffer.from('Dear colleague, '.repeat(99)), /not an image/],
    ['slice.nii', createNiftiBytes({ dim: [3, 4, 6, 1] }), /single slice/],
    [
      'claims-more.nii',
      createNiftiBytes({ dim: [3, 512, 512, 1200] }),
      /fewer than the 512×512×1200/,
    ],
    ['beyond.nii', createNiftiBytes({ dim: [3, 2048, 2048, 2048] }), /beyond the limit/],
    ['singular.nii', createNiftiBytes({ srow: Array(12).fill(1) }), /singular/],
    ['endless.nii.gz', gzipBomb, /more data than the 2×3×4 voxels/],
    [
      'all-nan.nii',
      createNiftiBytes({ type: 'Float32', values: Array(24).fill(NaN) }),
      /No object can be separated/,
    ],
  ])('%s', (name, bytes, message) => {
    const resolvePath = createTemporaryDirectory();
    writeFileSync(resolvePath(name), bytes);
    const run = runMidplane('reorient', resolvePath(name), '-o', resolvePath('out.nii'));
    expectOneMessage(run, message);
    expect(run.stderr).toContain(name);
    expect(readdirSync(resolvePath())).toEqual([name]);
  });

  it.each([
    ['out.nii', ['--voxel', '0.05']],
    ['series', ['--format', 'dicom', '--voxel', '0.2']],
  ])('an output grid beyond the limit: %s %j', async (output, extraOptions) => {
    const { resolvePath, args } = await writeValidInput(output);
    expectOneMessage(
      runMidplane(...args, ...extraOptions),
      /in.nii: its output would be .* beyond the limit/,
    );
    expect(readdirSync(resolvePath('out'))).toEqual([]);
  });

  it('an unwritable directory', async () => {
    const { resolvePath, args } = await writeValidInput('out.nii');
    chmodSync(resolvePath(), 0o755);
    chmodSync(resolvePath('out'), 0o555);
    // Root may write anywhere.
    const user = process.getuid?.() === 0 ? { uid: NOBODY, gid: NOBODY } : {};
    const run = spawnSync(process.execPath, [COMMAND, ...args], { encoding: 'utf8', ...user });
    expectOneMessage(run, /out.nii: its directory cannot be written to/);
  });

  it.each(['out.nii', 'out.nii.gz', 'out.nhdr'])('a disk that fills during %s', async (output) => {
    const { resolvePath, args } = await writeValidInput(output);
    const limited = ['-c', 'ulimit -f 8; exec "$@"', 'sh', process.execPath, COMMAND, ...args];
    expectOneMessage(
      spawnSync('sh', limited, { encoding: 'utf8' }),
      /exceeds the maximum file size/,
    );
    expect(readdirSync(resolvePath('out'))).toEqual([]);
    const full = Object.assign(new Error(), { code: 'ENOSPC' });
    expect(String(translateWriteError(output, full))).toMatch(/the disk is full/);
  });
});

it('finds the plane among NaN voxels, and writes none', async () => {
  const resolvePath = createTemporaryDirectory();
  const data = Float32Array.from(head.data, (value, i) => (value && i % 997 ? value : NaN));
  await writeScan(resolvePath('in.nii'), { ...head, data });
  const run = runMidplane(
    'reorient',
    resolvePath('in.nii'),
    '-o',
    resolvePath('out.nii'),
    '--json',
  );
  expect(run.json().angles.yaw).toBeCloseTo(11.3, 0);
  expect((await readScan(resolvePath('out.nii'))).volume.data.every(Number.isFinite)).toBe(true);
});

it('accepts 512×512×1200, and the larger grid that contains it after rotation', () => {
  expect(() => checkVolumeSize('ct.nii', [512, 512, 1200], 4)).not.toThrow();
  const source = { frames: 1, voxels: 512 * 512 * 1200, bytesPerVoxel: 2 };
  expect(() => checkOutputSize([800, 800, 1400], source)).not.toThrow();
  expect(() => checkOutputSize([800, 800, 1400], { ...source, voxels: 1e6 })).toThrow(/limit/);
});
