import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { expect, it } from 'vitest';
import { distance } from '@shared/geometry/vector';
import { writeSmallScan } from '../desktop/host';
import { LESION_CENTRE, writeInputScans, createLesionMask, t1 } from '../study/visit';
import { runMidplane, createTemporaryDirectory } from '../support/command';

const resolveProjectPath = (file: string) => path.resolve(import.meta.dirname, '../..', file);
const EXAMPLE = resolveProjectPath('examples/straighten.mjs');
const HEAD = resolveProjectPath('assets/template/head.nii.gz');
const library = createRequire(import.meta.url)('midplane');
const { InputError, UsageError, findPlane, readScan, reslice, writeScan } = library;

it('keeps its released names, and documents every function that it exports', () => {
  const released = 'InputError UsageError findPlane readScan reslice useThreads writeScan';
  expect(Object.keys(library)).toEqual(expect.arrayContaining(released.split(' ')));
  const manual = readFileSync(resolveProjectPath('docs/library.md'), 'utf8');
  const documented = [...manual.matchAll(/^\| `(?:await )?(\w+)\(/gm)].map(([, name]) => name);
  expect(Object.keys(library).sort()).toEqual(
    ['InputError', 'NetworkError', 'UsageError', ...documented].sort(),
  );
});

it("runs the manual's example, which writes the same file as the command", () => {
  const file = createTemporaryDirectory();
  expect(readFileSync(resolveProjectPath('docs/library.md'), 'utf8')).toContain(
    readFileSync(EXAMPLE, 'utf8'),
  );
  const run = spawnSync(process.execPath, [EXAMPLE, HEAD, file('library.nii')], {
    encoding: 'utf8',
  });
  expect(run).toMatchObject({ status: 0, stdout: expect.stringMatching(/^yaw .*: ok/) });
  runMidplane('reorient', HEAD, '-o', file('command.nii'));
  expect(readFileSync(file('library.nii')).equals(readFileSync(file('command.nii')))).toBe(true);
});

it('keeps left on the left for a given normal of any sign and length', async () => {
  const scan = await readScan(await writeSmallScan(createTemporaryDirectory()('scan.nii')));
  const { transform } = reslice(scan, { plane: { normal: [-2, 0, 0], point: [3, 0, 0] } });
  expect(transform[0].map((entry: number) => entry + 0)).toEqual([1, 0, 0, -3]);
});

it('writes DICOM whose rows run along the normal', async () => {
  const file = createTemporaryDirectory();
  const scan = await readScan(await writeSmallScan(file('scan.nii')));
  const plane = { normal: [0.96, 0.28, 0], point: [0, 0, 0] };
  await writeScan(file('series'), reslice(scan, { plane }), { format: 'dicom' });
  const { affine } = (await readScan(file('series'))).volume;
  expect([affine[0][0], affine[1][0]]).toEqual([expect.closeTo(-0.96), expect.closeTo(-0.28)]);
});

it('refuses a failed result, a wrong option, and overwriting a file', async () => {
  const file = createTemporaryDirectory();
  const scan = await readScan(await writeSmallScan(file('scan.nii')));
  const blank = { ...scan, volume: { ...scan.volume, data: new Int16Array(16 ** 3) } };
  const result = await findPlane(blank, { method: undefined });
  expect(result.quality.verdict).toBe('failed');
  expect(() => reslice(blank, result)).toThrow(InputError);
  expect(() => reslice(scan, { plane: result.plane }, { voxelMm: 0 })).toThrow(/^voxelMm/);
  await expect(findPlane(scan, { methd: 'pca' })).rejects.toThrow(UsageError);

  await writeScan(file('copy.nrrd'), scan);
  await expect(writeScan(file('copy.nrrd'), scan)).rejects.toThrow(InputError);
  await expect(writeScan(file('scan.nii'), scan, { force: true })).rejects.toThrow(/input/);
});

it('moves a study, inverts a mask, compares and measures, as the commands do', async () => {
  const resolvePath = await writeInputScans({ 't1.nii': t1, 'lesion.nii': createLesionMask(t1) });
  const study = await library.straightenStudy(resolvePath('in'), resolvePath('out'), {
    pitch: 5,
    mirror: true,
  });
  const printed = runMidplane(
    'study',
    resolvePath('in'),
    '-o',
    resolvePath('command'),
    '--pitch',
    '5',
    '--mirror',
    '--json',
  );
  expect(JSON.parse(JSON.stringify(study.scans))).toEqual(printed.json().scans);
  expect(reslice(await readScan(resolvePath('in', 'lesion.nii')), study).transform).toEqual(
    study.transform,
  );

  const moved = resolvePath('out', 'lesion.nii');
  const saved = resolvePath('out', 'study.plane.json');
  await library.applyTransform(moved, saved, resolvePath('back.nii'), { inverse: true });
  const { centre } = await library.measureAxes(resolvePath('back.nii'), { organ: { label: 17 } });
  expect(distance(centre, LESION_CENTRE)).toBeLessThan(1.5);
  const selfComparison = await library.compareScans(
    resolvePath('in', 't1.nii'),
    resolvePath('in', 't1.nii'),
  );
  expect(Math.hypot(...selfComparison.shiftMm)).toBeLessThan(0.1);
});

it.each([1, 2])(
  'writes nothing of a study if progress throws while scan %i is resampled',
  async (scanNumber) => {
    const resolvePath = await writeInputScans({ 't1.nii': t1, 'lesion.nii': createLesionMask(t1) });
    writeFileSync(resolvePath('plane.json'), '{"yaw": 3, "roll": 0}');
    const reason = new Error('Enough.');
    const progress = (step: string, fraction: number) => {
      if (step === 'Reslicing' && Math.ceil(2 * fraction) === scanNumber) throw reason;
    };
    const options = { plane: resolvePath('plane.json'), progress };
    await expect(
      library.straightenStudy(resolvePath('in'), resolvePath('out'), options),
    ).rejects.toBe(reason);
    expect(existsSync(resolvePath('out'))).toBe(false);
  },
);

it.each([
  ['straightenStudy', ['in', 'out'], { oneGird: true }],
  ['straightenBatch', ['in', 'out'], { shard: { index: 3, count: 2 } }],
  ['applyTransform', ['in.nii', 'plane.json', 'out.nii'], { interpolation: 'sinc' }],
  ['compareScans', ['a.nii', 'b.nii'], { label: 0 }],
  ['averageOrgans', [['a.nii', 'b.nii'], 'mean.nii'], { voxel: 1 }],
  ['findProjectionPlane', ['in'], { axes: 'LRS' }],
  ['correctMotion', ['in', 'out'], { knots: 1 }],
  ['reconstruct', ['in', 'out.nii'], { shape: [64, 64] }],
])('refuses a wrong option of %s, and names a missing input', async (name, paths, options) => {
  await expect(library[name](...paths, options)).rejects.toThrow(UsageError);
  await expect(library[name](...paths)).rejects.toThrow(InputError);
});

it('returns the same result again after a caller has modified the previous one', async () => {
  const scan = await readScan(HEAD);
  const first = await findPlane(scan);
  const expected = structuredClone(first);
  first.plane.normal.fill(0);
  first.plane.point.fill(0);
  expect(await findPlane(scan)).toEqual(expected);
});
