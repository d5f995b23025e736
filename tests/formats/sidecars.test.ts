import { existsSync, readFileSync, readdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { composeAffines, createAffine, createPoseTransform } from '@shared/geometry/affine';
import { readScan } from '../../src-main/io/scans/read-scan';
import { writeScan } from '../../src-main/io/scans/write-scan';
import { convertScan } from '../../src-main/workflows/export/convert';
import { reorient } from '../../src-main/workflows/study/reorient';
import { createTemporaryDirectory } from '../support/command';
import { createRampVolume } from './volumes';
import { matchDiagnostic, matchError } from './matchers';

const RAS = createAffine([2, 0, 0], [0, 2, 0], [0, 0, 2]);
const LAS = createAffine([-2, 0, 0], [0, 2, 0], [0, 0, 2]);
const BVEC = '0 1 0 0.6\n0 0 1 0\n0 0 0 0.8\n';
const FIELDS = { EchoTime: 0.09, PhaseEncodingDirection: 'j-', SliceTiming: [0, 1] };

async function writeDiffusionScan(affine = LAS, bvec = BVEC) {
  const resolvePath = createTemporaryDirectory();
  await writeScan(resolvePath('in.nii'), createRampVolume(4, affine));
  writeFileSync(resolvePath('in.bvec'), bvec);
  writeFileSync(resolvePath('in.bval'), '0 1000 1000 2500\n');
  writeFileSync(resolvePath('in.json'), JSON.stringify(FIELDS));
  const text = (name: string) => readFileSync(resolvePath(name), 'utf8');
  return { resolvePath, text, source: await readScan(resolvePath('in.nii')) };
}

describe('sidecars', () => {
  it('are rotated when the voxels are resliced', async () => {
    const { resolvePath, text, source } = await writeDiffusionScan();
    const outputFromSource = createPoseTransform({ yawDeg: 90 });
    await writeScan(resolvePath('out.nii'), source.volume, {
      source,
      sidecars: true,
      outputFromSource,
    });
    // Left turns to posterior, and anterior to left.
    expect(text('out.bvec')).toBe('0 0 1 0\n0 -1 0 -0.6\n0 0 0 0.8\n');
    expect(text('out.bval')).toBe(text('in.bval'));
    expect(JSON.parse(text('out.json'))).toEqual({ EchoTime: 0.09, PhaseEncodingDirection: 'i-' });
  });

  it('are unchanged when only the header is rotated', async () => {
    const { resolvePath, text, source } = await writeDiffusionScan();
    const outputFromSource = createPoseTransform({ yawDeg: 20, rollDeg: 10 });
    const volume = createRampVolume(4, composeAffines(outputFromSource, LAS));
    await writeScan(resolvePath('out.nii'), volume, { source, sidecars: true, outputFromSource });
    expect(text('out.bvec')).toBe(BVEC);
    expect(JSON.parse(text('out.json'))).toEqual(FIELDS);
  });

  it("follow FSL's rule that reversing the first axis leaves a .bvec unchanged", async () => {
    const { resolvePath, text, source } = await writeDiffusionScan();
    await writeScan(resolvePath('out.nii'), createRampVolume(4, RAS), { source, sidecars: true });
    expect(text('out.bvec')).toBe(BVEC);
  });

  it('survive a round trip through an NRRD header', async () => {
    const columns = '\uFEFFnan nan nan\r\n1,0,0\r\n0\t1\t0\r\n0.6 0 0.8';
    const { resolvePath, text } = await writeDiffusionScan(createRampVolume().affine, columns);
    await convertScan(resolvePath('in.nii'), resolvePath('middle.nrrd'));
    expect(existsSync(resolvePath('middle.bvec'))).toBe(false);
    await convertScan(resolvePath('middle.nrrd'), resolvePath('out.nii.gz'));
    expect([text('out.bvec'), text('out.bval')]).toEqual([BVEC, text('in.bval')]);
    expect(JSON.parse(text('out.json'))).toEqual(FIELDS);
  });

  it('are shared by a conversion under the same stem, and never replaced', async () => {
    const { resolvePath, text, source } = await writeDiffusionScan();
    expect((await convertScan(resolvePath('in.nii'), resolvePath('in.nii.gz'))).files).toEqual([
      resolvePath('in.nii.gz'),
    ]);
    const options = {
      source,
      sidecars: true,
      force: true,
      outputFromSource: createPoseTransform({ yawDeg: 5 }),
    };
    await expect(writeScan(resolvePath('in.nii.gz'), source.volume, options)).rejects.toThrow(
      matchError('output.replaces-input'),
    );
    expect(text('in.bvec')).toBe(BVEC);
  });

  it('are not replaced by a report, though an earlier report of that name is', async () => {
    const { resolvePath, text } = await writeDiffusionScan();
    writeFileSync(resolvePath('typed.json'), '{"yaw": 3, "roll": 0}');
    const options = {
      plane: resolvePath('typed.json'),
      report: resolvePath('in.json'),
      force: true,
    };
    await expect(reorient(resolvePath('in.nii'), undefined, options)).rejects.toThrow(
      matchError('output.replaces-input'),
    );
    expect(JSON.parse(text('in.json'))).toEqual(FIELDS);
    rmSync(resolvePath('in.json'));
    for (const pitch of [1, 2])
      await reorient(resolvePath('in.nii'), undefined, {
        ...options,
        pitch,
      });
    expect(JSON.parse(text('in.json')).pitchDeg).toBe(2);
  });

  it('are skipped if a report has the same name', async () => {
    const { resolvePath, source } = await writeDiffusionScan();
    const options = { source, sidecars: true, otherOutputs: [resolvePath('out.json')] };
    const { warnings } = await writeScan(resolvePath('out.nii'), source.volume, options);
    expect(warnings[0]).toEqual(matchDiagnostic('sidecars.name-taken'));
    expect(existsSync(resolvePath('out.json'))).toBe(false);
  });

  it('prevent all output if the gradient count differs from the frame count', async () => {
    const { resolvePath } = await writeDiffusionScan(LAS, '0 1\n0 0\n0 0\n');
    await expect(convertScan(resolvePath('in.nii'), resolvePath('out.nii'))).rejects.toThrow(
      matchError('sidecars.gradient-count', { frameCount: 4 }),
    );
    expect(readdirSync(resolvePath()).filter((name) => !name.startsWith('in.'))).toEqual([]);
  });
});

describe('a gradient table with another name', () => {
  const outputFromSource = createPoseTransform({ yawDeg: 90 });

  it.each([
    ['bvecs', 'bvals'],
    ['in.eddy_rotated_bvecs', 'bvals'],
    ['in_bvec.txt', 'in_bval.txt'],
  ])('is rotated if it is named %s', async (bvecName, bvalName) => {
    const { resolvePath, text, source } = await writeDiffusionScan();
    renameSync(resolvePath('in.bvec'), resolvePath(bvecName));
    renameSync(resolvePath('in.bval'), resolvePath(bvalName));
    await writeScan(resolvePath('out.nii'), source.volume, {
      source,
      sidecars: true,
      outputFromSource,
    });
    expect(text('out.bvec')).toBe('0 0 1 0\n0 -1 0 -0.6\n0 0 0 0.8\n');
    expect(text('out.bval')).toBe(text(bvalName));
  });

  it('is ignored by a scan with another number of frames', async () => {
    const resolvePath = createTemporaryDirectory();
    await writeScan(resolvePath('in.nii'), createRampVolume(5));
    writeFileSync(resolvePath('bvecs'), BVEC);
    const { files } = await convertScan(resolvePath('in.nii'), resolvePath('out.nii'));
    expect(files).toEqual([resolvePath('out.nii')]);
  });

  it.each([
    ['raw.bvec', '1 0 0\n'],
    ['in.b', '1 0 0 1000\n'],
  ])('gets a warning if %s matches the frames but cannot be used', async (tableName, row) => {
    const resolvePath = createTemporaryDirectory();
    await writeScan(resolvePath('in.nii'), createRampVolume(7));
    writeFileSync(resolvePath(tableName), row.repeat(7));
    const source = await readScan(resolvePath('in.nii'));
    const { warnings } = await writeScan(resolvePath('out.nii'), source.volume, {
      source,
      sidecars: true,
      outputFromSource,
    });
    expect(warnings).toEqual([matchDiagnostic('sidecars.gradient-table-ignored', { tableName })]);
  });
});

it("copies a segmentation's label table byte for byte", async () => {
  const resolvePath = createTemporaryDirectory();
  const table = Buffer.from('index\tname\r\n1\tL\xe4sion\r\n', 'latin1');
  await writeScan(resolvePath('sub-1_dseg.nii'), createRampVolume());
  writeFileSync(resolvePath('sub-1_dseg.tsv'), table);
  await convertScan(resolvePath('sub-1_dseg.nii'), resolvePath('sub-1_desc-x_dseg.nii'));
  expect(readFileSync(resolvePath('sub-1_desc-x_dseg.tsv'))).toEqual(table);
});

describe('a JSON sidecar', () => {
  async function convertWithSidecar(content: string | Buffer) {
    const { resolvePath } = await writeDiffusionScan();
    writeFileSync(resolvePath('in.json'), content);
    return convertScan(resolvePath('in.nii'), resolvePath('out.nii'));
  }

  it('is rejected if it is nested too deeply', () =>
    expect(
      convertWithSidecar(`{"ImageType": ${'['.repeat(1e5)}${']'.repeat(1e5)}}`),
    ).rejects.toThrow(matchError('file.json-too-deep')));

  it.each([
    [JSON.stringify({ Note: `"${'['.repeat(200)}` }), []],
    ['{"EchoTime": 1,}', ['sidecars.invalid-json']],
    [Buffer.from('{"Units": "\xb5s"}', 'latin1'), ['sidecars.invalid-encoding']],
  ])('gets a warning only if it cannot be copied exactly (%#)', async (content, codes) => {
    expect((await convertWithSidecar(content)).warnings.map(({ code }) => code)).toEqual(codes);
  });
});
