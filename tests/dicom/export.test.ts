import { readFileSync, readdirSync } from 'node:fs';
import path from 'node:path';
import * as fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { CancelledError } from '@shared/errors';
import { getColumn, createAffine, createPoseTransform } from '@shared/geometry/affine';
import { getGridCentre, getSpacingMm } from '@shared/geometry/grid';
import { getSignedDistance } from '@shared/geometry/plane';
import { getVectorAngleDeg, scale } from '@shared/geometry/vector';
import { ORIENTATIONS } from '@shared/scans/series';
import { createSampler } from '../../src-main/core/volume/sampler';
import { toImage, type Volume } from '../../src-main/core/volume/volume';
import { readScan } from '../../src-main/io/scans/read-scan';
import { writeScan } from '../../src-main/io/scans/write-scan';
import { writeAligned } from '../support/write-aligned';
import { volumeArbitrary, createRampVolume } from '../formats/volumes';
import { runMidplane, createTemporaryDirectory } from '../support/command';
import { describeWith } from '../support/real-data';
import { catchDiagnostic, getCodes } from '../support/diagnostics';
import type { Tags } from './dicom-bytes';
import { PLANE, exportVolume, readExportHeader } from './exports';
import { getValidatorErrors } from './external-tools';
import {
  compareVolumes,
  createEnhancedImage,
  createUniformDepths,
  createRepeatedSlices,
  createSlices,
  writeDicomDirectory,
  getExpectedValue,
} from './series';

async function exportAligned(images: Tags[], options = {}) {
  const source = await readScan(writeDicomDirectory(images));
  const directory = createTemporaryDirectory()('export');
  await writeAligned(
    source,
    { plane: PLANE },
    {},
    { path: directory, encoding: { format: 'dicom', ...options } },
  );
  return { directory, reread: await readScan(directory) };
}

it('writes any volume so that it reads back at the same positions', async () => {
  const square = volumeArbitrary.filter(({ shape, affine }) => {
    const skewDeg = Math.abs(getVectorAngleDeg(getColumn(affine, 1), getColumn(affine, 2)) - 90);
    return Math.min(...shape) > 1 && skewDeg < 1e-6;
  });
  const roundTrip = fc.asyncProperty(
    square,
    fc.constantFrom(...ORIENTATIONS),
    async (volume, orientation) => {
      const data = volume.data.map((value, index) =>
        Math.abs(value) < 30_000 ? Math.round(value) : index,
      );
      const { reread } = await exportVolume({ ...volume, data }, { orientation });
      const { value, voxels } = compareVolumes(reread.volume, { ...volume, data });
      expect(value).toBe(0);
      expect(voxels).toBeLessThan(1e-4);
    },
  );
  await fc.assert(roundTrip, { seed: 5, numRuns: 40 });
});

describe.each([
  ['axial', 0, [0, -1, 0]],
  ['coronal', 0, [0, 0, -1]],
  ['sagittal', 2, [0, 0, -1]],
] as const)('straightened %s slices', (orientation, sideways, down) => {
  it.each([undefined, 4])(
    'are perpendicular or parallel to the plane, in the scanner coordinates (slabs: %s)',
    async (thicknessMm) => {
      const { volume } = (
        await exportAligned(createSlices({ depths: createUniformDepths(12) }), {
          orientation,
          thicknessMm,
        })
      ).reread;
      const right = scale(getColumn(volume.affine, sideways), sideways === 0 ? -1 : 1);
      expect(getVectorAngleDeg(right, PLANE.normal)).toBeLessThan(1e-5);
      expect(getVectorAngleDeg(getColumn(volume.affine, 1), down)).toBeLessThan(15);
      expect(getSignedDistance(PLANE, getGridCentre(volume))).toBeCloseTo(0, 4);
      const [acrossMm, downMm, stepMm] = getSpacingMm(volume);
      expect(acrossMm).toBeCloseTo(downMm);
      if (thicknessMm) expect(stepMm).toBeCloseTo(thicknessMm);
      const sample = createSampler(toImage(volume));
      expect(Math.abs(sample([3, -1, 8]) - getExpectedValue([-3, 1, 8]))).toBeLessThan(1.5);
    },
  );
});

it('averages a slab, where a single sample would miss a thin bright layer', async () => {
  const data = Int16Array.from({ length: 4 * 10 }, (_, i) => (i >> 2 === 1 ? 500 : 0));
  const volume = { shape: [2, 2, 10], affine: createPoseTransform({}), data } as Volume;
  const { reread } = await exportVolume(volume, { thicknessMm: 5 });
  expect([...reread.volume.data]).toEqual([100, 100, 100, 100, 0, 0, 0, 0]);
});

it('reslices a tilted gantry once for coronal slices', async () => {
  const tilted = createSlices({
    down: [0, 0.96, -0.28],
    direction: [0, 0, 1],
    depths: createUniformDepths(12),
  });
  const source = await readScan(writeDicomDirectory(tilted));
  const { reread } = await exportVolume(source.volume, { source, orientation: 'coronal' });
  expect(reread.warnings).toEqual([]);
  expect(
    Math.abs(createSampler(toImage(reread.volume))([3, 0, 4]) - getExpectedValue([-3, 0, 4])),
  ).toBeLessThan(1.5);
});

