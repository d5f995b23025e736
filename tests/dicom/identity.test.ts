import { readdirSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { zipSync } from 'fflate';
import { describe, expect, it } from 'vitest';
import { listScansCall } from '@shared/api/scans';
import { isIncompleteSeriesWarning } from '../../src-main/io/dicom/completeness';
import { indexDicom } from '../../src-main/io/dicom/dicom-index';
import { listSeries } from '../../src-main/io/dicom/list-series';
import { openDicom } from '../../src-main/io/dicom/open-dicom';
import { createSubsetFactory, createSubsetSteps } from '../../src-main/io/dicom/subset';
import { readScan } from '../../src-main/io/scans/read-scan';
import { createTemporaryHome, startHost } from '../desktop/host';
import { createTemporaryDirectory, runMidplane } from '../support/command';
import { catchDiagnostic, getCodes } from '../support/diagnostics';
import { encodeTestDicom, type Tags } from './dicom-bytes';
import { createSlices, createUniformDepths, writeDicomDirectory, writeDirectory } from './series';

/** Twelve adjacent slices with one series UID. The first `otherCount` have `otherTags`. */
const createMixedSeries = (otherTags: Tags, otherCount = 4) =>
  createSlices({ modality: 'CT', depths: createUniformDepths(12) }).map((image, index) =>
    index < otherCount ? { ...image, ...otherTags } : image,
  );

describe.each([
  ['PatientID', 'P2'],
  ['IssuerOfPatientID', 'Other hospital'],
  ['PatientName', 'Phantom^Other'],
  ['PatientBirthDate', '19700101'],
  ['StudyInstanceUID', '2.25.99'],
])('images with one series UID and a different %s', (attribute, value) => {
  const images = createMixedSeries({ [attribute]: value });

  it('are rejected as a directory, with the attribute named', async () => {
    expect(await catchDiagnostic(() => readScan(writeDicomDirectory(images)))).toMatchObject({
      code: 'dicom.identity-conflict',
      parameters: { attributes: [attribute] },
    });
  });

  it('are listed as two series', async () => {
    const series = await listSeries(writeDicomDirectory(images));
    expect(series.map(({ id, files }) => [id, files])).toEqual([
      ['4a', 4],
      ['4b', 8],
    ]);
  });

  it('are not joined as blocks when their series UIDs differ too', async () => {
    const blocks = createMixedSeries({ [attribute]: value, SeriesInstanceUID: '2.25.98' });
    const error = await catchDiagnostic(() => readScan(writeDicomDirectory(blocks)));
    expect(error.code).toBe('dicom.ambiguous-series');
  });
});

const MIXED = createMixedSeries({ PatientID: 'P2' });

it('rejects two patients in a zip', async () => {
  const zip = zipSync({ ...MIXED.map((image) => encodeTestDicom(image)) } as never);
  const error = await catchDiagnostic(() => readScan(path.join(writeDirectory([zip]), '0')));
  expect(error.code).toBe('dicom.identity-conflict');
});

it.each(['4', '2.25.2.4'])(
  'rejects the selector %s, which matches both patients',
  async (series) => {
    const error = await catchDiagnostic(() => readScan(writeDicomDirectory(MIXED), { series }));
    expect(error.code).toBe('dicom.identity-conflict');
  },
);

it("reads only the named file's patient, and marks the series as incomplete", async () => {
  const { volume, study, warnings } = await readScan(path.join(writeDicomDirectory(MIXED), '9'));
  expect(volume.shape[2]).toBe(8);
  expect(study?.patientId).toBe('P1');
  expect(warnings.filter(isIncompleteSeriesWarning)).toMatchObject([
    { code: 'dicom.series-uid-shared', parameters: { imageCount: 4 } },
  ]);
});

it('omits a single image of another patient, with a warning', async () => {
  const images = createMixedSeries({ PatientID: 'P2' }, 1);
  const { volume, warnings } = await readScan(writeDicomDirectory(images));
  expect(volume.shape[2]).toBe(11);
  expect(getCodes(warnings)).toContain('dicom.series-uid-shared');
});

it('gives each patient a UID that selects the same images in any directory', async () => {
  const [{ uid }] = await listSeries(writeDicomDirectory(MIXED));
  const scan = await readScan(writeDicomDirectory(MIXED.slice(0, 4)), { series: uid });
  expect(scan.study?.patientId).toBe('P2');
  const error = await catchDiagnostic(() =>
    readScan(writeDicomDirectory(MIXED.slice(4)), { series: uid }),
  );
  expect(error.code).toBe('dicom.series-not-found');
});

it('ignores case and trailing separators in a name', async () => {
  const scan = await readScan(
    writeDicomDirectory(createMixedSeries({ PatientName: 'PHANTOM^TEST^^' })),
  );
  expect(scan.volume.shape[2]).toBe(12);
});

it('lists the two patients as separate studies in the window', async () => {
  createTemporaryHome();
  const { request, source } = await startHost(writeDicomDirectory(MIXED));
  const entries = await request(listScansCall, { source });
  expect(new Set(entries.map(({ visit }) => visit)).size).toBe(2);
});

it("keeps the warning when one patient's files are indexed again, as batch does", async () => {
  const directory = writeDicomDirectory(MIXED);
  const dicomIndex = await indexDicom(directory, () => {});
  const subset = createSubsetFactory(dicomIndex)([dicomIndex.series[1]], []);
  const opened = await openDicom(directory, undefined, createSubsetSteps([subset]));
  expect(getCodes((await opened.read()).warnings)).toEqual(['dicom.series-uid-shared']);
});

it('writes nothing in study', () => {
  const getPath = createTemporaryDirectory();
  writeFileSync(getPath('plane.json'), '{"yaw": 3, "roll": 0}');
  const { status } = runMidplane(
    'study',
    writeDicomDirectory(MIXED),
    '-o',
    getPath('out'),
    '--plane',
    getPath('plane.json'),
  );
  expect(status).not.toBe(0);
  expect(readdirSync(getPath())).toEqual(['plane.json']);
});
