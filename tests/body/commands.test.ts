import { existsSync, readFileSync, readdirSync, writeFileSync } from 'node:fs';
import { parse } from 'csv-parse/sync';
import { decode } from 'fast-png';
import { describe, expect, it } from 'vitest';
import { transformPoint, createAffine, invertAffine } from '@shared/geometry/affine';
import { countVoxels, getGridCentre, getSpacingMm, unravelIndex } from '@shared/geometry/grid';
import { distance, norm } from '@shared/geometry/vector';
import { createSeededRandom } from '../../src-main/core/random';
import { createSampler } from '../../src-main/core/volume/sampler';
import { smooth } from '../../src-main/core/volume/smooth';
import { readScan } from '../../src-main/io/scans/read-scan';
import { writeScan } from '../../src-main/io/scans/write-scan';
import { averageOrganFiles } from '../../src-main/workflows/body/average';
import { measureAxesFile } from '../../src-main/workflows/body/axes';
import {
  TOES,
  createBoneMask,
  renderFunction,
  createEllipsoidMask,
  computeEllipsoidVolume,
  createToesCt,
} from '../../validation/body/phantoms';
import { createGridAround, createRandomPose } from '../../validation/body/poses';
import { runMidplane, createTemporaryDirectory } from '../support/command';
import { decodeStl, isWatertight, computeMeshVolumeMm3 } from '../support/meshes';

const toes = createToesCt();
const grid = createGridAround([0, 0, 0], [48, 48, 48]);
const labels = renderFunction(grid, ([x, y, z]) =>
  Math.abs(y) > 6 || Math.abs(z) > 4 || Math.abs(x) > 20 ? 0 : x > -4 ? 7 : 3,
);
const readCsvRows = (file) => parse(readFileSync(file), { columns: true });
const readVolume = async (file) => (await readScan(file)).volume;

async function createScanDirectory(volumes) {
  const getPath = createTemporaryDirectory();
  for (const [name, volume] of Object.entries(volumes)) await writeScan(getPath(name), volume);
  return getPath;
}