it('belongs to the study of its source, with new UIDs and no private tags', async () => {
  const extra = { AccessionNumber: 'A7', '00090010 LO': 'SECRET', ImageComments: 'SECRET' };
  const { directory } = await exportAligned(createSlices({ modality: 'CT' }, extra));
  const first = readExportHeader(directory);
  const second = readExportHeader(directory, '0002.dcm');
  expect(first).toMatchObject({
    PatientID: 'P1',
    AccessionNumber: 'A7',
    StudyInstanceUID: '2.25.1',
    FrameOfReferenceUID: '2.25.4.4',
    ImageType: ['DERIVED', 'SECONDARY', 'AXIAL'],
    SeriesNumber: 1004,
    SeriesDescription: expect.stringMatching(/^Series 4 straightened axial 6mm #\w{4}$/),
    SeriesInstanceUID: second.SeriesInstanceUID,
    SourceImageSequence: createSlices().map((one) => ({
      ReferencedSOPInstanceUID: one.SOPInstanceUID,
    })),
  });
  expect(first.SeriesInstanceUID).not.toBe('2.25.2.4');
  expect(first.SOPInstanceUID).not.toBe(second.SOPInstanceUID);
  expect(readFileSync(path.join(directory, '0001.dcm')).includes('SECRET')).toBe(false);
});

it("takes another scan's frame of reference and slices when it was registered to it", async () => {
  const worldReference = await readScan(
    writeDicomDirectory(createSlices({ series: 2, across: [0, 1, 0], down: [0, 0, -1] })),
  );
  const source = await readScan(
    writeDicomDirectory(createSlices({}, { StudyInstanceUID: '2.25.8' })),
  );
  const outputFromSource = createPoseTransform<'world'>({ yawDeg: 20 });
  const { directory, reread } = await exportVolume(worldReference.volume, {
    source,
    worldReference: worldReference,
    outputFromSource,
  });
  const uids = { FrameOfReferenceUID: '2.25.4.2', StudyInstanceUID: '2.25.8' };
  expect(readExportHeader(directory)).toMatchObject(uids);
  expect(reread.volume.shape).toEqual(worldReference.volume.shape);
  expect(compareVolumes(reread.volume, worldReference.volume)).toEqual({
    value: 0,
    voxels: expect.closeTo(0, 6),
  });
});

it("keeps frames, and gradients in the scanner's coordinates", async () => {
  const weighted = { DiffusionBValue: 800, DiffusionGradientOrientation: [0.6, 0, 0.8] };
  const { diffusion } = (
    await exportAligned([...createSlices(), ...createRepeatedSlices(createSlices(), 1, weighted)])
  ).reread;
  expect(diffusion?.bValues).toEqual([0, 800]);
  expect(diffusion?.directions[1]).toEqual([-0.6, 0, 0.8].map((v) => expect.closeTo(v)));
});

it.each([1e-6, 1, 1e9])('rounds floats of size %d to 16 bits, with a warning', async (size) => {
  const data = Float32Array.from(createRampVolume().data, (value) => (value / 541) * size);
  const { reread, warnings } = await exportVolume({
    ...createRampVolume(),
    data: data.with(0, NaN),
  });
  const { value } = compareVolumes(reread.volume, { ...createRampVolume(), data: data.with(0, 0) });
  expect(value).toBeLessThan(size / 65_000);
  expect(getCodes(warnings)).toContain('dicom-export.values-rounded');
});

it('marks a series whose left and right are unknown', async () => {
  const source = {
    ...(await readScan(writeDicomDirectory(createSlices()))),
    orientationKnown: false,
  };
  const { reread, warnings } = await exportVolume(source.volume, { source });
  expect(reread.description).toContain('L/R UNKNOWN');
  expect(reread.orientationKnown).toBe(false);
  expect(warnings).toHaveLength(1);
});

it('leaves nothing when it is cancelled midway', async () => {
  const getPath = createTemporaryDirectory();
  const progress = (_: string, fraction: number) => {
    if (fraction > 0.5) throw new CancelledError();
  };
  await expect(
    writeScan(getPath('out'), createRampVolume(), { format: 'dicom', progress }),
  ).rejects.toThrow(CancelledError);
  expect(readdirSync(getPath())).toEqual([]);
});

it('replaces an earlier export only with --force, and never other images', () => {
  const input = writeDicomDirectory(createSlices());
  const other = writeDicomDirectory(createSlices());
  const output = createTemporaryDirectory()('out');
  const run = (...more: string[]) => runMidplane('convert', input, '--format', 'dicom', ...more);
  expect(run('-o', output).status).toBe(0);
  expect(run('-o', output).stderr).toContain('exists already');
  expect(run('-o', output, '--force', '--thickness', '9').status).toBe(0);
  expect(readdirSync(output)).toEqual(['0001.dcm', '0002.dcm']);
  expect(run('-o', other, '--force').stderr).toContain('not part of an earlier export');
  expect(run('-o', input, '--force').stderr).toContain('would replace an input');
});

it('never replaces a directory of other results, or the input series', async () => {
  const getPath = createTemporaryDirectory();
  const dicom = { format: 'dicom', force: true } as const;
  await writeScan(getPath('exports', 'first'), createRampVolume(), dicom);
  await writeScan(getPath('scans', 'straight.nii'), createRampVolume());
  await expect(writeScan(getPath('exports'), createRampVolume(), dicom)).rejects.toThrow(
    /holds first, which/,
  );
  await expect(writeScan(getPath('scans'), createRampVolume(), dicom)).rejects.toThrow(
    /holds straight.nii, which/,
  );
  const source = await readScan(getPath('exports'));
  await expect(
    writeScan(getPath('exports', 'first'), createRampVolume(), { ...dicom, source }),
  ).rejects.toThrow(/replace an input/);
});

it.each([
  [0.0001, 'dicom-export.too-many-slices'],
  [1e9, 'dicom-export.slice-too-thick'],
])('rejects a thickness of %d mm', async (thicknessMm, code) => {
  expect(
    (await catchDiagnostic(() => exportVolume(createRampVolume(), { thicknessMm }))).code,
  ).toBe(code);
  expect((await catchDiagnostic(() => exportAligned(createSlices(), { thicknessMm }))).code).toBe(
    code,
  );
});

it('names the file and the flag when a thickness gives too many slices', () => {
  const input = writeDicomDirectory(createSlices());
  const output = createTemporaryDirectory()('out');
  const { stderr } = runMidplane(
    'convert',
    input,
    '--format',
    'dicom',
    '--thickness',
    '0.001',
    '-o',
    output,
  );
  expect(stderr).toMatch(/18000 slices.*4096.*--thickness/);
  expect(stderr).toContain(input);
});

it('rejects a run that would need more than 200,000 files', async () => {
  const run = {
    shape: [2, 2, 2],
    affine: createPoseTransform({}),
    data: new Int16Array(8 * 100_001),
  } as Volume;
  expect((await catchDiagnostic(() => exportVolume(run))).code).toBe('dicom-export.too-many-files');
});

describeWith(['dciodvfy', 'dcentvfy'], 'the validator finds no error', () => {
  const pet = {
    Units: 'BQML',
    DecayCorrection: 'START',
    SeriesDate: '20200102',
    SeriesTime: '101112',
    RescaleSlope: 0.25,
    RescaleIntercept: 3,
    RadiopharmaceuticalInformationSequence: {
      RadionuclideCodeSequence: [],
      RadionuclideTotalDose: 2e8,
      '00090010 LO': 'SECRET',
    },
  };
  const repeatOnce = (images: ReturnType<typeof createSlices>) => [
    ...images,
    ...createRepeatedSlices(images, 1),
  ];
  const SOURCES = {
    'CT with contrast': createSlices({ modality: 'CT' }, { ContrastBolusVolume: 80 }),
    'enhanced MR': [createEnhancedImage(createSlices())],
    'inversion recovery': createSlices({}, { ScanningSequence: ['SE', 'IR'], InversionTime: 2500 }),
    'gated MR in frames': repeatOnce(createSlices({}, { ScanOptions: 'CG' })),
    'a long description': createSlices({}, { SeriesDescription: 'long '.repeat(12) }),
    'a knee': createSlices({}, { BodyPartExamined: 'KNEE' }),
    'a head with a side': createSlices({}, { BodyPartExamined: 'HEAD', Laterality: 'L' }),
    PET: createSlices({ modality: 'PT' }, pet),
    'dynamic PET': repeatOnce(createSlices({ modality: 'PT' })),
    'another modality': createSlices({}, { Modality: 'XA' }),
  };

  it.each(Object.entries(SOURCES))('in an export of %s', async (_, images) => {
    expect(getValidatorErrors((await exportAligned(images)).directory)).toEqual([]);
  });

  it('in a new study from a volume with no header', async () => {
    const volume = {
      ...createRampVolume(),
      affine: createAffine([1, 0, 0], [0, 1, 0], [0, 0, 1]),
    } as Volume;
    expect(getValidatorErrors((await exportVolume(volume)).directory)).toEqual([]);
  });

  it('but finds errors in a synthetic source', () => {
    expect(getValidatorErrors(writeDicomDirectory(createSlices()))).not.toEqual([]);
  });

  it('and PET keeps the attributes for SUV', async () => {
    const { directory } = await exportAligned(SOURCES.PET);
    expect(readExportHeader(directory)).toMatchObject({
      Units: 'BQML',
      SeriesTime: '101112',
      RadiopharmaceuticalInformationSequence: { RadionuclideTotalDose: 2e8 },
    });
    expect(readFileSync(path.join(directory, '0001.dcm')).includes('SECRET')).toBe(false);
  });
});
