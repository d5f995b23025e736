import { spawnSync } from 'node:child_process';
import {
  closeSync,
  existsSync,
  openSync,
  readFileSync,
  statSync,
  truncateSync,
  writeFileSync,
  writeSync,
} from 'node:fs';
import { expect, it } from 'vitest';
import { formatDiagnostic } from '@shared/diagnostics/format';
import {
  composeAffines,
  createAffine,
  createPoseTransform,
  createIdentity,
} from '@shared/geometry/affine';
import { resample } from '../../src-main/core/resample/resample';
import { computeReferenceFrame } from '../../src-main/core/volume/reference-frame';
import { openScan } from '../../src-main/io/scans/open-scan';
import { readScan } from '../../src-main/io/scans/read-scan';
import { writeScan } from '../../src-main/io/scans/write-scan';
import { describeInput } from '../../src-main/workflows/discovery/info';
import { writeAligned } from '../support/write-aligned';
import { writeInputScans, t1 } from '../study/visit';
import { COMMAND, createTemporaryDirectory } from '../support/command';
import { describeWith } from '../support/real-data';
import { createNiftiBytes } from './nifti-bytes';
import { matchError } from './matchers';

const PLANE = { normal: [0.96, 0.28, 0], point: [30, 30, 30] };
const FRAMES = 20;
const computeWave = (i) => 500 + 400 * Math.sin(i / 9) * Math.cos(i / 700) + (i % 7);

const FRAME_VOXELS = 64 ** 3;
const wave = Float64Array.from({ length: FRAME_VOXELS }, (_, i) => computeWave(i));

/** The run is longer than one chunk of a frame stream. */
async function writeRun(file, emptyFrames = 0) {
  const data = new Int16Array(FRAMES * FRAME_VOXELS);
  for (let i = emptyFrames * FRAME_VOXELS; i < data.length; i++) {
    data[i] = wave[i % FRAME_VOXELS] + i / FRAME_VOXELS;
  }
  await writeScan(file, { shape: [64, 64, 64], affine: createIdentity(), data });
  return file;
}

it('writes every frame of a stream that has no source scan', async () => {
  const file = createTemporaryDirectory()('made.nii');
  const frames = [1, 2, 3].map((value) => new Int16Array(8).fill(value));
  async function* pieces() {
    yield* frames;
  }
  const first = { shape: [2, 2, 2], affine: createIdentity(), data: frames[0] };
  await writeScan(file, first, { stream: { frames: frames.length, readChunks: pieces } });
  expect([...(await readScan(file)).volume.data]).toEqual(frames.flatMap((frame) => [...frame]));
});

it.each([
  ['run.nii.gz', 'out.nii', {}],
  ['run.hdr', 'out.nii.gz', { interpolation: 'nearest' }],
  ['run.nii', 'out.nrrd', { headerOnly: true }],
])(
  'writes the same file from %s to %s, whether the run is loaded or streamed',
  async (name, output, reslicing) => {
    const resolvePath = createTemporaryDirectory();
    await writeRun(resolvePath(name));
    writeFileSync(resolvePath('run.bval'), '0 '.repeat(FRAMES));
    const opened = await openScan(resolvePath(name), {}, 0);
    expect(opened.volume.data.length).toBe(64 ** 3);
    await writeAligned(opened, { plane: PLANE }, reslicing, {
      path: resolvePath('a', output),
    });
    await writeAligned(await readScan(resolvePath(name)), { plane: PLANE }, reslicing, {
      path: resolvePath('b', output),
    });
    expect(
      readFileSync(resolvePath('a', output)).equals(readFileSync(resolvePath('b', output))),
    ).toBe(true);
    expect((await describeInput(resolvePath('a', output))).frames).toBe(FRAMES);
  },
);

it('skips empty frames for the reference frame, and writes no output for a truncated run', async () => {
  const resolvePath = createTemporaryDirectory();
  const file = await writeRun(resolvePath('run.nii.gz'), 3);
  const opened = await openScan(file, {}, 0);
  expect(opened.run.referenceFrames[0]).toBe(3);
  expect(computeReferenceFrame(opened.volume).data[5]).toBeCloseTo(computeWave(5) + 11, -0.5);
  await expect(
    writeScan(resolvePath('some.nii'), opened.volume, { source: opened, sidecars: true }),
  ).rejects.toThrow(/needs options.stream/);
  truncateSync(file, Math.floor(0.9 * statSync(file).size));
  await expect(
    writeAligned(opened, { plane: PLANE }, { headerOnly: true }, { path: resolvePath('out.nii') }),
  ).rejects.toThrow(matchError('formats.truncated', { file }));
  expect(existsSync(resolvePath('out.nii'))).toBe(false);
});

