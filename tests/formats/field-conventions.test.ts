import { readFileSync, readdirSync, writeFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { composeAffines, createAffine, createPoseTransform } from '@shared/geometry/affine';
import { createAlignedGrid } from '../../src-main/core/reslice/aligned-grid';
import { readScan } from '../../src-main/io/scans/read-scan';
import { writeScan } from '../../src-main/io/scans/write-scan';
import { convertScan } from '../../src-main/workflows/export/convert';
import { writeResampledScan } from '../../src-main/workflows/export/write-resampled-scan';
import { createTemporaryDirectory } from '../support/command';
import { describeWith } from '../support/real-data';
import { matchDiagnostic, matchError } from './matchers';
import { runTool } from './nibabel';

const SIZE = 7;
const VOXEL_COUNT = SIZE ** 3;
const RAS = createAffine([2, 0, 0], [0, 2, 0], [0, 0, 2], [-6, -6, -6]);
const LAS = createAffine([-2, 0, 0], [0, 2, 0], [0, 0, 2], [6, -6, -6]);
/** Takes right to anterior, and anterior to left. */
const QUARTER_TURN = createPoseTransform({ yawDeg: 90 });
const MRTRIX = 'MRtrix version: 3.0.3';
const FSL_TENSOR = [11, 1, -2, 22, 3, 33];

/** Writes a NIfTI file in which frame f has the value `values[f]`, or `values[f](voxelIndex)`. */
async function writeField(name, values, { affine = RAS, description = '', intent, sidecar } = {}) {
  const resolvePath = createTemporaryDirectory();
  const file = resolvePath(`${name}.nii`);
  const data = Float32Array.from({ length: values.length * VOXEL_COUNT }, (_, index) => {
    const value = values[Math.floor(index / VOXEL_COUNT)];
    return typeof value === 'function' ? value(index % VOXEL_COUNT) : value;
  });
  await writeScan(file, { shape: [SIZE, SIZE, SIZE], affine, data });
  const bytes = readFileSync(file).fill(0, 148, 228);
  bytes.write(description, 148);
  if (intent) {
    [5, SIZE, SIZE, SIZE, 1, values.length].forEach((size, axis) =>
      bytes.writeInt16LE(size, 40 + 2 * axis),
    );
    bytes.writeInt16LE(intent.code, 68);
    bytes.write(intent.name ?? '', 328);
  }
  writeFileSync(file, bytes);
  if (sidecar) writeFileSync(resolvePath(`${name}.json`), JSON.stringify(sidecar));
  return { file, resolvePath };
}

async function transformField(input, output, transform = QUARTER_TURN, isResliced = true) {
  const scan = await readScan(input);
  const grid = isResliced ? createAlignedGrid(scan.volume, transform) : undefined;
  return writeResampledScan(scan, { transform, grid }, {}, { path: output });
}

async function readCentreValues(file) {
  const { shape, data } = (await readScan(file)).volume;
  const [x, y, z] = shape.map((size) => Math.floor(size / 2));
  const centre = x + shape[0] * (y + shape[1] * z);
  const voxelCount = shape[0] * shape[1] * shape[2];
  return [...data.filter((_, index) => index % voxelCount === centre)];
}

const closeTo = (values, digits = 3) => values.map((value) => expect.closeTo(value, digits));

describe('a field with a known convention', () => {
  // FSL's first axis points left in both grids, so its (1, 2, 3) is (-1, 2, 3) in RAS.
  it.each([
    ['dti_V1', [1, 2, 3], {}, [2, -1, 3]],
    ['dti_V2', [1, 2, 3], { affine: LAS }, [2, -1, 3]],
    ['dyads2_thr0.05', [1, 2, 3], {}, [2, -1, 3]],
    ['dti_tensor', FSL_TENSOR, {}, [22, -1, 3, 11, 2, 33]],
    ['peaks', [1, 2, 3, 4, 5, 6], { description: MRTRIX }, [-2, 1, 3, -5, 4, 6]],
    ['dt', [11, 22, 33, 1, -2, 3], { description: MRTRIX, affine: LAS }, [22, 11, 33, -1, -3, -2]],
    ['a_1Warp', [1, 2, 3], { intent: { code: 1007 } }, [-2, 1, 3]],
    ['any', [1, 2, 3], { sidecar: { ComponentAxes: 'voxel' }, affine: LAS }, [-2, -1, 3]],
    ['evecs', [1, 2, 3], { sidecar: { ComponentAxes: 'LPS' } }, [-2, 1, 3]],
    [
      'tensor',
      [11, 1, 22, -2, 3, 33],
      { sidecar: { ComponentAxes: 'ras', ComponentOrder: 'xx yx yy zx zy zz' } },
      [22, -1, 11, -3, -2, 33],
    ],
    [
      'sub-1_dwimap',
      [1, 2, 3],
      { sidecar: { OrientationEncoding: { Type: '3vector', Reference: 'xyz' } } },
      [-2, 1, 3],
    ],
  ])('is rotated: %s', async (name, values, header, expected) => {
    const { file, resolvePath } = await writeField(name, values, header);
    await transformField(file, resolvePath('out.nii'));
    expect(await readCentreValues(resolvePath('out.nii'))).toEqual(closeTo(expected));
  });

  it("keeps FSL's components when only the header is rotated", async () => {
    const { file, resolvePath } = await writeField('dti_V1', [1, 2, 3]);
    const { warnings } = await transformField(file, resolvePath('out.nii'), QUARTER_TURN, false);
    expect(await readCentreValues(resolvePath('out.nii'))).toEqual([1, 2, 3]);
    expect(warnings).toEqual([matchDiagnostic('vector-field.axes-assumed', { convention: 'fsl' })]);
  });

  it.each(['nii', 'nrrd', 'mha', 'mgz'])(
    'is still recognised under a new name in .%s',
    async (extension) => {
      const { file, resolvePath } = await writeField('dti_V1', [1, 2, 3]);
      await transformField(file, resolvePath(`out.${extension}`));
      await transformField(
        resolvePath(`out.${extension}`),
        resolvePath('back.nii'),
        createPoseTransform({ yawDeg: -90 }),
      );
      expect(await readCentreValues(resolvePath('back.nii'))).toEqual(closeTo([1, 2, 3]));
    },
  );

  it('keeps unit length where neighbouring eigenvectors have opposite signs', async () => {
    const { file, resolvePath } = await writeField('dti_V1', [
      0,
      0,
      (index) => (index % 2 ? 1 : -1),
    ]);
    await transformField(file, resolvePath('out.nii'), createPoseTransform({ yawDeg: 20 }));
    const { data } = (await readScan(resolvePath('out.nii'))).volume;
    expect(new Set(data.map((value) => Math.abs(Number(value.toFixed(4)))))).toEqual(
      new Set([0, 1]),
    );
  });
});

describe('a field with an unknown convention', () => {
  const VECTOR = [1, 2, 3];
  it.each([
    ['dti_V1', VECTOR, { description: MRTRIX }, 'vectors'],
    ['dti_V1', VECTOR, { intent: { code: 1007 } }, 'vectors'],
    ['evecs', Array(9).fill(1), {}, 'vectors'],
    ['peaks', Array(15).fill(1), {}, 'vectors'],
    ['dti_tensor', FSL_TENSOR, { description: MRTRIX }, 'tensors'],
    ['dti_tensor', Array(6).fill(1), {}, 'tensors'],
    ['sub-1_model-tensor_dwimap', FSL_TENSOR, {}, 'tensors'],
    ['grad_dev', Array(9).fill(1), {}, 'tensors'],
    ['highres2standard_warp', VECTOR, {}, 'warp'],
    ['a_1InverseWarp', VECTOR, {}, 'warp'],
    ['sub-1_from-T1w_to-MNI_xfm', VECTOR, {}, 'warp'],
    ['y_t1', VECTOR, { intent: { code: 1007 } }, 'warp'],
    ['spm', VECTOR, { intent: { code: 1007, name: 'Mapping' } }, 'warp'],
    ['fnirt', VECTOR, { intent: { code: 2007 } }, 'warp'],
    ['wmfod_norm', Array(45).fill(1), { description: MRTRIX }, 'fod'],
    ['wmfod', Array(45).fill(1), { sidecar: { ComponentAxes: 'ras' } }, 'fod'],
    ['mean_th1samples', [1], {}, 'derived'],
    ['dti_colorFA', VECTOR, {}, 'derived'],
  ])('is refused: %s (%#)', async (name, values, header, fieldType) => {
    const { file, resolvePath } = await writeField(name, values, header);
    const error = matchError('vector-field.cannot-rotate', { fieldType, file });
    await expect(transformField(file, resolvePath('out.nii'))).rejects.toThrow(error);
    await expect(transformField(file, resolvePath('out.nii'), QUARTER_TURN, false)).rejects.toThrow(
      error,
    );
    expect(readdirSync(resolvePath())).not.toContain('out.nii');
  });

  it('can still be converted', async () => {
    const { file, resolvePath } = await writeField('t1_warp', VECTOR);
    await convertScan(file, resolvePath('out.mha'));
    expect(await readCentreValues(resolvePath('out.mha'))).toEqual(VECTOR);
  });

  it.each([
    [{ ComponentAxes: 'scanner' }, 'vector-field.invalid-axes'],
    [{ ComponentAxes: 'ras', ComponentOrder: 'x y' }, 'vector-field.invalid-order'],
  ])('rejects the sidecar %j', async (sidecar, code) => {
    const { file } = await writeField('evecs', VECTOR, { sidecar });
    await expect(readScan(file)).rejects.toThrow(matchError(code));
  });
});

it.each([
  ['t1_warped', 3, {}],
  ['t1_warp', 1, {}],
  ['bold_v1', 12, {}],
  ['dti', 6, {}],
  ['dti_FA', 1, {}],
  ['dyads1_dispersion', 1, {}],
  ['echoes_v1', 3, { sidecar: { ComponentAxes: 'none' } }],
])('treats %s with %i frames as scalar', async (name, frameCount, header) => {
  const { file } = await writeField(name, Array(frameCount).fill(1), header);
  expect((await readScan(file)).components).toBeUndefined();
});

describeWith(['mrtransform'], "MRtrix's fit to the rotated diffusion run", () => {
  it('equals the rotated tensor and eigenvector', async () => {
    const directions = [
      [1, 0, 0],
      [0, 1, 0],
      [0, 0, 1],
      [0.6, 0.8, 0],
      [0, 0.6, 0.8],
      [0.8, 0, 0.6],
    ];
    const signal = ([x, y, z]) =>
      1000 * Math.exp(-0.3 - 1.4 * (0.8 * x + 0.36 * y - 0.48 * z) ** 2);
    const affine = composeAffines(createPoseTransform({ yawDeg: 9, pitchDeg: 14 }), LAS);
    const { resolvePath } = await writeField('run', [1000, ...directions.map(signal)], { affine });
    const rows = [0, 1, 2].map((axis) =>
      [0, ...directions.map((direction) => direction[axis])].join(' '),
    );
    writeFileSync(resolvePath('bvecs'), rows.join('\n'));
    writeFileSync(resolvePath('bvals'), `0${' 1000'.repeat(6)}`);
    const transform = createPoseTransform({ yawDeg: 25, rollDeg: -15 });
    await transformField(resolvePath('run.nii'), resolvePath('moved.nii'), transform);
    for (const [stem, bvec, bval] of [
      ['run', 'bvecs', 'bvals'],
      ['moved', 'moved.bvec', 'moved.bval'],
    ]) {
      const tensor = resolvePath(`${stem}_tensor.nii`);
      const table = [resolvePath(bvec), resolvePath(bval)];
      runTool('dwi2tensor', resolvePath(`${stem}.nii`), tensor, '-fslgrad', ...table);
      runTool(
        'tensor2metric',
        tensor,
        '-vector',
        resolvePath(`${stem}_vector.nii`),
        '-modulate',
        'none',
      );
    }
    for (const [kind, digits] of [
      ['tensor', 6],
      ['vector', 3],
    ]) {
      await transformField(resolvePath(`run_${kind}.nii`), resolvePath(`${kind}.nii`), transform);
      const expected = await readCentreValues(resolvePath(`moved_${kind}.nii`));
      const actual = await readCentreValues(resolvePath(`${kind}.nii`));
      const sign = Math.sign(actual[0] * expected[0]);
      expect(actual.map((value) => sign * value)).toEqual(closeTo(expected, digits));
    }
  });
});
