import { mkdirSync, readFileSync, readdirSync, writeFileSync } from 'node:fs';
import { deflateSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { formatDiagnostic } from '@shared/diagnostics/format';
import { composeAffines, createAffine, createPoseTransform } from '@shared/geometry/affine';
import { readScan } from '../../src-main/io/scans/read-scan';
import { readDeclaredSize } from '../../src-main/io/scans/scan-size';
import { writeScan } from '../../src-main/io/scans/write-scan';
import { convertScan } from '../../src-main/workflows/export/convert';
import { runMidplane, createTemporaryDirectory } from '../support/command';
import { describeWith } from '../support/real-data';
import { createSmallHeadFactory } from '../support/small-heads';
import { runNibabel, runTool } from './nibabel';
import { measureCornerDistanceMm, createRampVolume } from './volumes';
import { matchDiagnostic } from './matchers';

const ORDERS = ['012', '021', '102', '120', '201', '210'];
const OBLIQUE = createPoseTransform({ yawDeg: 12, rollDeg: -7, pitchDeg: 20 });

/** Every order and sign of the axes, and every other one oblique. */
const GRIDS = ORDERS.flatMap((order, turn) =>
  Array.from({ length: 8 }, (_, signs) => {
    const [x, y, z] = [1.5, 2, 3].map((size, axis) =>
      [0, 1, 2].map((i) => (i === +order[axis] ? size * (signs & (1 << axis) ? -1 : 1) : 0)),
    );
    const upright = createAffine(x, y, z, [-10, 20, 35]);
    return createRampVolume(1, (turn + signs) % 2 ? composeAffines(OBLIQUE, upright) : upright);
  }),
);
const SHEARED = createRampVolume(1, createAffine([-2, 0, 0], [0, 2, 0], [0, 1, 3], [5, 6, 7]));

async function expectFileEquals(file, volume) {
  const scan = await readScan(file);
  expect([scan.volume.shape, scan.orientationKnown, scan.warnings]).toEqual([
    volume.shape,
    true,
    [],
  ]);
  expect([...scan.volume.data]).toEqual([...volume.data]);
  expect(measureCornerDistanceMm(volume, scan.volume.affine), file).toBeLessThan(1e-3);
}

describeWith(['nibabel'], 'MGH and nibabel', () => {
  it('agree in both directions for all 48 axis orders, oblique and sheared grids, and frames', async () => {
    const resolvePath = createTemporaryDirectory();
    const volumes = [...GRIDS, SHEARED, createRampVolume(3)];
    const cases = volumes.map(({ affine, data }, i) => {
      const extension = i % 2 ? 'mgz' : 'mgh';
      return {
        affine,
        data: [...data],
        ownOutput: resolvePath(`a${i}.${extension}`),
        referenceOutput: resolvePath(`b${i}.${extension}`),
      };
    });
    for (const [i, { ownOutput }] of cases.entries()) await writeScan(ownOutput, volumes[i]);
    const seen = runNibabel(
      `result = []
for case in given:
    image = nb.load(case['ownOutput'])
    result.append([image.affine.tolist(), image.get_fdata().ravel('F').tolist()])
    data = np.squeeze(np.array(case['data'], 'int16').reshape((4, 5, 6, -1), order='F'))
    nb.save(nb.MGHImage(data, np.array(case['affine'])), case['referenceOutput'])`,
      cases,
    );
    for (const [i, [affine, values]] of seen.entries()) {
      expect(measureCornerDistanceMm(volumes[i], affine)).toBeLessThan(1e-3);
      expect(values).toEqual(cases[i].data);
      await expectFileEquals(cases[i].referenceOutput, volumes[i]);
    }
  });
});

describeWith(['plastimatch'], 'MetaImage and plastimatch', () => {
  // Each grid starts plastimatch twice, so only a long run checks all 48. These cover every order.
  const all = process.env.MIDPLANE_PROPERTY_RUNS !== undefined;
  it('agree in both directions on voxel positions', async () => {
    const resolvePath = createTemporaryDirectory();
    for (const [i, volume] of GRIDS.entries()) {
      if (!all && i % 7 !== 0) continue;
      const extension = i % 2 ? 'mha' : 'mhd';
      for (const [from, to] of [
        [resolvePath(`a${i}.${extension}`), resolvePath(`a${i}.nii`)],
        [resolvePath(`b${i}.nii`), resolvePath(`b${i}.${extension}`)],
      ]) {
        await writeScan(from, volume);
        runTool('plastimatch', 'convert', '--input', from, '--output-img', to);
        await expectFileEquals(to, volume);
      }
    }
  });
});

describe('MGH', () => {
  const encodeIntegers = (...values) => Buffer.from(Int32Array.from(values).buffer).swap32();
  const encodeTag = (code, text) =>
    Buffer.concat([encodeIntegers(code, 0, text.length), Buffer.from(text)]);
  const encodeString = (text) => Buffer.concat([encodeIntegers(text.length), Buffer.from(text)]);
  const TABLE = Buffer.concat([
    encodeIntegers(1, -2, 18),
    encodeString('lut\0'),
    encodeIntegers(1, 17),
    encodeString('Hippocampus\0'),
    encodeIntegers(1, 2, 3, 0),
  ]);

  async function writeTaggedMgh() {
    const resolvePath = createTemporaryDirectory();
    await writeScan(resolvePath('in.mgh'), createRampVolume());
    const sequence = Buffer.from(Float32Array.of(2300, 0.15, 3, 900, 18).buffer).swap32();
    const tags = [encodeTag(31, 'talairach.xfm\0'), TABLE, encodeTag(3, 'mri_convert a b\0')];
    const voxels = readFileSync(resolvePath('in.mgh')).subarray(0, -20);
    writeFileSync(resolvePath('in.mgh'), Buffer.concat([voxels, sequence, ...tags]));
    return { resolvePath, source: await readScan(resolvePath('in.mgh')) };
  }

  it('keeps its tags byte for byte, and treats a scan with a colour table as labels', async () => {
    const { resolvePath, source } = await writeTaggedMgh();
    expect(source.kind).toBe('labels');
    expect((await convertScan(resolvePath('in.mgh'), resolvePath('out.mgh'))).warnings).toEqual([]);
    const readFooter = (name) => readFileSync(resolvePath(name)).subarray(284);
    expect(readFooter('out.mgh')).toEqual(readFooter('in.mgh'));
    const { warnings } = await convertScan(resolvePath('in.mgh'), resolvePath('out.nii'));
    expect(formatDiagnostic(warnings[0])).toMatch(
      /in NIfTI: the sequence timing; .*Talairach.*; the colour table/,
    );
  });

  it('drops the Talairach link of a transformed scan, with a warning', async () => {
    const { resolvePath, source } = await writeTaggedMgh();
    const volume = createRampVolume(1, composeAffines(OBLIQUE, source.volume.affine));
    const options = { source, sidecars: true, outputFromSource: OBLIQUE };
    const { warnings } = await writeScan(resolvePath('out.mgz'), volume, options);
    expect(warnings).toEqual([
      matchDiagnostic('encoding.fields-invalidated', { fields: [{ type: 'mgh-tag', code: 31 }] }),
    ]);
    const { mgh } = await readScan(resolvePath('out.mgz'));
    expect([mgh.sequence[0], mgh.tags.map(({ code }) => code)]).toEqual([2300, [1, 3]]);
  });

  it.each([
    [Int8Array.of(-5, 100), Int16Array, 0],
    [Uint16Array.of(1, 40000), Int32Array, 0],
    [Float64Array.of(0.5, NaN), Float32Array, 0],
    [Uint32Array.of(1, 2 ** 32 - 1), Float32Array, 1],
  ])('widens %o, and warns if it must round', async (data, type, warned) => {
    const file = createTemporaryDirectory()('a.mgz');
    const { warnings } = await writeScan(file, { ...createRampVolume(), shape: [1, 1, 2], data });
    expect((await readScan(file)).volume.data).toEqual(type.from(data));
    expect(warnings.length).toBe(warned);
  });

  it('has unknown orientation when its directions are marked as not valid', async () => {
    const file = createTemporaryDirectory()('a.mgh');
    await writeScan(file, createRampVolume());
    writeFileSync(file, readFileSync(file).fill(0, 28, 30));
    expect((await readScan(file)).orientationKnown).toBe(false);
  });
});

describe('MetaImage', () => {
  const VALUES = [1, -2, 3, 400, 5, 6, 7, 8];
  const RAW = Buffer.from(Int16Array.from(VALUES).buffer);
  const MATRIX_FIELD = 'TransformMatrix = 1 0 0 0 1 0 0 0 1\n';

  function read(fields, files = {}) {
    const resolvePath = createTemporaryDirectory();
    for (const [name, bytes] of Object.entries(files)) writeFileSync(resolvePath(name), bytes);
    const header = `NDims = 3\nDimSize = 2 2 2\nElementSpacing = 1 2 3\nElementType = MET_SHORT\n${fields}\n`;
    writeFileSync(resolvePath('a.mhd'), `\uFEFF${header.replaceAll('\n', '\r\n')}`);
    return readScan(resolvePath('a.mhd'));
  }

  it.each([
    ['ElementDataFile = my scan.raw', { 'my scan.raw': RAW }],
    ['CompressedData = True\nElementDataFile = a.zraw', { 'a.zraw': deflateSync(RAW) }],
    ['ElementByteOrderMSB = true\nElementDataFile = b', { b: Buffer.from(RAW).swap16() }],
    ['HeaderSize = -1\nElementDataFile = b', { b: Buffer.concat([Buffer.from('abc'), RAW]) }],
    ['ElementDataFile = LIST 2D\ns1\ns2', { s1: RAW.subarray(0, 8), s2: RAW.subarray(8) }],
    ['ElementDataFile = s%d 1 2 1', { s1: RAW.subarray(0, 8), s2: RAW.subarray(8) }],
  ])('reads %j, as Windows saves it', async (fields, files) => {
    const { volume, warnings } = await read(MATRIX_FIELD + fields, files);
    expect([[...volume.data], volume.affine[1][1], warnings]).toEqual([VALUES, -2, []]);
  });

  it('flags the orientation if the matrix is missing or AnatomicalOrientation contradicts it', async () => {
    expect((await read('ElementDataFile = b', { b: RAW })).orientationKnown).toBe(false);
    const lettered = await read(`${MATRIX_FIELD}AnatomicalOrientation = LAI\nElementDataFile = b`, {
      b: RAW,
    });
    expect([lettered.mirroredHeader, lettered.warnings.length]).toEqual([true, 1]);
  });
});

it.each(['mgz', 'mha'])(
  'detects a .%s from its content, and reads its size from its header',
  async (extension) => {
    const resolvePath = createTemporaryDirectory();
    await writeScan(resolvePath(`a.${extension}`), createRampVolume(2));
    expect(await readDeclaredSize(resolvePath(`a.${extension}`))).toMatchObject({
      shape: [4, 5, 6],
      frames: 2,
    });
    writeFileSync(resolvePath('misnamed.nii.gz'), readFileSync(resolvePath(`a.${extension}`)));
    await expectFileEquals(resolvePath('misnamed.nii.gz'), createRampVolume(2));
  },
);

it('batch finds both formats, and writes the requested one', async () => {
  const resolvePath = createTemporaryDirectory();
  const head = (await createSmallHeadFactory())();
  mkdirSync(resolvePath('in'));
  for (const name of ['a.mgh', 'b.mhd']) await writeScan(resolvePath('in', name), head);
  const run = runMidplane('batch', resolvePath('in'), '-o', resolvePath('out'), '--format', 'mgh');
  expect(run.status, run.stderr).toBe(0);
  expect(readdirSync(resolvePath('out')).filter((name) => /\.mg[hz]$/.test(name))).toEqual([
    'a.mgh',
    'b.mgz',
  ]);
});
