import { readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { createPoseTransform } from '@shared/geometry/affine';
import { ORIENTATIONS } from '@shared/scans/series';
import { openBufferFile } from '../../src-main/io/dicom/files/seekable-file';
import { readDicomHeader } from '../../src-main/io/dicom/header/read-header';
import { isMidplaneOutput } from '../../src-main/io/dicom/write/own-output';
import { createSeriesSet } from '../../src-main/io/dicom/write/series-set';
import { writePdfSeries, writePictureSeries } from '../../src-main/io/dicom/write/write-result';
import { readScan } from '../../src-main/io/scans/read-scan';
import type { Scan } from '../../src-main/io/scans/scan';
import { writeScan, type WriteOptions } from '../../src-main/io/scans/write-scan';
import * as installation from '../../src-main/io/shipped/installation';
import { reorient } from '../../src-main/workflows/study/reorient';
import { runStudyOnInputs } from '../../src-main/workflows/study/run-study';
import { createRampVolume } from '../formats/volumes';
import { createTemporaryDirectory } from '../support/command';
import { describeWith } from '../support/real-data';
import { encodeTestDicom, type Tags } from './dicom-bytes';
import { readExportHeader, readExportHeaders } from './exports';
import { getValidatorErrors } from './external-tools';
import { createRepeatedSlices, createSlices, writeDicomDirectory } from './series';

afterEach(() => {
  vi.restoreAllMocks();
  vi.useRealTimers();
});

async function writeExport(source: Scan, options: WriteOptions = {}, volume = source.volume) {
  const directory = createTemporaryDirectory()('export');
  await writeScan(directory, volume, { format: 'dicom', source, sidecars: true, ...options });
  return directory;
}

async function createNiftiScan(brightness: number) {
  const file = createTemporaryDirectory()('scan.nii');
  await writeScan(file, {
    ...createRampVolume(),
    data: createRampVolume().data.map((value) => value + brightness),
  });
  return readScan(file);
}

const countDistinct = (headers: Tags[], keyword: string) =>
  new Set(headers.map((h) => h[keyword])).size;
const isMidplaneFile = (bytes: Buffer) =>
  isMidplaneOutput(readDicomHeader(openBufferFile('', bytes))!.set);

it('numbers coronal slices of series 4 as 4002 in reorient and in study', async () => {
  const getPath = createTemporaryDirectory();
  const source = writeDicomDirectory(createSlices());
  writeFileSync(getPath('plane.json'), '{"yaw": 3, "roll": 0}');
  const encoding = { format: 'dicom', orientation: 'coronal' } as const;
  const request = { plane: getPath('plane.json'), ...encoding };
  await reorient(source, getPath('alone'), request);
  expect(readExportHeader(getPath('alone')).SeriesNumber).toBe(4002);
  const { reference } = await runStudyOnInputs([source], getPath('study'), request);
  expect(readExportHeader(getPath('study', reference.output!)).SeriesNumber).toBe(4002);
});

describe('a set of series', () => {
  it('is numbered by source, volume and view, and stays in its study', async () => {
    const phase = createRepeatedSlices(createSlices(), 1, {
      ImageType: ['ORIGINAL', 'PRIMARY', 'P'],
    });
    const timed = createSlices({ series: 5 }, { SeriesDate: '20200102', SeriesTime: '101112' });
    const study = writeDicomDirectory([...createSlices(), ...phase, ...timed]);
    const sameNumber = writeDicomDirectory(
      createSlices({}, { SeriesInstanceUID: '2.25.9', SeriesDescription: 'Again' }),
    );
    const sources = [
      ...(await Promise.all(['5', '4b', '4a'].map((series) => readScan(study, { series })))),
      await readScan(sameNumber),
    ];
    const set = createSeriesSet();
    const headers = [] as Tags[];
    for (const source of sources) {
      for (const orientation of ORIENTATIONS) {
        const header = readExportHeader(await writeExport(source, { orientation, seriesSet: set }));
        expect(header.FrameOfReferenceUID).toBe(source.dicom?.frameOfReferenceUid);
        expect(header.StudyInstanceUID).toBe('2.25.1');
        headers.push(header);
      }
    }
    const numbers = [5000, 4010, 4000, 4020].flatMap((block) => [1, 2, 3].map((n) => block + n));
    expect(headers.map((header) => header.SeriesNumber)).toEqual(numbers);
    expect(countDistinct(headers, 'SeriesDescription')).toBe(12);
    expect(countDistinct(headers, 'SeriesInstanceUID')).toBe(12);
    expect(headers[0]).toMatchObject({
      SeriesDescription: expect.stringMatching(/^Series 5 axial 3mm #\w{4}$/),
      SeriesTime: '101112',
    });
  });

  it("avoids the study's existing series numbers", async () => {
    const source = await readScan(writeDicomDirectory(createSlices()));
    expect(
      readExportHeader(await writeExport(source, { seriesSet: createSeriesSet([4001]) }))
        .SeriesNumber,
    ).toBe(4011);
  });

  it('gives scans from other formats one new patient, study and frame of reference', async () => {
    const sources = [await createNiftiScan(0), await createNiftiScan(1)];
    const set = createSeriesSet();
    const write = (options: WriteOptions) =>
      Promise.all(
        sources.map(async (source) => readExportHeader(await writeExport(source, options))),
      );
    const together = await write({ seriesSet: set });
    const apart = await write({});
    for (const keyword of ['PatientID', 'StudyInstanceUID', 'FrameOfReferenceUID']) {
      expect([countDistinct(together, keyword), countDistinct(apart, keyword)]).toEqual([1, 2]);
    }
    expect([
      countDistinct(together, 'SeriesNumber'),
      countDistinct(together, 'SeriesDescription'),
    ]).toEqual([2, 2]);
  });
});

describe('UIDs', () => {
  const readUids = (directory: string) =>
    readExportHeaders(directory).flatMap((header) => [
      header.SeriesInstanceUID,
      header.SOPInstanceUID,
    ]);

  it.each([
    ['DICOM', () => readScan(writeDicomDirectory(createSlices()))],
    ['NIfTI', () => createNiftiScan(0)],
  ])('are the same for the same result from %s, a day later too', async (_, read) => {
    const first = readUids(await writeExport(await read()));
    vi.useFakeTimers({ toFake: ['Date'], now: Date.now() + 90_000_000 });
    expect(readUids(await writeExport(await read()))).toEqual(first);
    expect(new Set(first).size).toBe(first.length / 2 + 1);
  });

  it('differ with the source, the transform, the view, one voxel and the version', async () => {
    const source = await readScan(writeDicomDirectory(createSlices()));
    const { volume } = source;
    const directories = [
      await writeExport(source),
      await writeExport(
        await readScan(writeDicomDirectory(createSlices({}, { PatientName: 'Phantom^Renamed' }))),
      ),
      await writeExport(source, { outputFromSource: createPoseTransform({ yawDeg: 0.001 }) }),
      await writeExport(source, {
        outputFromSource: createPoseTransform({ shiftMm: [0.01, 0, 0] }),
      }),
      await writeExport(source, { orientation: 'coronal' }),
      await writeExport(source, { thicknessMm: 6 }),
      await writeExport(
        source,
        {},
        { ...volume, data: volume.data.map((v, index) => (index ? v : v + 1)) },
      ),
    ];
    vi.spyOn(installation, 'getInstalledVersion').mockReturnValue('99.0.0');
    const uids = [...directories, await writeExport(source)].flatMap((one) => [
      ...new Set(readUids(one)),
    ]);
    expect(new Set(uids).size).toBe(uids.length);
  });
});

it("identifies Midplane's output by either attribute", async () => {
  const directory = await writeExport(await readScan(writeDicomDirectory(createSlices())));
  const { DerivationDescription } = readExportHeader(directory);
  const withTags = (extra: Tags) => isMidplaneFile(encodeTestDicom(createSlices({}, extra)[0]));
  expect(isMidplaneFile(readFileSync(path.join(directory, '0001.dcm')))).toBe(true);
  expect(withTags({ DerivationDescription })).toBe(true);
  expect(withTags({ ContributingEquipmentSequence: { Manufacturer: 'Midplane' } })).toBe(true);
  expect(withTags({ SeriesDescription: 'Midplane', DerivationDescription: 'Midplane cut' })).toBe(
    false,
  );
});

describe('a picture and a report', () => {
  const PICTURE = { width: 3, height: 1, data: Uint8Array.of(1, 2, 3, 4, 5, 6, 7, 8, 9) };
  const PDF = Buffer.from('%PDF-1.4\n%%EOF\n');
  const toBuffer = (value: unknown) => Buffer.from((value as ArrayBuffer[])[0]);

  async function writeResults(source: Scan, picture = PICTURE, pdf = PDF) {
    const getPath = createTemporaryDirectory();
    const options = { source, title: 'Résumé', seriesSet: createSeriesSet() };
    await writePictureSeries(getPath('picture'), [picture], options);
    await writePdfSeries(getPath('report'), pdf, options);
    return [getPath('picture'), getPath('report')];
  }

  it("belong to the source's study, with unchanged bytes", async () => {
    const directories = await writeResults(await readScan(writeDicomDirectory(createSlices())));
    const [picture, report] = directories.map((directory) => readExportHeader(directory));
    const expected = {
      StudyInstanceUID: '2.25.1',
      PatientID: 'P1',
      SeriesDescription: expect.stringMatching(/^Résumé #\w{4}$/),
    };
    expect(picture).toMatchObject({ ...expected, SeriesNumber: 4004, Rows: 1, Columns: 3 });
    expect([...toBuffer(picture.PixelData)]).toEqual([...PICTURE.data, 0]);
    expect(report).toMatchObject({
      ...expected,
      SeriesNumber: 4005,
      EncapsulatedDocumentLength: 15,
    });
    expect(toBuffer(report.EncapsulatedDocument).subarray(0, 15)).toEqual(PDF);
    for (const one of directories)
      expect(isMidplaneFile(readFileSync(path.join(one, '0001.dcm')))).toBe(true);
  });

  it('have UIDs that depend only on their content', async () => {
    const source = await readScan(writeDicomDirectory(createSlices()));
    const other = [{ ...PICTURE, data: PICTURE.data.with(0, 0) }, Buffer.from('%PDF-1.5')] as const;
    const directories = [
      await writeResults(source),
      await writeResults(source),
      await writeResults(source, ...other),
    ];
    const [first, again, changed] = directories.map((two) =>
      two.map((f) => readExportHeader(f).SOPInstanceUID),
    );
    expect(again).toEqual(first);
    expect(new Set([...first, ...changed]).size).toBe(4);
  });

  it('are rejected when their bytes are invalid', async () => {
    const source = await createNiftiScan(0);
    await expect(writeResults(source, { ...PICTURE, width: 4 })).rejects.toThrow(
      /not a valid DICOM picture/,
    );
    await expect(writeResults(source, PICTURE, Buffer.from('<html>'))).rejects.toThrow(/not a PDF/);
  });

  describeWith(['dciodvfy', 'dcentvfy'], 'pass the validator', () => {
    it.each([
      [
        'DICOM',
        () => readScan(writeDicomDirectory(createSlices({}, { PatientSpeciesDescription: 'Dog' }))),
      ],
      ['NIfTI', () => createNiftiScan(0)],
    ])('for a scan from %s', async (_, read) => {
      expect((await writeResults(await read())).flatMap(getValidatorErrors)).toEqual([]);
    });
  });
});