it('describes a run of several gigabytes without reading it, and rejects one above the size limit', async () => {
  const resolvePath = createTemporaryDirectory();
  writeFileSync(resolvePath('long.nii'), createNiftiBytes({ dim: [4, 104, 90, 72, 9000] }));
  truncateSync(resolvePath('long.nii'), 352 + 104 * 90 * 72 * 9000 * 2);
  const descriptor = openSync(resolvePath('long.nii'), 'r+');
  const first = Int16Array.from({ length: 104 * 90 * 72 }, (_, i) => computeWave(i));
  writeSync(descriptor, first, 0, first.byteLength, 352);
  closeSync(descriptor);
  const { frames, warnings } = await describeInput(resolvePath('long.nii'));
  expect(frames).toBe(9000);
  expect(warnings.map((warning) => formatDiagnostic(warning)).join()).toContain(
    'that of the first frame',
  );
  await expect(readScan(resolvePath('long.nii'))).rejects.toThrow(
    matchError('formats.volume-too-large'),
  );
  writeFileSync(
    resolvePath('endless.nii'),
    createNiftiBytes({ dim: [4, 1000, 1000, 1000, 30000] }),
  );
  await expect(describeInput(resolvePath('endless.nii'))).rejects.toThrow(
    /beyond the limit of 256 GB/,
  );
});

it.each([
  ['cubic', false],
  ['nearest', false],
  ['linear', true],
  ['cubic', true],
])(
  'resamples in chunks with the same result as in one pass: %s, uneven slices %s',
  (interpolation, isUneven) => {
    const shape = [60, 24, 150];
    const data = Float32Array.from({ length: 60 * 24 * 150 }, (_, i) =>
      Math.min(800, Math.max(200, computeWave(i))),
    );
    const positions = Array.from({ length: 100 }, (_, k) =>
      k < 50 ? k : 49 + ((k - 49) * 100) / 50,
    );
    const acquired = isUneven ? { data: data.subarray(0, 60 * 24 * 100), positions } : undefined;
    const volume = { shape, affine: createIdentity(), data };
    const turned = createPoseTransform({ yawDeg: 20, rollDeg: 25 }, [30, 12, 75]);
    const grid = {
      shape: [40, 30, 190],
      affine: composeAffines(turned, createAffine([1, 0, 0], [0, 1, 0], [0, 0, 1], [10, -3, -20])),
    };
    const options = { interpolation, acquired, samplesPerSlice: 2 };
    const [whole, parts] = [undefined, 23].map(
      (slicesPerPart) => resample(volume, grid, { ...options, slicesPerPart }).data,
    );
    expect(whole.filter(Boolean).length).toBeGreaterThan(50_000);
    expect(
      whole.reduce((max, value, i) => Math.max(max, Math.abs(value - parts[i])), 0),
    ).toBeLessThan(0.02);
  },
);

describeWith(['prlimit'], 'under a limit on the address space', () => {
  it('straightens a scan, alone and in a batch, and propagates the exit code', async () => {
    const resolvePath = await writeInputScans({ 'head.nii': t1 });
    const limited = (...args) =>
      spawnSync('prlimit', ['--as=8192000000', process.execPath, COMMAND, ...args], {
        encoding: 'utf8',
      });
    expect(
      limited('reorient', resolvePath('in', 'head.nii'), '-o', resolvePath('out.nii')),
    ).toMatchObject({
      status: 0,
      stderr: '',
    });
    expect(limited('batch', resolvePath('in'), '-o', resolvePath('all')).status).toBe(0);
    expect(limited('detect', resolvePath('missing.nii')).status).toBe(1);
  });
});

it("compresses a CT's air as well as a zero background", async () => {
  const resolvePath = createTemporaryDirectory();
  for (const background of [0, -1000]) {
    const data = new Int16Array(100 ** 3).fill(background);
    await writeScan(resolvePath(`${background}.nii.gz`), {
      shape: [100, 100, 100],
      affine: createIdentity(),
      data,
    });
    expect(statSync(resolvePath(`${background}.nii.gz`)).size).toBeLessThan(20_000);
    expect((await readScan(resolvePath(`${background}.nii.gz`))).volume.data.at(-1)).toBe(
      background,
    );
  }
});
