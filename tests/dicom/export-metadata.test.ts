import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { describe, expect, it } from 'vitest';
import { createPoseTransform } from '@shared/geometry/affine';
import { toImage, type Volume } from '../../src-main/core/volume/volume';
import { readScan } from '../../src-main/io/scans/read-scan';
import type { Scan } from '../../src-main/io/scans/scan';
import { writeScan } from '../../src-main/io/scans/write-scan';
import { createRampVolume } from '../formats/volumes';
import { createTemporaryDirectory } from '../support/command';
import { describeWith } from '../support/real-data';
import { BIG_ENDIAN, EXPLICIT, IMPLICIT, type Tags } from './dicom-bytes';
import { convertImages, exportVolume, readExportHeader } from './exports';
import { runDcm2niix, getValidatorErrors } from './external-tools';
import {
  matchDiagnostic,
  createEnhancedImage,
  createRepeatedSlices,
  createSlices,
  getExpectedValue,
  getMaxValueError,
  writeDicomDirectory,
} from './series';

const createMapping = (slope: number, tags: Tags = {}) => ({
  RealWorldValueMappingSequence: {
    LUTLabel: 'ADC',
    RealWorldValueSlope: slope,
    RealWorldValueIntercept: 0,
    ...tags,
  },
});
const getFirstMapping = (header: Tags) => (header.RealWorldValueMappingSequence as Tags[])[0];
const createScan = (volume: Volume, kind: Scan['kind']) =>
  ({ path: 'in.nii', format: 'nifti', volume, kind, orientationKnown: true, warnings: [] }) as Scan;

describe('real-world values', () => {
  it('keep their mapping, and their ImageType terms', async () => {
    const range = { '00409216 US': 0, '00409211 US': 4095 };
    const ImageType = ['DERIVED', 'PRIMARY', 'DIFFUSION', 'ADC'];
    const { header, warnings } = await convertImages(
      createSlices({}, { ImageType, ...createMapping(1e-6, range) }),
    );
    expect(getFirstMapping(header)).toMatchObject({
      LUTLabel: 'ADC',
      RealWorldValueSlope: 1e-6,
      RealWorldValueLastValueMapped: 4095,
    });
    expect(header.ImageType).toEqual(['DERIVED', 'SECONDARY', 'MPR', 'DIFFUSION', 'ADC']);
    expect(warnings).toEqual([]);
  });

  it('stay the same when slices of different scales are requantised', async () => {
    const images = createSlices({}, { Manufacturer: 'Philips' }).map((image, index) => ({
      ...image,
      RescaleSlope: (index + 1) / 4,
      RescaleIntercept: 10,
      ...createMapping(0.00025 * (index + 1), { RealWorldValueIntercept: 7.01 }),
      '20050010 LO': 'Philips MR Imaging DD 001',
      '2005100E FL': Float32Array.of(32 / (index + 1)),
    }));
    const { header } = await convertImages(images);
    const step = header.RescaleSlope as number;
    expect(getFirstMapping(header)).toMatchObject({
      RealWorldValueSlope: expect.closeTo(0.001 * step, 9),
      RealWorldValueIntercept: expect.closeTo(7, 9),
    });
    expect(Number(header['2005100E']) * step).toBeCloseTo(8, 4);
  });

  it("keep each frame's own mapping", async () => {
    const first = createSlices({}, createMapping(2));
    const { directory } = await convertImages([
      ...first,
      ...createRepeatedSlices(first, 1, createMapping(3)),
    ]);
    const slopes = ['0016.dcm', '0017.dcm'].map((name) =>
      getFirstMapping(readExportHeader(directory, name)),
    );
    expect(slopes).toMatchObject([{ RealWorldValueSlope: 2 }, { RealWorldValueSlope: 3 }]);
  });

  it.each([
    [
      'differs between slices',
      [createEnhancedImage(createSlices(), (index) => createMapping(index + 1))],
    ],
    ['is a table', createSlices({}, createMapping(1, { RealWorldValueSlope: undefined }))],
  ])('lose a mapping that %s, with a warning', async (_, images) => {
    const { header, warnings } = await convertImages(images);
    expect(header.RealWorldValueMappingSequence).toBeUndefined();
    expect(warnings).toEqual([
      matchDiagnostic('dicom-export.mappings-dropped', { labels: ['ADC'] }),
    ]);
  });
});

const PHASES = {
  Siemens: createSlices({}, { ImageType: ['ORIGINAL', 'PRIMARY', 'P', 'ND'] }),
  GE: createSlices({}, { Manufacturer: 'GE MEDICAL SYSTEMS', '0043102F SS': 1 }),
  enhanced: [
    createEnhancedImage(createSlices(), () => ({
      MRImageFrameTypeSequence: { ComplexImageComponent: 'PHASE' },
    })),
  ],
};

it.each(Object.entries(PHASES))('keeps %s phase marked as phase', async (_, images) => {
  const { source, reread } = await convertImages(images);
  expect([source.kind, reread.kind]).toEqual(['phase', 'phase']);
});

