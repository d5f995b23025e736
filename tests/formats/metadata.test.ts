import { readFileSync, writeFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { formatDiagnostic } from '@shared/diagnostics/format';
import {
  computeDeterminant,
  composeAffines,
  createAffine,
  createPoseTransform,
  createIdentity,
} from '@shared/geometry/affine';
import { createAlignedGrid } from '../../src-main/core/reslice/aligned-grid';
import { readNrrdFile } from '../../src-main/io/nrrd/nrrd-file';
import { readScan } from '../../src-main/io/scans/read-scan';
import { writeScan } from '../../src-main/io/scans/write-scan';
import { convertScan } from '../../src-main/workflows/export/convert';
import { describeInput } from '../../src-main/workflows/discovery/info';
import { writeResampledScan } from '../../src-main/workflows/export/write-resampled-scan';
import { createTemporaryDirectory } from '../support/command';
import { describeWith } from '../support/real-data';
import { runNibabel } from './nibabel';
import { measureCornerDistanceMm, createRampVolume } from './volumes';
import { matchDiagnostic, matchError } from './matchers';

const ROTATION = createPoseTransform({ yawDeg: 20, rollDeg: 10 });

async function transformFile(input, path, resliced, transform = ROTATION) {
  const scan = await readScan(input);
  const grid = resliced ? createAlignedGrid(scan.volume, transform) : undefined;
  return (await writeResampledScan(scan, { transform, grid }, {}, { path })).warnings;
}

describeWith(['nibabel'], "NIfTI's header, as nibabel reads it,", () => {
  const VALUES = {
    intent_code: 3,
    intent_p1: 12,
    intent_name: 't',
    toffset: 500,
    cal_max: 9,
    descrip: 'Tämä',
  };
  const SLICES = { dim_info: 57, slice_code: 3, slice_end: 5, slice_duration: 30 };
  const FORMS = ['qform_code', 'sform_code', 'quatern_d', 'qoffset_x', 'srow_x', 'pixdim'];
  const pickFields = (fields, names) =>
    Object.fromEntries(names.map((name) => [name, fields[name]]));

  it('keeps the valid fields, and warns about the others', async () => {
    const resolvePath = createTemporaryDirectory();
    const inputs = {
      Nifti1Image: resolvePath('1.nii.gz'),
      Nifti2Image: resolvePath('2.nii'),
      Nifti1Pair: resolvePath('3.hdr'),
    };
    runNibabel(
      `for kind, file in given['inputs'].items():
    image = getattr(nb, kind)(np.arange(240, dtype='f4').reshape(4, 5, 6, 2), None)
    image.set_sform(np.diag([2, 2, 3, 1]), 4)
    image.set_qform([[0, -2, 0, 9], [2, 0, 0, 8], [0, 0, 3, 7], [0, 0, 0, 1]], 1)
    image.header.set_xyzt_units('mm', 'msec')
    image.header['pixdim'][4] = 2000
    for name, value in given['fields'].items():
        image.header[name] = value.encode() if isinstance(value, str) else value
    image.header.extensions += [nb.nifti1.Nifti1Extension(code, b'some text') for code in (6, 4)]
    nb.save(image, file)`,
      { inputs, fields: { ...VALUES, ...SLICES } },
    );
    const files = [];
    for (const [i, input] of Object.values(inputs).entries()) {
      const [same, header, resliced, mask] = ['a.nii', 'b.hdr', 'c.nii', 'd.nii'].map((n) =>
        resolvePath(i + n),
      );
      expect((await convertScan(input, same)).warnings).toEqual([
        matchDiagnostic('formats.forms-differ'),
      ]);
      expect(await transformFile(input, header, false)).toEqual([
        matchDiagnostic('encoding.fields-invalidated', {
          fields: [{ type: 'qform' }, { type: 'nifti-extension', code: 4 }],
        }),
      ]);
      expect(formatDiagnostic((await transformFile(input, resliced, true))[0])).toMatch(
        /the slice timing; the encoding axes/,
      );
      const source = await readScan(input);
      await writeScan(mask, { ...source.volume, data: new Uint8Array(120) }, { source });
      files.push([input, same, header, resliced, mask]);
    }
    const seen = runNibabel(
      `def fields(file):
    header = nb.load(file).header
    plain = {name: header[name].tolist() for name in header}
    plain = {k: v.decode('utf8', 'ignore') if isinstance(v, bytes) else v for k, v in plain.items()}
    plain.update(scl_slope=0, scl_inter=0)
    return dict(plain, extensions=[[e.get_code(), e.get_content().decode()] for e in header.extensions])
result = [[fields(file) for file in row] for row in given]`,
      files,
    );
    for (const [input, same, header, resliced, mask] of seen) {
      const always = { ...VALUES, xyzt_units: 18 };
      expect(same).toMatchObject({
        ...always,
        ...SLICES,
        ...pickFields(input, [...FORMS, 'extensions']),
      });
      expect(header).toMatchObject({ ...always, ...SLICES, extensions: [[6, 'some text']] });
      expect(resliced).toMatchObject({ ...always, dim_info: 0, slice_code: 0, sform_code: 2 });
      expect(resliced.pixdim[4]).toBe(2000);
      expect(mask).toMatchObject({
        ...pickFields(input, FORMS),
        intent_code: 0,
        cal_max: 0,
        extensions: [],
      });
    }
    const { warnings } = await convertScan(inputs.Nifti1Image, resolvePath('out.nrrd'));
    expect(formatDiagnostic(warnings[1])).toMatch(
      /in NRRD: the intent \(code 3\); the time offset; the slice timing/,
    );
    expect((await readScan(resolvePath('out.nrrd'))).description).toBe(VALUES.descrip);
  });
});

it("never copies a scan's forms onto an affine that a program has replaced", async () => {
  const resolvePath = createTemporaryDirectory();
  await writeScan(resolvePath('in.nii'), createRampVolume());
  const volume = createRampVolume(1, composeAffines(ROTATION, createRampVolume().affine));
  const source = { ...(await readScan(resolvePath('in.nii'))), volume };
  await writeScan(resolvePath('out.nii'), volume, { source, sidecars: true });
  expect(
    measureCornerDistanceMm(volume, (await readScan(resolvePath('out.nii'))).volume.affine),
  ).toBeLessThan(1e-4);
});

function writeTextNrrd(file, sizes, fields, values) {
  const directions = `${sizes.length > 3 ? 'none ' : ''}(2,0,0) (0,2,0) (0,0,2)`;
  const header = `NRRD0004\ndimension: ${sizes.length}\nsizes: ${sizes.join(' ')}\nspace: LPS\nspace directions: ${directions}\nencoding: text\n`;
  const count = sizes.reduce((a, b) => a * b);
  const data = Array.from({ length: count }, (_, i) => values[i % values.length]);
  writeFileSync(file, `${header}${fields}\n\n${data.join(' ')}`);
  return file;
}

describe("NRRD's header", () => {
  const SEGMENTS = [
    'type: uchar\nkinds: list domain domain domain\nsample units: "none"',
    'Segment0_Name:=Left kidney\nSegment0_Extent:=1 2 1 2 1 2\nITK_original_spacing:=2 2 2',
    'Segmentation_ConversionParameters:=Smoothing factor|0.5|a&Reference image geometry|1;0;|b&',
  ].join('\n');

  it("keeps Slicer's segments, with extents that fit the new grid", async () => {
    const resolvePath = createTemporaryDirectory();
    const input = writeTextNrrd(
      resolvePath('in.seg.nrrd'),
      [2, 4, 4, 4],
      SEGMENTS,
      [0, 1, 1, 0, 1],
    );
    expect((await readScan(input)).kind).toBe('labels');
    await convertScan(input, resolvePath('same.nrrd'));
    const before = await readNrrdFile(input);
    const same = await readNrrdFile(resolvePath('same.nrrd'));
    expect([same.custom, same.sizes, same.data]).toEqual([
      before.custom,
      before.sizes,
      before.data,
    ]);
    expect(same.fields.get('sampleunits')).toBe('"none"');

    expect(await transformFile(input, resolvePath('out.nrrd'), true)).toEqual([
      matchDiagnostic('encoding.fields-invalidated', {
        fields: [{ type: 'key', name: 'ITK_original_spacing' }],
      }),
    ]);
    const { custom, sizes } = await readNrrdFile(resolvePath('out.nrrd'));
    const extent = sizes.slice(1).flatMap((size) => [0, size - 1]);
    expect(custom.get('Segment0_Name')).toBe('Left kidney');
    expect(custom.get('Segment0_Extent')).toBe(extent.join(' '));
    expect(custom.get('Segmentation_ConversionParameters')).toContain(`;${extent.join(';')};|b&`);
    expect(
      formatDiagnostic((await convertScan(input, resolvePath('out.nii'))).warnings[0]),
    ).toMatch(/segments' names/);
  });

  it('rotates the measurement frame of fields that it does not parse', async () => {
    const resolvePath = createTemporaryDirectory();
    const fields = 'type: short\nDWMRI_b-value:=1000\nDWMRI_B-matrix_0000:=1 0 0 0 0 0';
    await transformFile(
      writeTextNrrd(resolvePath('in.nrrd'), [2, 2, 2, 2], fields, [1]),
      resolvePath('out.nrrd'),
      false,
      createPoseTransform({ yawDeg: 90 }),
    );
    const frame = (await readNrrdFile(resolvePath('out.nrrd'))).fields.get('measurementframe');
    expect(frame.match(/[-\d.e]+/g).map((n) => Math.round(n) + 0)).toEqual([
      0, 1, 0, -1, 0, 0, 0, 0, 1,
    ]);
  });

  it('keeps the time step in any unit, and warns about a kind that NIfTI lacks', async () => {
    const resolvePath = createTemporaryDirectory();
    const formatKinds = (first) => `type: uchar\nkinds: ${first} domain domain domain`;
    const timing = `${formatKinds('time')}\nspacings: 1500 nan nan nan\nunits: "ms" "" "" ""`;
    await convertScan(
      writeTextNrrd(resolvePath('in.nrrd'), [3, 2, 2, 2], timing, [1]),
      resolvePath('out.nrrd'),
    );
    expect((await readScan(resolvePath('out.nrrd'))).secondsPerFrame).toBe(1.5);
    const colours = writeTextNrrd(
      resolvePath('rgb.nrrd'),
      [3, 2, 2, 2],
      formatKinds('RGB-color'),
      [1],
    );
    expect(
      formatDiagnostic((await convertScan(colours, resolvePath('out.nii'))).warnings[0]),
    ).toMatch(/kind, RGB-color/);
  });

  it('reads the last bytes of gzipped data for a byte skip of -1', async () => {
    const resolvePath = createTemporaryDirectory();
    await writeScan(resolvePath('a.nhdr'), createRampVolume());
    writeFileSync(
      resolvePath('a.raw'),
      gzipSync(Buffer.concat([Buffer.alloc(352, 7), readFileSync(resolvePath('a.raw'))])),
    );
    writeFileSync(
      resolvePath('a.nhdr'),
      readFileSync(resolvePath('a.nhdr'), 'utf8').replace(': raw', ': gzip\nbyte skip: -1'),
    );
    expect((await readScan(resolvePath('a.nhdr'))).volume.data).toEqual(createRampVolume().data);
  });
});

describe('vectors and tensors', () => {
  const QUARTER_TURN = createPoseTransform({ yawDeg: 90 });
  const MIRROR = createAffine([-1, 0, 0], [0, 1, 0], [0, 0, 1]);
  const field = (resolvePath, kind, values, extraOptions = '') =>
    writeTextNrrd(
      resolvePath('in.nrrd'),
      [values.length, 5, 5, 5],
      `type: float\nkinds: ${kind} domain domain domain${extraOptions}`,
      values,
    );

  /** The components at the middle voxel, as the file stores them. */
  async function readCentreComponents(file) {
    const { volume } = await readScan(file);
    const size = volume.shape.reduce((a, b) => a * b);
    const values = volume.data.filter((_, i) => i % size === Math.floor(size / 2));
    return [...values].map((value) => Number(value.toFixed(4)) + 0);
  }

  it.each([
    ['resliced', true, QUARTER_TURN, [-2, 1, 3]],
    ['with the header alone', false, QUARTER_TURN, [-2, 1, 3]],
    ['in a mirror', true, MIRROR, [-1, 2, 3]],
  ])(
    "vectors are transformed %s, and converted to each format's axes",
    async (_, resliced, transform, lps) => {
      const resolvePath = createTemporaryDirectory();
      await convertScan(field(resolvePath, 'vector', [1, 2, 3]), resolvePath('in.nii'));
      expect(await readCentreComponents(resolvePath('in.nii'))).toEqual([-1, -2, 3]);
      expect((await readScan(resolvePath('in.nii'))).nifti.values.intent_code).toBe(1006);
      for (const from of ['nrrd', 'nii']) {
        for (const [to, sign] of Object.entries({ nrrd: 1, mha: 1, nii: -1 })) {
          const output = resolvePath(`${from}.${to}`);
          expect(
            await transformFile(resolvePath(`in.${from}`), output, resliced, transform),
          ).toEqual(
            computeDeterminant(transform) < 0 ? [matchDiagnostic('resample.output-mirrored')] : [],
          );
          expect(await readCentreComponents(output)).toEqual([
            sign * lps[0],
            sign * lps[1],
            lps[2],
          ]);
          expect((await readScan(output)).kind).toBe('vectors');
        }
      }
      expect((await readNrrdFile(resolvePath('nii.nrrd'))).fields.get('kinds')).toMatch(/^vector/);
    },
  );

  it('are read through the measurement frame', async () => {
    const resolvePath = createTemporaryDirectory();
    const frame = '\nmeasurement frame: (0,1,0) (-1,0,0) (0,0,1)';
    await transformFile(
      field(resolvePath, '3-vector', [1, 2, 3], frame),
      resolvePath('out.nrrd'),
      true,
      MIRROR,
    );
    expect(await readCentreComponents(resolvePath('out.nrrd'))).toEqual([2, 1, 3]);
  });

  it("tensors are rotated, and converted to NIfTI's order along the voxel axes", async () => {
    const resolvePath = createTemporaryDirectory();
    const input = field(resolvePath, '3D-masked-symmetric-matrix', [1, 11, 12, 13, 22, 23, 33]);
    await transformFile(input, resolvePath('out.nrrd'), false, QUARTER_TURN);
    expect(await readCentreComponents(resolvePath('out.nrrd'))).toEqual([
      1, 22, -12, -23, 11, 13, 33,
    ]);
    await convertScan(input, resolvePath('in.nii'));
    expect(await readCentreComponents(resolvePath('in.nii'))).toEqual([11, 12, 22, 13, 23, 33]);
    const warnings = await transformFile(
      resolvePath('in.nii'),
      resolvePath('ras.nii'),
      true,
      createIdentity(),
    );
    expect(await readCentreComponents(resolvePath('ras.nii'))).toEqual([11, 12, 22, -13, -23, 33]);
    expect(warnings).toEqual([
      matchDiagnostic('vector-field.axes-assumed', { convention: 'ants-tensor' }),
    ]);
  });

  it('are refused as DICOM', async () => {
    const resolvePath = createTemporaryDirectory();
    const writing = convertScan(field(resolvePath, 'vector', [1, 2, 3]), resolvePath('series'), {
      format: 'dicom',
    });
    await expect(writing).rejects.toThrow(matchError('vector-field.dicom-output'));
  });
});

it.each([
  ['sub-1_part-phase_bold', {}, 'phase'],
  ['sub-1_phasediff', {}, 'phase'],
  ['gre_e2_ph', {}, 'phase'],
  ['gre', { ImageType: ['ORIGINAL', 'PRIMARY', 'P', 'ND'] }, 'phase'],
  ['gre_ph', { ImageType: ['ORIGINAL', 'PRIMARY', 'M'] }, 'intensities'],
  ['sub-1_dseg', {}, 'labels'],
  ['many_values_mask', {}, 'intensities'],
])('%s with the sidecar %j holds %s', async (name, fields, kind) => {
  const resolvePath = createTemporaryDirectory();
  await writeScan(resolvePath(`${name}.nii`), createRampVolume());
  writeFileSync(resolvePath(`${name}.json`), JSON.stringify({ Modality: 'MR', ...fields }));
  expect(await readScan(resolvePath(`${name}.nii`))).toMatchObject({ kind, modality: 'MR' });
});

it.each([
  ['0 1 0\n0 0 1\n0 0 0', []],
  ['0 0 0\n0 0 0\n0 0 0', [matchDiagnostic('sidecars.directions-all-zero')]],
  [
    '0 1 0\n0 0 0\n0 0 0',
    [matchDiagnostic('sidecars.trace-frames', { frameNumbers: [3], frameCount: 3 })],
  ],
])('the directions %j give the expected warnings', async (bvec, expected) => {
  const resolvePath = createTemporaryDirectory();
  await writeScan(resolvePath('in.nii'), createRampVolume(3));
  writeFileSync(resolvePath('in.bvec'), bvec);
  writeFileSync(resolvePath('in.bval'), '5 1000 1000');
  expect((await convertScan(resolvePath('in.nii'), resolvePath('out.nrrd'))).warnings).toEqual(
    expected,
  );
  expect((await describeInput(resolvePath('in.nii'))).warnings).toEqual(expected);
});

it.each([
  [-1, 'labels'],
  [-2, 'labels'],
  [-100, 'labels'],
  [-1000, 'intensities'],
])('regions on a background of %i are %s', async (background, kind) => {
  const file = createTemporaryDirectory()('regions.nii');
  const { shape, affine, data } = createRampVolume();
  const regions = Int16Array.from(
    data,
    (_, resolvePath) => [background, 3, 40][Math.floor(resolvePath / 50) % 3],
  );
  await writeScan(file, { shape, affine, data: regions });
  expect((await readScan(file)).kind).toBe(kind);
});
