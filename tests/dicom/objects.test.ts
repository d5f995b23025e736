import { rmSync } from 'node:fs';
import path from 'node:path';
import { gzipSync } from 'node:zlib';
import { zipSync } from 'fflate';
import { describe, expect, it } from 'vitest';
import { getFrame, toImage } from '../../src-main/core/volume/volume';
import { listSeries } from '../../src-main/io/dicom/list-series';
import { openDicom } from '../../src-main/io/dicom/open-dicom';
import { readScan } from '../../src-main/io/scans/read-scan';
import { COMPRESSED } from './compress';
import { getCodes } from '../support/diagnostics';
import { encodeTestDicom, type StorageOptions, type Tags } from './dicom-bytes';
import {
  matchDiagnostic,
  COLUMNS,
  ROWS,
  createEnhancedImage,
  createUniformDepths,
  writeDirectory,
  createRepeatedSlices,
  createSlices,
  writeDicomDirectory,
} from './series';
import { getExpectedValue, getMaxValueError, type Image } from './series';

/** A 20 × 16 ramp of signed values, compressed without loss by OpenJPH. */
const HTJ2K_RAMP =
  '/0//UQApQAAAAAAUAAAAEAAAAAAAAAAAAAAAFAAAABAAAAAAAAAAAAABjwEB/1AACAACAAAACv9SAAwAAgABAAIEBEAB' +
  '/1wACiCIkJCQiIiI/2QAFwABT3BlbkpQSCBWZXIgMC4zMS4wLv+QAAoAAAAAAIAAAf+TwAAunF+xgZN0wztMcQtz3OFX' +
  '4vqhzOknCegLSebrSOQC/1rLmG8hABS7AMAAE8AAFeDe3dF+y3UARS2qqKKK+uAURlKB7LgAwAAq4AAWwCRJku/gp6en' +
  'QngAV165cuXKlStXrlz5/og9kIB79kIB7LwA/9k=';

const getClassTags = (suffix: string) => ({ SOPClassUID: `1.2.840.10008.5.1.4.1.1.${suffix}` });
const readImages = (images: Tags[], storage?: StorageOptions) =>
  readScan(writeDicomDirectory(images, storage));

/** The slices as the frames of one image with no functional groups. */
const createMultiFrameImage = (images: Image[], tags: Tags): Tags => ({
  ...images[0],
  NumberOfFrames: images.length,
  PixelData: Uint16Array.from(images.flatMap(({ PixelData }) => [...PixelData])),
  ...tags,
});

function createSpect(images: Image[], tags: Tags) {
  const [{ ImagePositionPatient, ImageOrientationPatient }] = images;
  return createMultiFrameImage(images, {
    ...getClassTags('20'),
    Modality: 'NM',
    ImageType: ['ORIGINAL', 'PRIMARY', 'RECON TOMO', 'EMISSION'],
    ImagePositionPatient: undefined,
    ImageOrientationPatient: undefined,
    DetectorInformationSequence: { ImagePositionPatient, ImageOrientationPatient },
    SliceVector: images.map((_, index) => (index % 6) + 1),
    ...tags,
  });
}

describe('a SPECT in one file', () => {
  it.each([3, -3])('follows the sign of a spacing of %i mm', async (SpacingBetweenSlices) => {
    const images = createSlices({ depths: createUniformDepths(6, SpacingBetweenSlices) });
    const { volume, warnings } = await readImages([createSpect(images, { SpacingBetweenSlices })]);
    expect([volume.shape[2], getMaxValueError(volume), warnings]).toEqual([6, 0, []]);
  });

  it('has a frame for each gate', async () => {
    const images = [1, 0].flatMap((gate) => createRepeatedSlices(createSlices(), gate));
    const TimeSlotVector = images.map((_, index) => (index < 6 ? 2 : 1));
    const { volume } = await readImages([
      createSpect(images, { SpacingBetweenSlices: 3, TimeSlotVector }),
    ]);
    expect(getMaxValueError(getFrame(volume, 1), (point) => getExpectedValue(point) + 100)).toBe(0);
  });

  it('has no known left and right without that spacing', async () => {
    expect((await readImages([createSpect(createSlices(), {})])).orientationKnown).toBe(false);
  });
});

it.each([0, -8])('reads an RT dose in grays, with offsets from %i', async (first) => {
  const depths = createUniformDepths(300, 1.25);
  const GridFrameOffsetVector = depths.map((mm) => mm + first);
  const tags = { ...getClassTags('481.2'), Modality: 'RTDOSE', DoseGridScaling: 0.001 };
  const { volume } = await readImages([
    createMultiFrameImage(createSlices({ depths }), { ...tags, GridFrameOffsetVector }),
  ]);
  expect(volume.shape[2]).toBe(300);
  expect(getMaxValueError(volume, (point) => getExpectedValue(point) / 1000)).toBeLessThan(0.001);
});

