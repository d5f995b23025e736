import { calculateSUVScalingFactors } from '@cornerstonejs/calculate-suv';
import { expect, it } from 'vitest';
import { createPoseTransform } from '@shared/geometry/affine';
import { createSampler } from '../../src-main/core/volume/sampler';
import { toImage, type Volume } from '../../src-main/core/volume/volume';
import { readScan } from '../../src-main/io/scans/read-scan';
import { writeResampledScan } from '../../src-main/workflows/export/write-resampled-scan';
import { createTemporaryDirectory } from '../support/command';
import { describeWith, realScan } from '../support/real-data';
import { getCodes } from '../support/diagnostics';
import type { Tags } from './dicom-bytes';
import { convertImages, exportVolume, readExportHeaders } from './exports';
import { getValidatorErrors } from './external-tools';
import {
  createEnhancedImage,
  createUniformDepths,
  createRepeatedSlices,
  createSlices,
  writeDicomDirectory,
  getExpectedValue,
  getMaxValueError,
} from './series';

const HALF_LIFE_S = 6586.2;
const DRUG = {
  RadionuclideCodeSequence: [],
  RadiopharmaceuticalStartTime: '090000',
  RadionuclideTotalDose: 2e8,
  RadionuclideHalfLife: HALF_LIFE_S,
};
const PET = {
  Units: 'BQML',
  DecayCorrection: 'START',
  CorrectedImage: ['DECY', 'ATTN'],
  PatientWeight: 70,
  PatientSize: 1.8,
  PatientSex: 'F',
  SeriesDate: '20200101',
  SeriesTime: '100000',
  AcquisitionDate: '20200101',
  RadiopharmaceuticalInformationSequence: DRUG,
};
const LATE_BED = { AcquisitionTime: '101000', FrameReferenceTime: 900_000, DecayFactor: 1.1 };
const FIRST_BED = { AcquisitionTime: '100000', FrameReferenceTime: 300_000, DecayFactor: 1.03 };
const PHILIPS = { Units: 'CNTS', '70530010 LO': 'Philips PET Private Group' };

/** The lower three slices, which come first in the volume, were scanned last. */
const createTwoBedSeries = (extra: Tags = {}, late: Tags = {}, first: Tags = {}) =>
  createSlices({ modality: 'PT' }, { ...PET, ActualFrameDuration: 600_000, ...extra }).map(
    (image, index) => ({
      ...image,
      ...(index < 3 ? { ...LATE_BED, ...late } : { ...FIRST_BED, ...first }),
    }),
  );

const getFirst = (values: unknown) => [values].flat()[0];

/** The SUV factor that a viewer computes for the first slice. */
const computeSuvFactor = (directory: string) =>
  calculateSUVScalingFactors(
    readExportHeaders(directory).map((header) => ({
      ...header,
      ...(header.RadiopharmaceuticalInformationSequence as Tags[])[0],
      PatientSize: header.PatientSize ?? 1.8,
      PatientSex: header.PatientSex || 'F',
      GEPrivatePostInjectionDateTime: getFirst(header['0009100D']),
      PhilipsPETPrivateGroup: {
        SUVScaleFactor: getFirst(header['70531000']),
        ActivityConcentrationScaleFactor: getFirst(header['70531009']),
      },
    })) as never,
  )[0].suvbw;

const getSuvPerBq = (secondsAfterInjection: number) =>
  (70_000 / 2e8) * 2 ** (secondsAfterInjection / HALF_LIFE_S);

/**
 * The largest relative error, when the lower bed position's values are multiplied by `lowerGain`.
 */
const getRelativeError = (volume: Volume, lowerGain: number, upperGain = 1) =>
  getMaxValueError(
    volume,
    (point) => getExpectedValue(point) * (point[2] < 0 ? lowerGain : upperGain),
  ) / 2000;

it.each([
  ['Bq/ml', {}, getSuvPerBq(3600)],
  ['a series time that a workstation overwrote', { SeriesTime: '120000' }, getSuvPerBq(3600)],
  [
    "GE's own time",
    { SeriesTime: '120000', '00090010 LO': 'GEMS_PETD_01', '0009100D DT': '20200101095500' },
    getSuvPerBq(3300),
  ],
  ["Philips' SUV factor", { ...PHILIPS, '70531000 DS': 0.002, '70531009 DS': 4.1 }, 0.002],
  ["Philips' activity factor", { ...PHILIPS, '70531009 DS': 4.1 }, 4.1 * getSuvPerBq(3600)],
  ['values that are SUV already', { Units: 'GML' }, 1],
])('keeps SUV across two bed positions, with %s', async (_, extra, expected) => {
  const { directory, reread, header, warnings } = await convertImages(createTwoBedSeries(extra));
  expect(computeSuvFactor(directory) / expected).toBeCloseTo(1, 6);
  expect(getMaxValueError(reread.volume)).toBe(0);
  expect(header).toMatchObject(FIRST_BED);
  expect(warnings).toEqual([]);
});

it("finds Philips' factor in any block of an implicit file, and not in another vendor's block", async () => {
  const others = { Units: 'CNTS', '70530010 LO': 'OTHER', '70531000 DS': 9 };
  const moved = { ...others, '70530011 LO': 'Philips PET Private Group', '70531100 DS': 0.002 };
  const { directory } = await convertImages(
    createTwoBedSeries(moved),
    {},
    { syntax: '1.2.840.10008.1.2' },
  );
  expect(computeSuvFactor(directory)).toBe(0.002);
  expect((await convertImages(createTwoBedSeries(others))).header['70531000']).toBeUndefined();
});

