import { readdirSync } from 'node:fs';
import path from 'node:path';
import { describe, expect, it } from 'vitest';
import { transformPoint } from '@shared/geometry/affine';
import { unravelIndex } from '@shared/geometry/grid';
import { add, addScaled, type Vec3 } from '@shared/geometry/vector';
import { toImage, type Volume } from '../../src-main/core/volume/volume';
import { listSeries } from '../../src-main/io/dicom/list-series';
import { openDicom } from '../../src-main/io/dicom/open-dicom';
import { readScan } from '../../src-main/io/scans/read-scan';
import { getCodes } from '../support/diagnostics';
import { encodeTestDicom, type Tags } from './dicom-bytes';
import {
  matchDiagnostic,
  COLUMNS,
  ROWS,
  createUniformDepths,
  writeDirectory,
  createSlices,
  writeDicomDirectory,
  getExpectedValue,
  getMaxValueError,
} from './series';

interface BlockOptions {
  fromMm: number;
  count?: number;
  stepMm?: number;
  shift?: Vec3;
  tiltDeg?: number;
  zoom?: number;
  series?: number;
}

let acquisitionCount = 0;

/** CT slices along the table, stored with an intercept. */
function createBlock(options: BlockOptions, tags: Tags = {}) {
  const { fromMm, count = 10, stepMm = 4, shift = [0, 0, 0], tiltDeg = 0, zoom = 1 } = options;
  const tilt = (tiltDeg * Math.PI) / 180;
  const down: Vec3 = [0, Math.cos(tilt), -Math.sin(tilt)];
  const depths = createUniformDepths(count, stepMm).map((mm) => mm + fromMm);
  const intercept = Number(tags.RescaleIntercept ?? -1024);
  const acquisition = ++acquisitionCount;
  return createSlices({
    modality: 'CT',
    series: options.series,
    down,
    direction: [0, 0, 1],
    depths,
  }).map((image) => {
    const position = add(image.ImagePositionPatient, shift);
    const PixelData = image.PixelData.map((_, i) => {
      const column = i % COLUMNS;
      const row = Math.floor(i / COLUMNS);
      const point = addScaled(addScaled(position, [1, 0, 0], column * zoom), down, 2 * row * zoom);
      return Math.round(getExpectedValue(point) - intercept);
    });
    return {
      ...image,
      SOPInstanceUID: `${image.SOPInstanceUID}.${acquisition}`,
      FrameOfReferenceUID: '2.25.4',
      AcquisitionNumber: acquisition,
      ImagePositionPatient: position,
      PixelSpacing: [2 * zoom, zoom],
      SliceThickness: stepMm,
      RescaleIntercept: intercept,
      ConvolutionKernel: 'H31s',
      PixelData,
      ...tags,
    };
  });
}

/** Its slices end at 23 mm, where a 4 mm slice at 25 mm begins. */
const createBaseBlock = (options: Partial<BlockOptions> = {}, tags?: Tags) =>
  createBlock({ fromMm: 0, count: 12, stepMm: 2, ...options }, tags);

/** The extent and the largest error of the voxels near the centre of each slice. */
function measureCentre(volume: Volume) {
  const points = [...toImage(volume).data].flatMap((value, index) => {
    const [right, anterior, superior] = transformPoint(volume.affine, unravelIndex(volume, index));
    const error = Math.abs(value - getExpectedValue([-right, -anterior, superior]));
    const inside = Math.abs(right) < 5 && Math.abs(anterior) < 8 && value !== -1000;
    return inside ? [{ heightMm: superior + 8, error }] : [];
  });
  const heights = points.map(({ heightMm }) => heightMm);
  const middle = points.filter(({ heightMm }) => heightMm > 6 && heightMm < 52);
  return {
    spanMm: Math.max(...heights) - Math.min(...heights),
    count: middle.length,
    error: Math.max(...middle.map(({ error }) => error)),
  };
}

const matchInterpolated = (tiltDeg: number) =>
  matchDiagnostic('dicom.blocks-interpolated', {
    sliceCount: 10,
    tiltDifferenceDeg: expect.closeTo(tiltDeg),
  });