it.each([
  ['CT', '2.1', 'PixelValueTransformationSequence'],
  ['CT', '2.2', 'UnassignedPerFrameConvertedAttributesSequence'],
  ['PT', '130', 'PixelValueTransformationSequence'],
  ['PT', '128.1', 'UnassignedPerFrameConvertedAttributesSequence'],
] as const)(
  'reads enhanced %s (class %s) with its times and scales',
  async (modality, suffix, group) => {
    const images = [1, 0].flatMap((time) => createRepeatedSlices(createSlices({ modality }), time));
    images.forEach(
      (image, index) => (image.PixelData = image.PixelData.map((value) => value + index)),
    );
    const image = createEnhancedImage(images, (index) => ({
      [group]: { RescaleSlope: 1, RescaleIntercept: -index },
      FrameContentSequence: {
        TemporalPositionIndex: index < 6 ? 2 : 1,
        FrameAcquisitionDateTime: index < 6 ? '20240506101530' : '20240506101500',
      },
    }));
    const { volume, secondsPerFrame } = await readImages([{ ...image, ...getClassTags(suffix) }]);
    expect([getMaxValueError(volume), secondsPerFrame]).toEqual([0, 30]);
    expect(getMaxValueError(getFrame(volume, 1), (point) => getExpectedValue(point) + 100)).toBe(0);
  },
);

it.each(['201', '202', '203'])('decodes HTJ2K (syntax %s)', async (suffix) => {
  const storage = {
    syntax: `1.2.840.10008.1.2.4.${suffix}`,
    fragments: [[Buffer.from(HTJ2K_RAMP, 'base64')]],
  };
  const { volume } = await readImages(createSlices({}, { PixelRepresentation: 1 }), storage);
  const ramp = createUniformDepths(COLUMNS * ROWS, 1).map(
    (i) => 7 * (i % COLUMNS) - 300 * Math.floor(i / COLUMNS),
  );
  expect([...getFrame(volume, 0).data.subarray(0, ramp.length)]).toEqual(ramp);
});

describe('gzipped slices', () => {
  const [syntax, compress] = COMPRESSED.RLE;
  const encodeGzippedFiles = () =>
    Object.fromEntries(
      createSlices().map((image, index) => {
        const fragments = [[compress({ pixels: image.PixelData, columns: COLUMNS, rows: ROWS })]];
        return [
          `${index}.dcm.gz`,
          gzipSync(encodeTestDicom(image, index % 2 ? { syntax, fragments } : {})),
        ];
      }),
    );

  it('are read from a directory, from one file and from a zip', async () => {
    const directory = writeDirectory({
      ...encodeGzippedFiles(),
      'notes.gz': gzipSync('Dear colleague, '.repeat(40)),
    });
    const zip = path.join(writeDirectory({ 'a.zip': zipSync(encodeGzippedFiles()) }), 'a.zip');
    for (const input of [directory, path.join(directory, '2.dcm.gz'), zip]) {
      const { volume, warnings } = await readScan(input);
      expect([volume.shape[2], getMaxValueError(volume), warnings]).toEqual([6, 0, []]);
    }
  });

  it('are rejected when one is truncated', async () => {
    const cut = encodeGzippedFiles()['2.dcm.gz'].subarray(0, -60);
    await expect(
      readScan(writeDirectory({ ...encodeGzippedFiles(), '2.dcm.gz': cut })),
    ).rejects.toThrow(/2\.dcm\.gz: the file is truncated/);
  });
});

describe('the error names the type of the file', () => {
  const unplaced = { ImagePositionPatient: undefined };
  const colour = { SamplesPerPixel: 3, PhotometricInterpretation: 'RGB' };
  const createPicture = (tags: Tags) => ({ ...createSlices()[0], ...tags });
  const createNonImage = (suffix: string) => ({ ...getClassTags(suffix), Modality: 'OT', Rows: 1 });

  it.each<[string, Tags, StorageOptions?]>([
    ['an RT structure set', createNonImage('481.3')],
    ['an RT plan, not an image', createNonImage('481.5')],
    ['a structured report', createNonImage('88.22')],
    ['a dose report', createNonImage('88.67')],
    ['a PDF document', createNonImage('104.1')],
    ['an MR spectrum', createNonImage('4.2')],
    ['a presentation state', createNonImage('11.1')],
    ['a waveform', createNonImage('9.1.1')],
    ['a radiograph', createPicture({ ...getClassTags('1.1'), ...unplaced })],
    ['a mammogram', createPicture({ ...getClassTags('1.2'), ...unplaced })],
    [
      'an ultrasound image',
      createPicture({ ...getClassTags('3.1'), ...unplaced, ...colour, NumberOfFrames: 9 }),
    ],
    ['an X-ray angiogram', createPicture({ ...getClassTags('12.1'), ...unplaced })],
    ['a screen capture', createPicture({ ...getClassTags('7'), ...unplaced, Modality: 'NM' })],
    [
      'a video',
      createPicture({ ...getClassTags('7.4'), ...unplaced, ...colour }),
      { syntax: '1.2.840.10008.1.2.4.102', fragments: [[Buffer.alloc(8)]] },
    ],
    [
      'SPECT projections',
      createSpect(createSlices(), { ImageType: ['ORIGINAL', 'PRIMARY', 'TOMO'] }),
    ],
    [
      'a planar scintigram',
      createSpect(createSlices(), { ImageType: ['ORIGINAL', 'PRIMARY', 'STATIC'] }),
    ],
    ['are colours', createPicture(colour)],
    ['BitsAllocated is 12', createPicture({ BitsAllocated: 12 })],
    ['a Siemens mosaic', createPicture({ ImageType: ['ORIGINAL', 'PRIMARY', 'MOSAIC'] })],
    ['a position for each frame', createMultiFrameImage(createSlices(), {})],
    ['PixelSpacing is missing', createPicture({ PixelSpacing: undefined })],
    ['ends before its PixelData', createNonImage('128.1')],
  ])('%s', async (expectedText, image, storage) => {
    const directory = writeDicomDirectory([image], storage);
    await expect(readScan(path.join(directory, '0'))).rejects.toThrow(expectedText);
    await expect(readScan(directory)).rejects.toThrow(expectedText.replace(', not an image', ''));
  });
});