describeWith(['dcm2niix'], 'dcm2niix', () => {
  it.each(Object.entries(PHASES))(
    'recognises an export of %s phase as phase',
    async (_, images) => {
      const converted = runDcm2niix((await convertImages(images)).directory);
      expect(existsSync(converted.replace('.nii', '_ph.nii'))).toBe(true);
    },
  );
});

const createAlternatingSlices = (
  low: number,
  high: number,
  Voxels: typeof Float32Array = Float32Array,
) =>
  ({
    shape: [2, 2, 8],
    affine: createPoseTransform({}),
    data: Voxels.from({ length: 32 }, (_, i) => (i & 4 ? high : low)),
  }) as Volume;

async function exportSlabs(volume: Volume, kind: Scan['kind']) {
  const { reread } = await exportVolume(volume, {
    source: createScan(volume, kind),
    thicknessMm: 2,
  });
  return [...toImage(reread.volume).data];
}

it('averages phase around its wrap, and not through zero', async () => {
  const volume = createAlternatingSlices(-3100, 3100);
  volume.data[1] = volume.data[0] + 1;
  for (const value of await exportSlabs(volume, 'phase'))
    expect(Math.abs(value)).toBeGreaterThan(3000);
});

it.each([
  [17, 2035],
  [3, 60_000],
  [0, 0.5],
  [-1, 614_454_272],
])('never averages or rounds the labels %d and %d', async (low, high) => {
  const values = await exportSlabs(createAlternatingSlices(low, high), 'labels');
  expect(values.filter((value) => value !== low && value !== high)).toEqual([]);
  expect(await exportSlabs(createAlternatingSlices(high, low), 'labels')).not.toEqual(values);
});

it.each([
  ['vectors', /contains vectors/],
  ['tensors', /contains tensors/],
] as const)('refuses %s that DICOM images cannot hold', async (kind, reason) => {
  await expect(exportSlabs(createAlternatingSlices(1, 614_454_272), kind)).rejects.toThrow(reason);
});

const ENHANCED_MR = createEnhancedImage(
  createSlices(
    {},
    {
      PulseSequenceName: 'tfl3d',
      EchoPulseSequence: 'GRADIENT',
      ResonantNucleus: '1H',
      SegmentedKSpaceTraversal: 'PARTIAL',
      SpectrallySelectedSuppression: 'FAT',
    },
  ),
  () => ({
    MRModifierSequence: { InversionRecovery: 'YES', InversionTimes: 900, Spoiling: 'RF' },
    MRImagingModifierSequence: { PixelBandwidth: 150, TransmitterFrequency: 123.25 },
    MRReceiveCoilSequence: { ReceiveCoilName: 'Head' },
    MREchoSequence: { EffectiveEchoTime: 2.5 },
    FrameContentSequence: { FrameAcquisitionDateTime: '20220711120517.04+0100' },
  }),
);

const ENHANCED_CT = createEnhancedImage(
  createSlices(
    { modality: 'CT' },
    {
      ContrastBolusAgentSequence: { CodeValue: '1', CodeMeaning: 'Iohexol' },
      ImageType: ['ORIGINAL', 'PRIMARY', 'VOLUME', 'NONE'],
    },
  ),
  () => ({
    CTXRayDetailsSequence: { KVP: 120 },
    CTReconstructionSequence: { ConvolutionKernel: 'H30s' },
  }),
);

it("converts an enhanced MR image's sequence attributes to classic ones", async () => {
  expect((await convertImages([ENHANCED_MR])).header).toMatchObject({
    ScanningSequence: ['GR', 'IR'],
    SequenceVariant: ['SK', 'SP'],
    ScanOptions: ['FS'],
    SequenceName: 'tfl3d',
    ImagedNucleus: '1H',
    ImagingFrequency: 123.25,
    InversionTime: 900,
    EchoTime: 2.5,
    PixelBandwidth: 150,
    ReceiveCoilName: 'Head',
    AcquisitionDate: '20220711',
    AcquisitionTime: '120517.04',
  });
});

it("keeps an enhanced CT image's voltage, kernel and contrast agent", async () => {
  const { header, reread } = await convertImages([ENHANCED_CT]);
  expect(header).toMatchObject({ KVP: 120, ConvolutionKernel: ['H30s'] });
  expect(header.ContrastBolusAgent).toBe('Iohexol');
  expect(getMaxValueError(reread.volume, getExpectedValue)).toBe(0);
});

it('renames the phase-encoding direction with the slices, or warns that it is lost', async () => {
  const first = createSlices({}, { ScanningSequence: 'EP', InPlanePhaseEncodingDirection: 'COL' });
  const run = [...first, ...createRepeatedSlices(first, 1)];
  const sagittal = await convertImages(run, { orientation: 'sagittal' });
  expect(sagittal.header.InPlanePhaseEncodingDirection).toBe('ROW');
  const coronal = await convertImages(run);
  expect(coronal.header.InPlanePhaseEncodingDirection).toBeUndefined();
  expect(coronal.warnings).toContainEqual(
    matchDiagnostic('dicom-export.metadata-dropped', { items: ['slice-timing', 'phase-encoding'] }),
  );
});