it('takes the earlier day when a scan runs past midnight, and starts a series with no time then', async () => {
  const late = { AcquisitionDate: '20200102', AcquisitionTime: '000500' };
  const untimed = { SeriesDate: undefined, SeriesTime: undefined };
  const { header } = await convertImages(
    createTwoBedSeries(untimed, late, { AcquisitionTime: '235500' }),
  );
  expect(header).toMatchObject({ AcquisitionDate: '20200101', AcquisitionTime: '235500' });
  expect(header).toMatchObject({ SeriesDate: '20200101', SeriesTime: '235500' });
});

it('leaves values that are corrected to the injection as they are', async () => {
  const { header, reread } = await convertImages(createTwoBedSeries({ DecayCorrection: 'ADMIN' }));
  expect(header.DecayCorrection).toBe('ADMIN');
  expect(getMaxValueError(reread.volume)).toBe(0);
});

const UNCORRECTED = { DecayCorrection: 'NONE', CorrectedImage: 'ATTN' };
const TEN_MINUTES_DECAY = 2 ** (600 / HALF_LIFE_S);

it('decay-corrects uncorrected bed positions to the first, with a warning', async () => {
  const { header, reread, warnings } = await convertImages(createTwoBedSeries(UNCORRECTED));
  expect(header).toMatchObject({ DecayCorrection: 'NONE', AcquisitionTime: '100000' });
  expect(getRelativeError(reread.volume, TEN_MINUTES_DECAY)).toBeLessThan(1e-4);
  expect(getCodes(warnings)).toContain('dicom-export.pet-rescaled');
});

it('corrects each voxel for the bed that it came from, after a transform', async () => {
  const source = await readScan(writeDicomDirectory(createTwoBedSeries(UNCORRECTED)));
  const path = createTemporaryDirectory()('out');
  const transform = createPoseTransform<'world'>({ yawDeg: 10, rollDeg: 170 });
  await writeResampledScan(source, { transform }, {}, { path, encoding: { format: 'dicom' } });
  expect(getRelativeError((await readScan(path)).volume, TEN_MINUTES_DECAY)).toBeLessThan(1e-4);
});

it("puts Philips' factors into the values where they differ between slices", async () => {
  const images = createTwoBedSeries(PHILIPS, { '70531000 DS': 0.003 }, { '70531000 DS': 0.002 });
  const { directory, reread } = await convertImages(images);
  expect(computeSuvFactor(directory)).toBe(0.002);
  expect(getRelativeError(reread.volume, 1.5)).toBeLessThan(1e-4);
});

it("keeps each frame's own times in a dynamic series", async () => {
  const first = createSlices({ modality: 'PT' }, { ...PET, ...FIRST_BED });
  const { directory } = await convertImages([
    ...first,
    ...createRepeatedSlices(first, 1, LATE_BED),
  ]);
  const headers = readExportHeaders(directory);
  expect([headers[0], headers.at(-1)]).toMatchObject([FIRST_BED, LATE_BED]);
});

/** Its dose is in MBq, and only its value mapping says that two stored units are 1 Bq/ml. */
const createEnhancedPet = (DecayCorrectionDateTime: string) =>
  createEnhancedImage(
    createSlices(
      { modality: 'PT', depths: createUniformDepths(6) },
      {
        ...PET,
        SOPClassUID: '1.2.840.10008.5.1.4.1.1.130',
        Units: undefined,
        DecayCorrection: undefined,
        CorrectedImage: undefined,
        DecayCorrected: 'YES',
        AttenuationCorrected: 'YES',
        DecayCorrectionDateTime,
        RadiopharmaceuticalInformationSequence: {
          RadionuclideCodeSequence: [],
          RadiopharmaceuticalStartDateTime: '20200101090000',
          RadionuclideTotalDose: 200,
          RadionuclideHalfLife: HALF_LIFE_S,
        },
      },
    ),
    (index) => ({
      FrameContentSequence: { FrameAcquisitionDateTime: `2020010110${index < 3 ? 10 : '00'}00` },
      RealWorldValueMappingSequence: {
        RealWorldValueSlope: 0.5,
        RealWorldValueIntercept: 0,
        MeasurementUnitsCodeSequence: {
          CodeValue: 'Bq/ml',
          CodingSchemeDesignator: 'UCUM',
          CodeMeaning: 'Becquerels/milliliter',
        },
      },
    }),
  );

it.each([
  ['the injection', '20200101090000', 0],
  ['the start', '20200101100000', 3600],
  ['a later time', '20200101103000', 5400],
])('keeps the SUV of enhanced PET that is corrected to %s', async (_, time, seconds) => {
  const { directory, reread, header } = await convertImages([createEnhancedPet(time)]);
  const suv = createSampler(toImage(reread.volume))([3, 1, 4]) * computeSuvFactor(directory);
  expect(suv / (getExpectedValue([-3, -1, 4]) * 0.5 * getSuvPerBq(seconds))).toBeCloseTo(1, 4);
  expect(header.Units).toBe('BQML');
});

describeWith(['dciodvfy', 'dcentvfy'], 'the validator finds no error in PET', () => {
  it.each([
    ['that was enhanced', [createEnhancedPet('20200101100000')]],
    ['that is not decay-corrected', createTwoBedSeries(UNCORRECTED)],
    ['with private factors', createTwoBedSeries({ ...PHILIPS, '70531000 DS': 0.002 })],
  ])('%s', async (_, images) => {
    expect(getValidatorErrors((await convertImages(images)).directory)).toEqual([]);
  });
});

describeWith(['real scans'], 'SUV is the same as from the source', () => {
  it.each(['pet-two-beds', 'pet-philips-counts'])('in %s', async (name) => {
    const input = realScan(`cases/${name}/input`);
    const source = await readScan(input);
    const { directory } = await exportVolume(source.volume, { source });
    expect(computeSuvFactor(directory)).toBe(computeSuvFactor(input));
  });
});