describe('the base and vertex of one CT', () => {
  it.each<[string, Partial<BlockOptions>, object, Tags?]>([
    ['thickness', {}, matchDiagnostic('dicom.blocks-joined', { sliceCounts: [12, 10] })],
    ['centre', { shift: [2.4, -1.3, 0] }, matchInterpolated(0)],
    ['field', { zoom: 0.9 }, matchInterpolated(0)],
    ['tilt', { tiltDeg: 9, shift: [0, 0, 2] }, matchInterpolated(9)],
    ['tilt, the other way', { tiltDeg: -9 }, matchInterpolated(9)],
    ['intercept', { zoom: 0.9 }, matchInterpolated(0), { RescaleIntercept: -2000 }],
    [
      'thickness, and overlap',
      { fromMm: 18 },
      matchDiagnostic('dicom.block-overlap', { sliceCount: 2 }),
    ],
    [
      'thickness, and leave a gap',
      { fromMm: 31 },
      matchDiagnostic('dicom.block-gap', { gapMm: expect.closeTo(6) }),
    ],
  ])('are joined when they differ in %s', async (_, options, warning, tags) => {
    const directory = writeDicomDirectory([
      ...createBlock({ fromMm: 25, ...options }, tags),
      ...createBaseBlock(),
    ]);
    const { volume, warnings } = await readScan(path.join(directory, '0'));
    const { spanMm, count, error } = measureCentre(volume);
    expect(spanMm).toBeGreaterThan(53);
    expect(count).toBeGreaterThan(1400);
    expect(error).toBeLessThan(2);
    expect(warnings).toContainEqual(warning);
    expect(getCodes(warnings)).not.toContain('dicom.missing-slices');
    expect((await listSeries(directory)).map(({ shape }) => shape)).toEqual([volume.shape]);
  });

  it('keep every pixel when their centres are whole pixels apart', async () => {
    const vertex = createBlock({ fromMm: 25, tiltDeg: 15, shift: [3, 0, 0] });
    const { volume, acquired, warnings } = await readScan(
      writeDicomDirectory([...createBaseBlock({ tiltDeg: 15 }), ...vertex]),
    );
    const getPaddedRows = (images: typeof vertex, before: number) =>
      images.flatMap(({ PixelData }) =>
        createUniformDepths(ROWS, COLUMNS).flatMap((start) => [
          ...Array(before).fill(24),
          ...PixelData.subarray(start, start + COLUMNS),
          ...Array(3 - before).fill(24),
        ]),
      );
    expect(volume.shape.slice(0, 2)).toEqual([COLUMNS + 3, ROWS]);
    expect([...acquired!.data]).toEqual([
      ...getPaddedRows(createBaseBlock({ tiltDeg: 15 }), 0),
      ...getPaddedRows(vertex, 3),
    ]);
    expect(getCodes(warnings)).not.toContain('dicom.blocks-interpolated');
  });

  it('keep the pixels of the larger block when its positions are rounded', async () => {
    const images = createBaseBlock({ count: 20, stepMm: 1.25, fromMm: -1.5 }).map((image) => ({
      ...image,
      ImagePositionPatient: image.ImagePositionPatient.map((mm) => Number(mm.toFixed(1))),
    }));
    const { acquired } = await readScan(
      writeDicomDirectory([...images, ...createBlock({ fromMm: 25, zoom: 0.9 })]),
    );
    const pixels = images.flatMap(({ PixelData }) => [...PixelData]);
    expect([...acquired!.data.subarray(0, pixels.length)]).toEqual(pixels);
  });

  it('are joined when the upper block is the larger, and with a third', async () => {
    const lowest = createBlock({ fromMm: 0, count: 4, stepMm: 3, tiltDeg: 5 });
    const middle = createBlock({ fromMm: 12, count: 4, stepMm: 3, zoom: 1.1 });
    const { volume, warnings } = await readScan(
      writeDicomDirectory([...lowest, ...middle, ...createBlock({ fromMm: 25 })]),
    );
    expect(measureCentre(volume).error).toBeLessThan(2);
    expect(warnings).toContainEqual(
      matchDiagnostic('dicom.blocks-joined', { sliceCounts: [4, 4, 10] }),
    );
  });

  it('are joined when only their acquisition numbers differ', async () => {
    const { volume } = await readScan(
      writeDicomDirectory([...createBaseBlock(), ...createBaseBlock({ fromMm: 25 })]),
    );
    expect(measureCentre(volume).spanMm).toBeCloseTo(47);
    expect(getMaxValueError(volume)).toBeLessThan(0.51);
  });
});