it("writes a dose as an ordinary image, with the dose's units", async () => {
  const { header } = await convertImages(createSlices({}, { Modality: 'RTDOSE', DoseUnits: 'GY' }));
  expect(header).toMatchObject({ Modality: 'OT', RescaleType: 'GY' });
});

it('warns that overlays are lost', async () => {
  const { warnings } = await convertImages(createSlices({}, { '60000010 US': 16 }));
  expect(warnings).toEqual([
    matchDiagnostic('dicom-export.metadata-dropped', { items: ['overlays'] }),
  ]);
});

const IDENTIFIERS = {
  AccessionNumber: 'A7',
  IssuerOfAccessionNumberSequence: { LocalNamespaceEntityID: 'RIS' },
  IssuerOfPatientIDQualifiersSequence: { UniversalEntityID: '1.2.3', UniversalEntityIDType: 'ISO' },
  ClinicalTrialSponsorName: 'Sponsor',
  ClinicalTrialProtocolID: 'P',
  ClinicalTrialSubjectID: '7',
  ClinicalTrialTimePointDescription: 'Baseline',
  LongitudinalTemporalInformationModified: 'MODIFIED',
  RecognizableVisualFeatures: 'YES',
  PositionReferenceIndicator: 'OM',
  PatientSpeciesDescription: 'Canis familiaris',
  PatientBreedDescription: 'Lurcher',
  AnatomicalOrientationType: 'QUADRUPED',
};

it('keeps the identifiers of the patient, the trial and the species', async () => {
  const { header } = await convertImages(createSlices({}, IDENTIFIERS), {}, { syntax: IMPLICIT });
  expect(header).toMatchObject(IDENTIFIERS);
});

it.each([
  ['ISO_IR 203', EXPLICIT, '43bd7572', 'Cœur'],
  ['ISO 2022 IR 203', IMPLICIT, '43bd7572', 'Cœur'],
  ['\\ISO 2022 IR 203', EXPLICIT, '431b2d62bd7572', 'Cœur'],
  ['ISO_IR 100', EXPLICIT, '5a6fe9', 'Zoé'],
  ['ISO IR144', BIG_ENDIAN, 'bbeedada', 'Люкк'],
  ['\\ISO 2022 IR 87', EXPLICIT, '1b24423b3345441b2842', '山田'],
  ['ISO_IR 6\\ISO 2022 IR 149', EXPLICIT, '1b242943c8ab', '홍'],
  ['GB18030', EXPLICIT, 'cdf5', '王'],

  [undefined, EXPLICIT, '5a6fe920', 'Zoé'],
])('keeps a name in the character set %s', async (SpecificCharacterSet, syntax, hex, name) => {
  const bytes = Buffer.from(hex.length % 4 ? `${hex}20` : hex, 'hex');
  const images = createSlices({}, { SpecificCharacterSet, PatientName: bytes });
  const { source, header } = await convertImages(images, {}, { syntax });
  expect(source.study?.patientName).toBe(name);
  expect(String(header.PatientName)).toBe(name);
});

it('warns about an unknown character set', async () => {
  const images = createSlices(
    {},
    { SpecificCharacterSet: 'KOI8', PatientName: Buffer.from([0xe9, 0x41]) },
  );
  const source = await readScan(writeDicomDirectory(images));
  expect((await exportVolume(source.volume, { source })).warnings).toEqual([
    matchDiagnostic('dicom-export.unknown-character-set', { characterSet: 'KOI8' }),
  ]);
});

it("never names a series after a file, but after its sidecar's description", async () => {
  const getPath = createTemporaryDirectory();
  await writeScan(getPath('Doe_Jane.nii'), createRampVolume());
  const source = await readScan(getPath('Doe_Jane.nii'));
  const { directory } = await exportVolume(source.volume, { source, sidecars: true });
  expect(readFileSync(path.join(directory, '0001.dcm')).includes('Doe')).toBe(false);
  writeFileSync(getPath('Doe_Jane.json'), '{"SeriesDescription": "t1_mprage"}');
  const { reread } = await exportVolume(source.volume, { source, sidecars: true });
  expect(reread.description).toMatch(/^t1_mprage axial/);
});

describeWith(['dciodvfy', 'dcentvfy'], 'the validator finds no error with', () => {
  it.each(
    Object.entries({
      'a bare mapping': createSlices({}, createMapping(1e-6)),
      'identifiers of a trial in animals': createSlices({}, IDENTIFIERS),
      phase: PHASES.GE,
      'enhanced MR': [ENHANCED_MR],
      'enhanced CT': [ENHANCED_CT],
      'an inversion time without IR': createSlices(
        {},
        { ScanningSequence: 'GR', InversionTime: 450 },
      ),
      SPECT: createSlices({}, { Modality: 'NM', CorrectedImage: 'ATTN' }),
    }),
  )('%s', async (_, images) => {
    expect(
      getValidatorErrors((await convertImages(images, {}, { syntax: IMPLICIT })).directory),
    ).toEqual([]);
  });
});
