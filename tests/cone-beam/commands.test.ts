import { readFileSync, readdirSync, writeFileSync } from 'node:fs';
import { transformPoint, invertAffine } from '@shared/geometry/affine';
import { expect, it } from 'vitest';
import { correlation } from '../../src-main/core/statistics';
import { toImage } from '../../src-main/core/volume/volume';
import { readProjections } from '../../src-main/io/projections/read-projections';
import { readScan } from '../../src-main/io/scans/read-scan';
import { writeScan } from '../../src-main/io/scans/write-scan';
import { writeReconstruction } from '../../src-main/workflows/cone-beam/reconstruct';
import { createCentredGrid, measurePlaneError } from '../../validation/heads/known-heads';
import { runMidplane, createTemporaryDirectory } from '../support/command';

const runConeBeam = (...args: string[]) => runMidplane('cone-beam', ...args);
const SMALL = '--views 40 --detector 56 --pixel 6'.split(' ');

async function readHounsfieldAt(file: string, point) {
  const { shape, affine, data } = toImage((await readScan(file)).volume);
  const [x, y, z] = transformPoint(invertAffine(affine), point).map(Math.round);
  return data[x + shape[0] * (y + shape[1] * z)];
}

it('simulates a moving phantom, corrects it and reconstructs it on its plane', async () => {
  const getPath = createTemporaryDirectory();
  const moving = ['--motion-mm', '3', '--motion-deg', '3'];
  const truth = runConeBeam(
    'simulate',
    '--phantom',
    '-o',
    getPath('scan'),
    ...SMALL,
    ...moving,
    '--json',
  ).json();
  const motion = runConeBeam('motion', getPath('scan'), '-o', getPath('fixed'), '--json').json();
  expect(motion).toMatchObject({ moved: true, pairs: 'both', views: 40, format: 'plastimatch' });
  expect(readdirSync(getPath('fixed'))).toEqual(readdirSync(getPath('scan')));

  const [expected, found] = ['scan', 'fixed'].map((name) =>
    readFileSync(getPath(name, 'motion.csv'), 'utf8')
      .trim()
      .split('\n')
      .map((line) => line.split(',')),
  );
  expect(found[0]).toEqual('view tx_mm ty_mm tz_mm rx_deg ry_deg rz_deg'.split(' '));
  const getRotations = (rows) => rows.slice(1).flatMap((row) => row.slice(3, 6).map(Number));
  expect(correlation(getRotations(expected), getRotations(found))).toBeGreaterThan(0.95);
  const [before, after] = ['scan', 'fixed'].map(
    (name) => runConeBeam('check', getPath(name), '--json').json().inconsistency,
  );
  expect(after).toBeLessThan(before / 3);

  const simulation = runConeBeam(
    'reconstruct',
    getPath('scan'),
    '--matrices',
    getPath('fixed'),
    '--align',
    '-o',
    getPath('v.nii'),
    '--json',
  ).json();
  expect(measurePlaneError(simulation.plane, truth.plane).angleDeg).toBeLessThan(1);
  const { shape, data } = (await readScan(getPath('v.nii'))).volume;
  const flipped = data.map((_, i) => data[i + shape[0] - 1 - 2 * (i % shape[0])]);
  expect(correlation(data, flipped)).toBeGreaterThan(0.95);
});

it('needs review of the sides when alignment rotates a reconstruction by a right angle', () => {
  const getPath = createTemporaryDirectory();
  runConeBeam('simulate', '--phantom', '-o', getPath('scan'), '--tilt', '10', ...SMALL);
  const getQualityWithAxes = (axes) =>
    runConeBeam(
      'reconstruct',
      getPath('scan'),
      '--align',
      '--axes',
      axes,
      '-o',
      getPath(`${axes}.nii`),
      '--json',
    ).json().quality;
  expect(getQualityWithAxes('LPS').verdict).toBe('ok');
  expect(getQualityWithAxes('PRS').reasons.join()).toContain('which side is left');
});

