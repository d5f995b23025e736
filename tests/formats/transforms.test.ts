import { readFileSync, writeFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import {
  transformVector,
  composeAffines,
  createAffine,
  createPoseTransform,
} from '@shared/geometry/affine';
import { resample } from '../../src-main/core/resample/resample';
import type { Volume } from '../../src-main/core/volume/volume';
import { readScan } from '../../src-main/io/scans/read-scan';
import { writeScan } from '../../src-main/io/scans/write-scan';
import { runMidplane, createTemporaryDirectory } from '../support/command';
import { describeWith } from '../support/real-data';
import { createSmallHeadFactory } from '../support/small-heads';
import { runTool } from './nibabel';
import { measureCornerDistanceMm } from './volumes';

const head = (await createSmallHeadFactory())();
const oblique = createPoseTransform({ yawDeg: 9, rollDeg: -4, pitchDeg: 14 });
/** Both kinds of handedness, which FSL treats differently, and sagittal slices. */
const GRIDS = {
  'right-handed': createAffine([5, 0, 0], [0, 6, 0], [0, 0, 7], [-140, -180, -170]),
  'left-handed': createAffine([-5, 0, 0], [0, 6, 0], [0, 0, 7], [140, -180, -170]),
  sagittal: createAffine([0, -5, 0], [0, 0, -6], [7, 0, 0], [-180, 130, 180]),
};

/** Straightens the head, stored on one of the grids, by a plane that needs a rotation about every axis. */
async function straightenHead(grid: keyof typeof GRIDS, gradients?: string[]) {
  const resolvePath = createTemporaryDirectory();
  const affine = composeAffines(oblique, GRIDS[grid] as never) as Volume['affine'];
  const { shape, data } = resample(head, { shape: [61, 58, 51], affine }, { type: 'float32' });
  const frames = Float32Array.from(gradients ? [...data, ...data, ...data, ...data] : data);
  await writeScan(resolvePath('in.nii'), { shape, affine, data: frames });
  gradients?.forEach((text, index) =>
    writeFileSync(resolvePath(['in.bvec', 'in.bval'][index]), text),
  );
  writeFileSync(resolvePath('plane.json'), '{"yaw": 17, "roll": -11, "offset": 6, "pitch": 8}');
  const reorient = (...extraOptions: string[]) =>
    runMidplane(
      'reorient',
      resolvePath('in.nii'),
      '--plane',
      resolvePath('plane.json'),
      '--json',
      ...extraOptions,
    ).json();
  const exports = [
    '--itk',
    resolvePath('t.tfm'),
    '--fsl',
    resolvePath('t.mat'),
    '--interpolation',
    'linear',
  ];
  return {
    resolvePath,
    reorient,
    transform: reorient('-o', resolvePath('out.nii'), ...exports).transform,
  };
}

async function expectSameScan(theirFile: string, ourFile: string) {
  const referenceOutput = (await readScan(theirFile)).volume;
  const ownOutput = (await readScan(ourFile)).volume;
  expect(referenceOutput.shape).toEqual(ownOutput.shape);
  expect(measureCornerDistanceMm(referenceOutput, ownOutput.affine)).toBeLessThan(0.001);
  let difference = 0;
  let energy = 0;
  ownOutput.data.forEach((value, i) => {
    difference += (value - referenceOutput.data[i]) ** 2;
    energy += value ** 2;
  });
  // A shift of a tenth of a voxel would give 0.03.
  expect(Math.sqrt(difference / energy)).toBeLessThan(0.002);
}

const grids = Object.keys(GRIDS) as (keyof typeof GRIDS)[];

describeWith(['plastimatch', 'mrtransform'], "other programs reproduce Midplane's output", () => {
  it.each(grids)('from each exported transform, on a %s grid', async (grid) => {
    const { resolvePath, transform } = await straightenHead(grid);
    const input = resolvePath('in.nii');
    const output = resolvePath('out.nii');
    const onto = [
      '--fixed',
      output,
      '--output-img',
      resolvePath('warped.nii'),
      '--default-value',
      '0',
    ];
    runTool(
      'plastimatch',
      'warp',
      '--input',
      input,
      '--xf',
      resolvePath('t.tfm'),
      '--algorithm',
      'itk',
      ...onto,
    );
    await expectSameScan(resolvePath('warped.nii'), output);

    runTool('transformconvert', resolvePath('t.tfm'), 'itk_import', resolvePath('itk.txt'));
    runTool(
      'transformconvert',
      resolvePath('t.mat'),
      input,
      output,
      'flirt_import',
      resolvePath('fsl.txt'),
    );
    writeFileSync(
      resolvePath('json.txt'),
      transform.map((row: number[]) => `${row.join(' ')}\n`).join(''),
    );
    for (const [kind, ...extraOptions] of [['itk'], ['fsl'], ['json', '-inverse']]) {
      const options = [
        '-template',
        output,
        '-strides',
        output,
        '-interp',
        'linear',
        '-oversample',
        '1',
      ];
      runTool(
        'mrtransform',
        input,
        resolvePath(`${kind}.nii`),
        '-linear',
        resolvePath(`${kind}.txt`),
        ...options,
        ...extraOptions,
      );
      await expectSameScan(resolvePath(`${kind}.nii`), output);
    }
  });

  it.each(grids)('and read its rotated gradients, on a %s grid', async (grid) => {
    const bvec = '0 1 0.6 -0.48\n0 0 0.8 0.6\n0 0 0 0.64\n';
    const { resolvePath, reorient, transform } = await straightenHead(grid, [
      bvec,
      '0 1000 1000 1000\n',
    ]);
    reorient('-o', resolvePath('header.nii'), '--header-only');
    const readWorldGradients = (stem: string) =>
      runTool(
        'mrinfo',
        resolvePath(`${stem}.nii`),
        '-fslgrad',
        resolvePath(`${stem}.bvec`),
        resolvePath(`${stem}.bval`),
        '-dwgrad',
      )
        .trim()
        .split('\n')
        .map((line) => line.trim().split(/\s+/).map(Number));
    const expected = readWorldGradients('in').map(([x, y, z, b]) =>
      [...transformVector(transform, [x, y, z]), b].map((value) => expect.closeTo(value, 3)),
    );
    expect(readWorldGradients('out')).toEqual(expected);
    expect(readWorldGradients('header')).toEqual(expected);
    expect(readFileSync(resolvePath('out.bval'), 'utf8')).toBe('0 1000 1000 1000\n');
  });
});