describe('axes', () => {
  it('gives review to --label on a scan that is not a label map', async () => {
    const getPath = await createScanDirectory({
      'ct.nii': { ...labels, data: Int16Array.from(labels.data, (label) => label || -1000) },
    });
    const { quality } = await measureAxesFile(getPath('ct.nii'), { organ: { label: 7 } });
    expect(quality.reasons[0].code).toBe('body.not-label-map');
  });

  it('saves a mask with unknown orientation if its scan has none', async () => {
    const getPath = createTemporaryDirectory();
    await writeScan(getPath('in.nii'), labels, {
      source: {
        path: 'scan',
        format: 'nifti',
        volume: labels,
        orientationKnown: false,
        warnings: [],
      },
    });
    await measureAxesFile(getPath('in.nii'), {
      organ: { label: 7 },
      saveMask: getPath('mask.nii'),
    });
    expect((await readScan(getPath('mask.nii'))).orientationKnown).toBe(false);
  });

  it('writes a seeded bone in its body frame, with sections, a mask and its mirror image', async () => {
    const getPath = await createScanDirectory({ 'ct.nii': toes });
    const report = runMidplane(
      ...[
        'axes',
        getPath('ct.nii'),
        '--seed',
        TOES.right.join(),
        '--json',
        '-o',
        getPath('bone.nii'),
      ],
      ...['--section', 'long:25%', '--section', 'short:-2', '--picture', getPath('bone.png')],
      ...[
        '--save-mask',
        getPath('mask.nii'),
        '--other-seed',
        TOES.left.join(),
        '--mirror',
        getPath('m.stl'),
      ],
    ).json();
    const bone = await readVolume(getPath('bone.nii'));
    expect(getSpacingMm(bone)).toEqual([0.5, 0.5, 0.5]);
    expect(norm(getGridCentre(bone))).toBe(0);
    const cortex = [26.5, 0.5, 0.5];
    expect(
      Math.abs(
        createSampler(bone)(transformPoint(report.transform, cortex)) - createSampler(toes)(cortex),
      ),
    ).toBeLessThan(60);
    expect(bone.data[0]).toBe(-1000);

    const section = await readVolume(report.sections[0].file);
    expect(section.shape[2]).toBe(1);
    expect(getGridCentre(section)[0]).toBeCloseTo(
      report.boundsMm.low[0] + report.extentsMm[0] / 4,
      3,
    );
    expect(report.sections[1].distanceMm).toBe(-2);
    expect(Math.max(...new Set(decode(readFileSync(getPath('bone.png'))).data))).toBe(255);

    const fromMask = await measureAxesFile(getPath('ct.nii'), {
      organ: { mask: getPath('mask.nii') },
    });
    expect(distance(fromMask.centre, report.centre)).toBeLessThan(1e-6);
    const reread = await measureAxesFile(getPath('bone.nii'));
    expect(norm(reread.centre)).toBeLessThan(0.1);
    expect(reread.rotation.angle).toBeLessThan(1);

    const surface = decodeStl(readFileSync(getPath('m.stl')));
    expect(isWatertight(surface)).toBe(true);
    expect(computeMeshVolumeMm3(surface) / report.volumeMm3).toBeCloseTo(1, 1);
    expect(
      distance(transformPoint(invertAffine(report.mirror.transform), [-30, 9, 4]), [30, 9, 4]),
    ).toBeLessThan(0.2);
    expect(report.mirror.mirroredToOther.meanMm).toBeLessThan(0.1);
    expect(readCsvRows(getPath('m.csv'))).toHaveLength(surface.positions.length / 3);
  });

  it('includes the review reasons of both organs in the verdict of a mirror image', async () => {
    const truncated = renderFunction(grid, ([x, y, z]) =>
      Number(y > 0 && Math.abs(x) < 4 + y / 4 && z > -3 && z < 2 + y / 8 + x / 4),
    );
    const getPath = await createScanDirectory({ 'a.nii': truncated, 'b.nii': truncated });
    const { mirror } = await measureAxesFile(getPath('a.nii'), {
      other: { input: getPath('b.nii') },
      mirror: getPath('mirror.stl'),
    });
    expect(mirror.quality.verdict).toBe('review');
    expect(mirror.quality.reasons).toEqual(
      expect.arrayContaining([
        expect.objectContaining({ code: 'body.touches-edge' }),
        expect.objectContaining({
          code: 'body.other-side',
          parameters: { cause: expect.objectContaining({ code: 'body.touches-edge' }) },
        }),
      ]),
    );
  });

  it('takes a label, a label of a mask, or a soft-edged object', async () => {
    const ball = createEllipsoidMask(grid, [18, 12, 9]);
    const soft = smooth({ ...ball, data: Float32Array.from(ball.data) }, 0.6);
    const getPath = await createScanDirectory({
      'labels.nii': labels,
      'ct.nii': toes,
      'soft.nii': soft,
    });
    const { volumeMm3, centre } = await measureAxesFile(getPath('labels.nii'), {
      organ: { label: 7 },
    });
    expect([volumeMm3, ...centre]).toEqual([24 * 12 * 8, 8, 0, 0]);
    const masked = await measureAxesFile(getPath('ct.nii'), {
      organ: { mask: getPath('labels.nii'), label: 3 },
    });
    expect([masked.volumeMm3, masked.weighting]).toEqual([16 * 12 * 8, 'density']);
    expect(
      (await measureAxesFile(getPath('soft.nii'))).volumeMm3 / computeEllipsoidVolume([18, 12, 9]),
    ).toBeCloseTo(1, 1);
  });

  it.each([
    [[], 1, /labels\.nii: it is a label map with the labels 3, 7\. Choose one with --label/],
    [['--label', '4'], 1, /no voxel has the label 4\. Choose from 3, 7/],
    [
      ['--label', '7', '--section', 'long:40'],
      1,
      /misses the organ\. Choose from -12\.\d to 12\.\d mm/,
    ],
    [['--label', '7', '--voxel', '0.01'], 1, /Increase --voxel/],
    [['--label', '7', '--seed', '0,0,0'], 2, /cannot be used with/],
    [['--label', '7', '--section', 'wide:5'], 2, /such as long:25%/],
    [['--label', '7', '--other-label', '3'], 2, /requires --mirror/],
  ])('refuses %j, and writes nothing', async (flags, code, message) => {
    const getPath = await createScanDirectory({ 'labels.nii': labels });
    const { status, stderr } = runMidplane(
      'axes',
      getPath('labels.nii'),
      '-o',
      getPath('out.nii'),
      ...flags,
    );
    expect(stderr).toMatch(message);
    expect([status, readdirSync(getPath())]).toEqual([code, ['labels.nii']]);
  });

  it('overwrites neither its mask nor an existing table', async () => {
    const getPath = await createScanDirectory({ 'labels.nii': labels, 'ct.nii': toes });
    const organ = { mask: getPath('labels.nii') };
    await expect(
      measureAxesFile(getPath('ct.nii'), { organ, output: organ.mask, force: true }),
    ).rejects.toThrow(/replace an input/);
    writeFileSync(getPath('m.csv'), 'notes');
    await expect(
      measureAxesFile(getPath('ct.nii'), { organ, mirror: getPath('m.stl') }),
    ).rejects.toThrow(/exists already/);
    expect(existsSync(getPath('m.stl'))).toBe(false);
  });
});