describe('diffusion', () => {
  const createWeightedSlices = (
    repeat: number,
    DiffusionBValue: number,
    direction = [0, 0, 0],
    tags: Tags = {},
  ) =>
    createRepeatedSlices(createSlices(), repeat, {
      DiffusionBValue,
      DiffusionGradientOrientation: direction,
      ...tags,
    });

  it('omits a trace frame among its directions, but not a nearly unweighted one', async () => {
    const scan = await readImages([
      ...createWeightedSlices(0, 5),
      ...createWeightedSlices(1, 900, [1, 0, 0]),
      ...createWeightedSlices(2, 900),
    ]);
    expect(scan.diffusion?.bValues).toEqual([5, 900]);
    expect(scan.warnings).toEqual([
      matchDiagnostic('dicom.trace-frames-omitted', { frameCount: 1 }),
    ]);
  });

  it('keeps all frames of a trace series, with no gradient table', async () => {
    const scan = await readImages([
      ...createWeightedSlices(0, 0),
      ...createWeightedSlices(1, 1000),
    ]);
    expect([scan.volume.data.length / (COLUMNS * ROWS), scan.diffusion]).toEqual([12, undefined]);
    expect(scan.warnings).toEqual([
      matchDiagnostic('dicom.trace-frames-only', { bValues: [0, 1000] }),
    ]);
  });

  it("does not guess the axes of Canon's comments for another phase direction", async () => {
    const tags = {
      Manufacturer: 'CANON_MEC',
      ImageComments: 'b=900(1.000,0.000,0.000)',
      InPlanePhaseEncodingDirection: 'ROW',
    };
    const scan = await readImages([
      ...createWeightedSlices(0, 0),
      ...createWeightedSlices(1, 900, undefined, tags),
    ]);
    expect([scan.diffusion, scan.warnings]).toEqual([
      undefined,
      [matchDiagnostic('dicom.unsupported-diffusion-directions')],
    ]);
  });
});

it('replaces untagged CT padding with air, and keeps a streak artefact', async () => {
  const PixelData = new Int16Array(COLUMNS * ROWS)
    .fill(-3024)
    .fill(40, 100, 200)
    .fill(-1400, 150, 151);
  const { volume } = await readImages(
    createSlices({ modality: 'CT' }, { PixelData, PixelRepresentation: 1 }),
  );
  expect(new Set(toImage(volume).data)).toEqual(new Set([-1000, 40, -1400]));
});

it('warns about the axes of a quadruped', async () => {
  const { warnings } = await readImages(
    createSlices({}, { AnatomicalOrientationType: 'QUADRUPED' }),
  );
  expect(getCodes(warnings)).toEqual(['dicom.quadruped']);
});

it.each<Tags>([
  { ImageType: ['ORIGINAL', 'PRIMARY', 'P', 'ND'] },
  { ComplexImageComponent: 'PHASE' },
  { Manufacturer: 'GE MEDICAL SYSTEMS', '0043102F SS': 1 },
  { Manufacturer: 'Philips', '20051011 CS': 'P' },
])('detects phase from %j', async (tags) => {
  expect((await readImages(createSlices({}, tags))).kind).toBe('phase');
});

it('lists the size that it reads, when a slice is missing', async () => {
  const [{ shape }] = await listSeries(
    writeDicomDirectory(createSlices({ depths: [0, 3, 9, 12] })),
  );
  expect(shape).toEqual([COLUMNS, ROWS, 5]);
});

it('reads several series from one index, each with its identity', async () => {
  const directory = writeDicomDirectory([...createSlices({ series: 5 }), ...createSlices()]);
  const open = await openDicom(directory);
  expect(open.series).toMatchObject([{ id: '4', studyUid: '2.25.1' }, { id: '5' }]);
  const first = await open.read({ series: open.series[0].uid });
  expect(first).toEqual(await readScan(directory, { series: '4' }));
  expect(first.identity).toEqual({
    studyUid: '2.25.1',
    seriesUid: '2.25.2.4',
    frameOfReferenceUid: '2.25.4.4',
  });
  // Indexing again would interpolate the deleted slice instead of failing.
  rmSync(path.join(directory, '2'));
  await expect(open.read({ series: '5' })).rejects.toThrow('cannot be read');
});