it("keeps the patient's right on the right, and water at 0 HU", async () => {
  const getPath = createTemporaryDirectory();
  const grid = createCentredGrid([0, 0, 0], [160, 160, 160], 8);
  const data = Int16Array.from({ length: 8000 }, (_, i) => {
    const [x, y, z] = transformPoint(grid.affine, [
      i % 20,
      Math.floor(i / 20) % 20,
      Math.floor(i / 400),
    ]);
    return Math.hypot(x - 35, y - 20, z - 15) < 22 ? 1000 : Math.hypot(x, y, z) < 75 ? 0 : -1000;
  });
  await writeScan(getPath('ct.nii'), { ...grid, data });
  runConeBeam(
    'simulate',
    getPath('ct.nii'),
    '-o',
    getPath('scan'),
    '--tilt',
    '0',
    '--views',
    '90',
    '--detector',
    '64',
  );
  expect(runConeBeam('reconstruct', getPath('scan'), '-o', getPath('v.nii')).stderr).toBe('');
  expect(await readHounsfieldAt(getPath('v.nii'), [35, 20, 15])).toBeGreaterThan(900);
  for (const point of [
    [-35, 20, 15],
    [35, -20, 15],
    [35, 20, -25],
  ]) {
    expect(Math.abs(await readHounsfieldAt(getPath('v.nii'), point))).toBeLessThan(80);
  }
  runConeBeam('reconstruct', getPath('scan'), '-o', getPath('w.nii'), '--axes', 'rsa');
  expect(await readHounsfieldAt(getPath('w.nii'), [-35, 15, -20])).toBeGreaterThan(900);
});

it('replaces only a directory that it wrote, and never its input', () => {
  const getPath = createTemporaryDirectory();
  const simulate = (...more: string[]) =>
    runConeBeam('simulate', '--phantom', '-o', getPath('scan'), ...SMALL, ...more);
  expect(simulate().status).toBe(0);
  expect(JSON.parse(readFileSync(getPath('scan', 'midplane.json'), 'utf8')).version).toBe(1);
  expect(simulate().stderr).toMatch(/exists already/);
  expect(simulate('--force', '--views', '9').status).toBe(0);
  expect(readdirSync(getPath('scan'))).toHaveLength(20);
  expect(runConeBeam('motion', getPath('scan'), '-o', getPath('scan'), '--force').stderr).toMatch(
    /would replace an input/,
  );
  writeFileSync(getPath('scan', 'notes.txt'), 'mine');
  expect(simulate('--force')).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/notes.txt/),
  });
});

it('replaces the files that a version 1 record lists', () => {
  const getPath = createTemporaryDirectory();
  writeFileSync(getPath('old.pfm'), '');
  writeFileSync(getPath('midplane.json'), '{ "version": 1, "files": ["old.pfm"] }');
  expect(runConeBeam('simulate', '--phantom', '-o', getPath(), ...SMALL, '--force').status).toBe(0);
  expect(readdirSync(getPath())).not.toContain('old.pfm');
});

it('exits with 1 for bad input and 2 for wrong usage', () => {
  const getPath = createTemporaryDirectory();
  expect(runConeBeam('plane', getPath('none'))).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/no such file/),
  });
  expect(runConeBeam('plane', getPath(), '--axes', 'LLS').status).toBe(2);
  expect(runConeBeam('simulate', 'head.nii', '--phantom').status).toBe(2);
});

it('marks a reconstruction whose sides are unknown, unless the axes are given', async () => {
  const getPath = createTemporaryDirectory();
  runConeBeam('simulate', '--phantom', '-o', getPath('scan'), ...SMALL);
  const simulated = await readProjections(getPath('scan'));
  const set = { ...simulated, geometry: { ...simulated.geometry, format: 'rtk' as const } };
  const affine = [
    [2, 0, 0, -4],
    [0, 2, 0, -6],
    [0, 0, 2, -8],
    [0, 0, 0, 1],
  ] as const;
  const volume = {
    shape: [4, 4, 4] as const,
    affine,
    data: Float32Array.from({ length: 64 }, (_, index) => index),
  };
  async function writeAndRead(name: string, axes?: string) {
    await writeReconstruction(getPath(name), volume, set, { axes });
    return readScan(getPath(name));
  }
  const unknown = await writeAndRead('unknown.nii.gz');
  expect(unknown.orientationKnown).toBe(false);
  expect(unknown.volume.affine).toEqual(affine);
  expect((await writeAndRead('unknown.nrrd')).orientationKnown).toBe(false);
  expect((await writeAndRead('known.nii.gz', 'LPS')).orientationKnown).toBe(true);
});