describe('axes --mirror on a head CT', () => {
  it('takes the skull, without the skin or the cranial cavity', async () => {
    const grid = {
      shape: [64, 72, 56],
      affine: createAffine([3, 0, 0], [0, 3, 0], [0, 0, 3], [-96, -108, -84]),
    };
    const data = Int16Array.from({ length: countVoxels(grid) }, (_, index) => {
      const [x, y, z] = transformPoint(grid.affine, unravelIndex(grid, index));
      const radius = Math.hypot(x / 72, y / 88, z / 62);
      return radius < 0.88 ? 30 : radius < 1 ? 1000 : radius < 1.12 ? 40 : -1000;
    });
    const getPath = await createScanDirectory({ 'ct.nii': { ...grid, data } });
    const { volumeMm3 } = await measureAxesFile(getPath('ct.nii'), {
      mirror: getPath('mirror.stl'),
    });
    expect(volumeMm3).toBeCloseTo(27 * data.filter((value) => value === 1000).length, 0);
  });
});

describe('average', () => {
  it('orients and mirrors the organs, and writes the mean, the spread and a table', async () => {
    const getPath = await createScanDirectory({
      'a.nii': createBoneMask(),
      'b.nii': createBoneMask(createRandomPose(createSeededRandom(1), [0, 0, 0])),
      'left.nii': createBoneMask(createAffine([-1.1, 0, 0], [0, 1.1, 0], [0, 0, 1.1])),
    });
    const inputs = ['a.nii', 'b.nii', 'left.nii'].map((name) => getPath(name));
    const runAverage = (...flags) =>
      runMidplane(
        'average',
        ...inputs,
        '-o',
        getPath('mean.nii'),
        '--voxel',
        '1',
        '--json',
        ...flags,
      );
    const sumVoxels = async (name) =>
      (await readVolume(getPath(name))).data.reduce((a, b) => a + b);
    expect(runAverage().stderr).toMatch(/left\.nii: .*other side of the body/);
    const unmirrored = await sumVoxels('mean_sd.nii');

    const { summary, quality } = runAverage('--mirror', '--force').json();
    expect(quality.verdict).toBe('ok');
    expect(await sumVoxels('mean_sd.nii')).toBeLessThan(0.6 * unmirrored);
    expect((await sumVoxels('mean.nii')) / summary.volumeMm3.mean).toBeCloseTo(1, 1);
    const rows = readCsvRows(getPath('mean.csv'));
    expect(rows.map(({ mirrored }) => mirrored)).toEqual(['false', 'false', 'true']);
    expect(rows[2].lengthMm / rows[0].lengthMm).toBeCloseTo(1.1, 1);
  });

  it('refuses a second copy of an organ, also from a saved file', async () => {
    const getPath = await createScanDirectory({ 'ct.nii': toes });
    const right = { input: getPath('ct.nii'), seeds: [TOES.right] };
    const left = { input: getPath('ct.nii'), seeds: [TOES.left] };
    const saved = { input: getPath('right.nrrd') };
    const savedMask = { input: getPath('right-mask.nii') };
    await measureAxesFile(right.input, {
      organ: { seeds: right.seeds },
      output: saved.input,
      saveMask: savedMask.input,
      voxelMm: 1,
    });
    const average = (...sources) => averageOrganFiles(sources, getPath('mean.nii'), { voxelMm: 1 });
    for (const sources of [
      [right, saved],
      [savedMask, savedMask],
      [saved, { input: right.input, mask: savedMask.input }],
    ]) {
      await expect(average(...sources)).rejects.toMatchObject({
        diagnostic: { code: 'body.average-duplicate' },
      });
    }
    expect((await average(left, saved)).organs).toHaveLength(2);
  });

  it('refuses one organ, and values of different kinds', async () => {
    const getPath = await createScanDirectory({ 'a.nii': createBoneMask(), 'ct.nii': toes });
    expect(runMidplane('average', getPath('a.nii'), '-o', getPath('mean.nii')).status).toBe(2);
    const { stderr } = runMidplane(
      'average',
      getPath('a.nii'),
      getPath('ct.nii'),
      '-o',
      getPath('mean.nii'),
    );
    expect(stderr).toMatch(/ct\.nii: it is in Hounsfield units, but .*a\.nii is an outline/);
  });
});