describe('blocks of different scans', () => {
  const lateTags = { AcquisitionTime: '101900' };
  it.each<[string, Partial<BlockOptions>, Tags?]>([
    ['a repeat', { fromMm: 1 }],
    ['another kernel', {}, { ConvolutionKernel: 'H70h' }],
    ['a contrast phase', {}, { ContrastBolusAgent: 'Iohexol' }],
    ['another body part', {}, { BodyPartExamined: 'NECK' }],
    ['a scan minutes later', {}, lateTags],
    ['a scan beyond a gap', { fromMm: 60 }],
    ['a scan off to one side', { shift: [15, 0, 0] }],
    ['another frame of reference', {}, { FrameOfReferenceUID: '2.25.5' }],
  ])('are not joined, with a warning: %s', async (_, options, tags) => {
    const first = createBaseBlock({}, { AcquisitionTime: '101000' });
    const directory = writeDicomDirectory([
      ...first,
      ...createBlock({ fromMm: 25, ...options }, tags),
    ]);
    await expect(readScan(directory)).rejects.toThrow('2 volumes');
    const { volume, warnings } = await readScan(path.join(directory, '0'));
    expect([volume.shape[2], getMaxValueError(volume)]).toEqual([12, 0]);
    expect(warnings).toEqual([
      matchDiagnostic('dicom.other-volumes-omitted', { otherIds: ['4b'] }),
    ]);
  });

  it('are not joined to a base that either of two could continue', async () => {
    const vertices = [0, 2].flatMap((x) => createBlock({ fromMm: 25 + x / 2, shift: [x, 0, 0] }));
    await expect(
      readScan(writeDicomDirectory([...createBaseBlock(), ...vertices])),
    ).rejects.toThrow('3 volumes');
  });
});

describe('blocks that are stored as two series', () => {
  const directory = () =>
    writeDicomDirectory([
      ...createBaseBlock({ series: 2 }),
      ...createBlock({ fromMm: 25, series: 3 }),
    ]);

  it('are joined unless one is selected', async () => {
    const both = directory();
    expect(measureCentre((await readScan(both)).volume).spanMm).toBeCloseTo(61);
    for (const [input, series] of [[both, '2'], [path.join(both, '0')]]) {
      const { volume, warnings } = await readScan(input, { series });
      expect(volume.shape[2]).toBe(12);
      expect(warnings).toEqual([
        matchDiagnostic('dicom.other-blocks-omitted', { joinedId: '2+3' }),
      ]);
      expect(measureCentre((await readScan(input, { series: '2+3' })).volume).spanMm).toBeCloseTo(
        61,
      );
    }
    expect((await listSeries(both)).map(({ id }) => id)).toEqual(['2', '3', '2+3']);
    expect((await openDicom(both)).series.map(({ id }) => id)).toEqual(['2+3']);
  });

  it('are not joined when they belong to two studies', async () => {
    const other = createBlock({ fromMm: 25, series: 3 }, { StudyInstanceUID: '2.25.9' });
    await expect(readScan(writeDicomDirectory([...createBaseBlock(), ...other]))).rejects.toThrow(
      '2 volumes',
    );
  });
});

it('warns when the series of a named file continues in the next directory', async () => {
  const files = createSlices().map((image) => encodeTestDicom(image));
  const selectFiles = (names: string[]) =>
    Object.fromEntries(names.map((name) => [name, files[+name[2]]]));
  const split = writeDirectory(selectFiles(['a/0', 'a/1', 'a/2', 'b/3', 'b/4', 'b/5']));
  const { warnings } = await readScan(path.join(split, 'a', '0'));
  expect(warnings).toEqual([
    matchDiagnostic('dicom.series-continues-elsewhere', { directory: path.join(split, 'b') }),
  ]);
  const copied = writeDirectory(selectFiles(['a/0', 'a/1', 'b/0', 'b/1']));
  expect((await readScan(path.join(copied, 'a', '0'))).warnings).toEqual([]);
});

describe('slices with a series UID each', () => {
  const createSingleImageSeries = (series: number, getTags: (index: number) => Tags = () => ({})) =>
    createSlices({ series }).map((image, index) => ({
      ...image,
      SeriesInstanceUID: `2.25.7.${series}.${index}`,
      ...getTags(index),
    }));

  it('are one series, from the directory or from any file', async () => {
    const directory = writeDicomDirectory(
      createSingleImageSeries(4, (index) => ({ StudyInstanceUID: `2.25.8.${index}` })),
    );
    for (const name of ['', readdirSync(directory)[3]]) {
      const { volume, warnings } = await readScan(path.join(directory, name));
      expect([volume.shape[2], getMaxValueError(volume)]).toEqual([6, 0]);
      expect(warnings).toEqual([matchDiagnostic('dicom.single-image-series-merged')]);
    }
  });

  it('are grouped by series number and by patient', async () => {
    const other = createSingleImageSeries(4, (index) => ({
      PatientID: 'P2',
      SeriesInstanceUID: `2.25.9.${index}`,
    }));
    const all = await listSeries(
      writeDicomDirectory([...createSingleImageSeries(4), ...createSingleImageSeries(5), ...other]),
    );
    expect(all.map(({ id, files }) => `${id} ${files}`)).toEqual(['4a 6', '4b 6', '5 6']);
  });
});
