// One DICOM study goes through reorient, study, batch, the listener, the window and the library.
import { createHash } from 'node:crypto';
import { globSync } from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { expect, it } from 'vitest';
import { exportRoutineSetCall } from '@shared/api/exports';
import { detectPlaneCall } from '@shared/api/plane';
import { listSeries } from '../../src-main/io/dicom/list-series';
import { readScan } from '../../src-main/io/scans/read-scan';
import { readJson, writeTestFile } from '../batch/cohort';
import { createListenerFixture, createScannerFiles, waitUntil } from '../listen/listener-fixture';
import { runMidplane } from '../support/command';
import { getCodes } from '../support/diagnostics';
import { callRoute } from '../support/routes';
import { createSmallHeadFactory } from '../support/small-heads';

const VIEWS = ['axial', 'sagittal'] as const;
const VIEW_FLAGS = ['--views', VIEWS.join()];
/** The character set is unknown, so that every route has a warning to report. */
const ATTRIBUTES = { SpecificCharacterSet: 'ISO_IR 999' };

/** The UID, grid and voxel digest of each view under `directory`, by series number. */
async function readViews(directory: string) {
  const entries = await Array.fromAsync(
    globSync(`**/{${VIEWS}}`, { cwd: directory }),
    async (name) => {
      const [{ id, uid }] = await listSeries(path.join(directory, name));
      const { shape, affine, data } = (await readScan(path.join(directory, name))).volume;
      return [id, { uid, shape, affine, digest: createHash('md5').update(data).digest('hex') }];
    },
  );
  return Object.fromEntries(entries);
}

/** A scan's verdict with the codes of its reasons and warnings, from a report as JSON. */
const getScanDiagnostics = (report, scanReport = report) => ({
  verdict: report.quality.verdict,
  reasons: getCodes(report.quality.diagnostics),
  warnings: getCodes(scanReport.diagnostics.filter(({ severity }) => severity === 'warning')),
});

const getStudyDiagnostics = (report) =>
  report.scans.map((scan) => getScanDiagnostics(report, scan));

it('gives the same voxels, diagnostics and series numbers through every route', async () => {
  const fixture = createListenerFixture();
  const { getPath } = fixture;
  // The listener holds a study with 6 mm voxels, in which it does not recognise a head.
  const head = (await createSmallHeadFactory(4))(8);
  const otherContrast = {
    ...head,
    data: head.data.map((value) => 30 * Math.sqrt(Math.max(0, value))),
  };
  const series = {
    4: createScannerFiles(head, { ...ATTRIBUTES, SeriesDescription: 'T1' }, 4),
    5: createScannerFiles(otherContrast, { ...ATTRIBUTES, SeriesDescription: 'PD' }, 5),
  };
  for (const [number, files] of Object.entries(series)) {
    files.forEach((file, index) => writeTestFile(getPath('in', number, `${index}.dcm`), file));
  }
  const runCommand = (command: string, input: string) =>
    runMidplane(command, input, '-o', getPath(command), '--json', ...VIEW_FLAGS).json();

  const expectedDiagnostics = getStudyDiagnostics(runCommand('study', getPath('in')));
  const expectedViews = await readViews(getPath('study'));
  expect(Object.keys(expectedViews)).toEqual(['4001', '4003', '5001', '5003']);
  expect(expectedDiagnostics[0]).toMatchObject({ verdict: 'ok', warnings: [expect.any(String)] });

  const scanReport = runCommand('reorient', getPath('in/4'));
  expect(getScanDiagnostics(scanReport)).toEqual(expectedDiagnostics[0]);
  expect(await readViews(getPath('reorient'))).toEqual({
    4001: expectedViews[4001],
    4003: expectedViews[4003],
  });

  const library = createRequire(import.meta.url)('midplane');
  const libraryReport = await library.straightenStudy(getPath('in'), getPath('library'), {
    views: VIEWS,
  });
  expect(getStudyDiagnostics(libraryReport)).toEqual(expectedDiagnostics);
  expect(await readViews(getPath('library'))).toEqual(expectedViews);

  runCommand('batch', getPath('in'));
  const batchReports = ['4/series-4', '5/series-5'].map((stem) =>
    readJson(getPath('batch', `${stem}.plane.json`)),
  );
  expect(batchReports.map((report) => getScanDiagnostics(report))).toEqual(expectedDiagnostics);
  expect(await readViews(getPath('batch'))).toEqual(expectedViews);

  const automatic = await callRoute(detectPlaneCall, { scan: getPath('in/4') });
  await callRoute(exportRoutineSetCall, {
    scans: [getPath('in/4'), getPath('in/5')],
    review: { plane: automatic.plane, used: 'automatic', automatic },
    target: getPath('window'),
    views: VIEWS,
  });
  const windowReport = readJson(getPath('window/study.plane.json'));
  expect(getStudyDiagnostics(windowReport)).toEqual(expectedDiagnostics);
  expect(await readViews(getPath('window'))).toEqual(expectedViews);

  const listener = await fixture.start(await fixture.startArchive(), { views: VIEWS });
  await fixture.send(listener.port, Object.values(series).flat());
  await waitUntil(() => expect(fixture.getStoredSeriesUids()).toHaveLength(5), 240_000);
  const [reportName] = globSync('**/study.plane.json', { cwd: getPath('queue') });
  const listenerReport = getPath('queue', reportName);
  expect(getStudyDiagnostics(readJson(listenerReport))).toEqual(expectedDiagnostics);
  expect(await readViews(path.dirname(listenerReport))).toEqual(expectedViews);
});
