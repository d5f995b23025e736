import { symlinkSync } from 'node:fs';
import path from 'node:path';
import { zipSync } from 'fflate';
import { describe, expect, it } from 'vitest';
import { listSeries } from '../../src-main/io/dicom/list-series';
import { openDicom } from '../../src-main/io/dicom/open-dicom';
import { readScan } from '../../src-main/io/scans/read-scan';
import { convertScan } from '../../src-main/workflows/export/convert';
import { runMidplane, createTemporaryDirectory } from '../support/command';
import { BIG_ENDIAN, EXPLICIT, IMPLICIT, encodeTestDicom, type Tags } from './dicom-bytes';
import {
  matchDiagnostic,
  createUniformDepths,
  writeDirectory,
  createRepeatedSlices,
  createSlices,
  writeDicomDirectory,
  getMaxValueError,
} from './series';

const encodeNamedFiles = (prefix: string, images: Tags[]) =>
  Object.fromEntries(images.map((image, index) => [`${prefix}${index}`, encodeTestDicom(image)]));

async function expectCompleteSeries(input: string, series?: string) {
  const scan = await readScan(input, { series });
  expect([scan.volume.data.length / (20 * 16), getMaxValueError(scan.volume)]).toEqual([6, 0]);
  return scan;
}

const DISC = {
  ...encodeNamedFiles('DICOM/ST0/SE0/IM', createSlices().slice(0, 4)),
  ...encodeNamedFiles('DICOM/ST0/SE1/IM', createSlices().slice(4)),
  ...encodeNamedFiles('COPY/IM', createSlices().slice(2)),
  DICOMDIR: encodeTestDicom({ FileSetID: 'DISC', DirectoryRecordSequence: [{ PatientID: 'P1' }] }),
  'DICOM/REPORT': encodeTestDicom({ SOPClassUID: '1.2.840.10008.5.1.4.1.1.88.11', Modality: 'SR' }),
  'README.TXT': Buffer.from('Open the viewer to see your images. '.repeat(9)),
  'VIEWER/EMPTY': Buffer.alloc(0),
};

describe('a medium with nested directories, duplicates and unrelated files', () => {
  it.each(['', 'DICOMDIR'])('is read from its root/%s', async (name) => {
    const directory = writeDirectory(DISC);
    symlinkSync(directory, path.join(directory, 'loop'), 'junction');
    expect((await expectCompleteSeries(path.join(directory, name))).warnings).toEqual([]);
  });

  it.each([0, 6] as const)('is read from a zip of level %i', async (level) => {
    const zip = path.join(writeDirectory({ 'disc.zip': zipSync(DISC, { level }) }), 'disc.zip');
    expect((await expectCompleteSeries(zip)).warnings).toEqual([]);
  });
});

it.each([
  ['meta', EXPLICIT],
  ['none', EXPLICIT],
  ['none', IMPLICIT],
  ['none', BIG_ENDIAN],
] as const)('reads files with no preamble (%s, %s)', async (opening, syntax) => {
  await expectCompleteSeries(
    path.join(writeDicomDirectory(createSlices(), { opening, syntax }), '0'),
  );
});

it.each([
  ['ISO_IR 100', '4dfc6c6c6572', 'Müller'],
  ['ISO_IR 144', 'b8d2d0ddded2', 'Иванов'],
  ['ISO_IR 192', 'e5b1b1e794b0', '山田'],
  ['GB18030', 'cdf5', '王'],
  ['\\ISO 2022 IR 87', '1b24423b3345441b2842', '山田'],
  ['\\ISO 2022 IR 149', '1b242943c8ab', '홍'],
  ['NO SUCH SET', '4dfc6c6c6572', 'Müller'],
  [undefined, '4dfc6c6c6572', 'Müller'],
])('decodes names in %s, and keeps them in an export', async (SpecificCharacterSet, hex, name) => {
  const directory = writeDicomDirectory(
    createSlices({}, { SpecificCharacterSet, PatientName: Buffer.from(hex, 'hex') }),
  );
  expect((await readScan(directory)).study?.patientName).toBe(name);
  const output = createTemporaryDirectory()('export');
  await convertScan(directory, output, { format: 'dicom' });
  expect((await readScan(output)).study?.patientName).toBe(name);
});

describe('a directory with several series', () => {
  const scout = createSlices({ series: 1, depths: [0] });
  const flair = createSlices(
    { series: 7, depths: createUniformDepths(4) },
    { SeriesDescription: 'Axial FLAIR' },
  );
  const writeStudy = () =>
    writeDirectory({
      ...encodeNamedFiles('a', createSlices()),
      ...encodeNamedFiles('b', [...flair, ...scout]),
    });

  it('lists each series, with the reason why one is not a volume', async () => {
    expect(await listSeries(writeStudy(), { thumbnails: true })).toMatchObject([
      { id: '1', unusable: { code: 'dicom.single-slice' } },
      { id: '4', shape: [20, 16, 6], orientation: 'axial', thumbnail: { width: 60, height: 96 } },
      { id: '7', description: 'Axial FLAIR', files: 4 },
    ]);
    expect(runMidplane('info', writeStudy()).stdout).toMatch(/Series 4[^]*Axial FLAIR[^]*--series/);
  });

  it('lists the volumes when none is selected', () => {
    const run = runMidplane('convert', writeStudy(), '-o', createTemporaryDirectory()('out.nii'));
    expect(run.status).toBe(1);
    expect(run.stderr).toMatch(/2 volumes.*--series:\n {2}4: MR "Series 4" 20×16×6\n {2}7: MR/);
  });

  it.each(['7', '007', 'flair', '2.25.2.7'])('selects by --series %s', async (series) => {
    expect((await readScan(writeStudy(), { series })).description).toBe('Axial FLAIR');
  });

  it('rejects a series that is absent or is not a volume', async () => {
    await expect(readScan(writeStudy(), { series: '9' })).rejects.toThrow('no series "9"');
    await expect(readScan(writeStudy(), { series: '1' })).rejects.toThrow('it is a single slice');
  });

  it('reads the series of the file that is named', async () => {
    await expectCompleteSeries(path.join(writeStudy(), 'a3'));
  });

  it('selects the only volume, with a warning', async () => {
    const { warnings } = await expectCompleteSeries(
      writeDicomDirectory([...scout, ...createSlices()]),
    );
    expect(warnings).toEqual([matchDiagnostic('dicom.only-volume-selected', { seriesCount: 2 })]);
  });

  it('separates magnitude from phase within one series', async () => {
    const phase = createRepeatedSlices(createSlices(), 1, {
      ImageType: ['ORIGINAL', 'PRIMARY', 'P'],
    });
    const directory = writeDicomDirectory([...phase, ...createSlices()]);
    await expect(readScan(directory)).rejects.toThrow(/4a: .*\n.*4b: .*phase/);
    await expectCompleteSeries(directory, '4a');
  });

  it('never merges two patients whose series share a number', async () => {
    const other = createSlices({}, { SeriesInstanceUID: '2.25.9', PatientID: 'P2' });
    await expect(readScan(writeDicomDirectory([...other, ...createSlices()]))).rejects.toThrow(
      '2 volumes',
    );
  });
});

it('does not warn about the other volumes of a series when all of them are listed', async () => {
  const phase = createRepeatedSlices(createSlices(), 1, {
    ImageType: ['ORIGINAL', 'PRIMARY', 'P'],
  });
  const opened = await openDicom(writeDicomDirectory([...createSlices(), ...phase]));
  expect(opened.series).toHaveLength(2);
  for (const { uid } of opened.series)
    expect((await opened.read({ series: uid })).warnings).toEqual([]);
});
