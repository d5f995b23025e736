// The option `findings` in each front end, on a head with a bright lesion on the left.
import { existsSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { beforeAll, describe, expect, it, vi } from 'vitest';
import { reviewStateSchema } from '@shared/api/reviews';
import { transformPoint } from '@shared/geometry/affine';
import { unravelIndex } from '@shared/geometry/grid';
import { addScaled, distance } from '@shared/geometry/vector';
import { findPlane } from '../../src-main/core/plane/find-plane';
import { readScan } from '../../src-main/io/scans/read-scan';
import { writeScan } from '../../src-main/io/scans/write-scan';
import { computeFingerprint } from '../../src-main/io/store/fingerprint';
import { measureAsymmetry } from '../../src-main/workflows/asymmetry/asymmetry';
import { straightenStudy } from '../../src-main/library/studies';
import { discoverScans } from '../../src-main/workflows/discovery/discover-scans';
import { openArchive } from '../../src-main/workflows/pacs/open-archive';
import { sendReviewedStudy } from '../../src-main/workflows/pacs/send-reviewed';
import { readSummaryRows, runTestBatch, writeTestFile } from '../batch/cohort';
import { readExportHeader } from '../dicom/exports';
import {
  STUDY_UID,
  createListenerFixture,
  createScannerFiles,
  saveReview,
} from '../listen/listener-fixture';
import { computeLabelCentroid } from '../study/visit';
import { createTemporaryDirectory, runMidplane } from '../support/command';
import { catchDiagnostic, getCodes } from '../support/diagnostics';
import { createSmallHeadFactory } from '../support/small-heads';
import { OK, getCodeMeaning, getMeasuredValues, getMeasurementGroups } from './fixtures';

vi.setConfig({ testTimeout: 300_000 });

const LESION_RADIUS_MM = 15;
const SHIFT = 'Midline shift at the septum pellucidum';
const OPTIONS = { views: ['axial'], findings: true } as const;

let head, plane, lesionCentre;
beforeAll(async () => {
  const healthy = (await createSmallHeadFactory(2))(8);
  ({ plane } = findPlane(healthy));
  lesionCentre = addScaled(addScaled(plane.point, plane.normal, -32), [0, 0, 1], 25);
  const isInLesion = (index: number) =>
    distance(transformPoint(healthy.affine, unravelIndex(healthy, index)), lesionCentre) <
    LESION_RADIUS_MM;
  head = {
    ...healthy,
    data: healthy.data.map((value, index) => (isInLesion(index) ? 2000 : value)),
  };
}, 120_000);

function writeDicomHead() {
  const getPath = createTemporaryDirectory();
  createScannerFiles(head).forEach((file, index) =>
    writeTestFile(getPath('in/scan', `${index}.dcm`), file),
  );
  return getPath;
}

const readStoredHeaders = (stored: readonly { file: string }[]) =>
  stored.map(({ file }) => readExportHeader(path.dirname(file), path.basename(file)));

const getLastReportGroups = (stored: readonly { file: string }[]) =>
  getMeasurementGroups(readStoredHeaders(stored).findLast(({ Modality }) => Modality === 'SR')!);

it('outlines the lesion in study, and sets the series aside in a run without findings', async () => {
  const getPath = writeDicomHead();
  const command = ['study', getPath('in'), '-o', getPath('out'), '--views', 'axial', '--json'];
  const { findings } = JSON.parse(runMidplane(...command, '--findings').stdout);
  expect(findings).toMatchObject({
    series: ['midplane-key-images', 'midplane-segmentation', 'midplane-measurements'],
    findings: [{ side: 'left' }],
  });
  const { volume, identity } = await readScan(getPath('out/midplane-segmentation'));
  expect(identity?.studyUid).toBe(STUDY_UID);
  expect(distance(computeLabelCentroid(volume), lesionCentre)).toBeLessThan(4);

  await straightenStudy([getPath('in')], getPath('out'), { views: ['axial'], force: true });
  expect(existsSync(getPath('out/midplane-segmentation'))).toBe(false);
  expect(existsSync(getPath('out/superseded/midplane-segmentation'))).toBe(true);
});

it('needs the routine views', async () => {
  const getPath = writeDicomHead();
  const error = await catchDiagnostic(() =>
    straightenStudy([getPath('in')], getPath('out'), { findings: true }),
  );
  expect(error?.code).toBe('findings.need-views');
});

it('ties the findings of a NIfTI scan to its straightened series in a batch', async () => {
  const getPath = createTemporaryDirectory();
  await writeScan(getPath('in/t1.nii'), head);
  await runTestBatch(getPath, OPTIONS);
  expect(readSummaryRows(getPath('out'))).toMatchObject([
    { findings: '1', largest_finding_side: 'left' },
  ]);
  const { SeriesInstanceUID, StudyInstanceUID } = readExportHeader(getPath('out/t1/axial'));
  const segmentation = readExportHeader(getPath('out/t1_segmentation'));
  expect(segmentation.StudyInstanceUID).toBe(StudyInstanceUID);
  expect(segmentation.ReferencedSeriesSequence[0].SeriesInstanceUID).toBe(SeriesInstanceUID);
});

describe('the listener', () => {
  it('sends the findings, and ignores them when they come back', async () => {
    const { start, startArchive, send, waitForEvent, stored, events } = createListenerFixture();
    const { port } = await start(await startArchive(), OPTIONS);
    await send(port, createScannerFiles(head));
    await waitForEvent('listener.sent');
    const numbers = new Set(readStoredHeaders(stored).map(({ SeriesNumber }) => SeriesNumber));
    expect([...numbers]).toEqual([4001, 4004, 4006, 4007, 4008]);
    expect(getCodeMeaning(getLastReportGroups(stored)['Finding 1'], 'Check by a person')).toBe(
      'Not checked by a person',
    );

    await send(
      port,
      stored
        .filter(({ seriesUid }) => seriesUid !== stored[0].seriesUid)
        .map(({ file }) => readFileSync(file)),
    );
    await waitForEvent('listener.own-output-ignored');
    expect(getCodes(events).filter((code) => code === 'listener.settled')).toHaveLength(1);
  });

  it('holds a study whose findings are in doubt, until a person accepts it', async () => {
    const { getPath, start, startArchive, send, waitForEvent, stored } = createListenerFixture();
    const { port } = await start(await startArchive(), OPTIONS);
    // These voxels are too large for the shift, but not for the plane.
    await send(port, createScannerFiles((await createSmallHeadFactory(4))(8)));
    const { reasons } = (await waitForEvent('listener.held')).parameters;
    expect(new Set(getCodes(reasons))).toEqual(new Set(['findings.needs-review']));
    expect(stored).toEqual([]);

    await saveReview(getPath('queue'), { decision: 'accepted' });
    await waitForEvent('listener.sent');
    expect(
      getCodeMeaning(getLastReportGroups(stored)['Midline shift'], 'Verdict on the measurement'),
    ).not.toBe('No reason for doubt');
  });
});

describe("the window's Send", () => {
  async function createSender(getPath) {
    const { startArchive, stored } = createListenerFixture();
    const archive = openArchive(await startArchive());
    const { scans, warnings } = await discoverScans([getPath('in')]);
    // The first scan is read once, so that every step shares the analysis of its head.
    const scan = await scans[0].read();
    const study = { scans: scans.with(0, { ...scans[0], read: async () => scan }), warnings };
    const sendReview = (fields: object, choices: object = {}) =>
      sendReviewedStudy(
        archive,
        study,
        reviewStateSchema.parse({ plane, used: 'manual', decision: 'accepted', ...fields }),
        { views: ['axial'], thicknessMm: 20, ...choices },
      );
    return { sendReview, stored, scan };
  }

  const correctedShift = {
    calliper: [
      [0, 0, 20],
      [4, 0, 20],
    ],
    falx: [
      [0, 70, 20],
      [0, -70, 20],
    ],
    up: [0, 0, 1],
  };

  it("sends the person's calliper and dismissal, and nothing after the confirmed plane has changed", async () => {
    const getPath = writeDicomHead();
    const { sendReview, stored, scan } = await createSender(getPath);
    const { result } = await measureAsymmetry(scan, { plane, quality: OK });
    const findings = result.findings.map((finding) => ({ ...finding, isDismissed: true }));
    expect(findings).not.toEqual([]);
    const confirmed = {
      fingerprint: computeFingerprint(scan.volume),
      plane: result.plane,
      options: {},
      findings,
    };

    const outdated = {
      ...confirmed,
      plane: { ...plane, point: addScaled(plane.point, plane.normal, 3) },
    };
    const error = await catchDiagnostic(() =>
      sendReview({ findingReviews: [outdated] }, { findings: true }),
    );
    expect(error?.code).toBe('findings.changed-since-check');
    expect(stored).toEqual([]);

    await sendReview({ correctedShift, findingReviews: [confirmed] }, { findings: true });
    const group = getLastReportGroups(stored)['Midline shift'];
    expect(getMeasuredValues(group, SHIFT)).toEqual([[4, 'mm']]);
    expect(getCodeMeaning(group, 'Side to which the midline is shifted')).toBe('Right');
    expect(getCodeMeaning(group, 'Check by a person')).toBe('Checked by a person');
    const search = getLastReportGroups(stored)['Search for findings'];
    expect(getMeasuredValues(search, 'Number of findings')).toEqual([[0, '{findings}']]);
    expect(getCodeMeaning(search, 'Check by a person')).toBe('Checked by a person');
    expect(readStoredHeaders(stored).map(({ Modality }) => Modality)).not.toContain('SEG');
  });

  it('gives other descriptions after the shift is measured or movement is corrected', async () => {
    const getPath = createTemporaryDirectory();
    const createHead = await createSmallHeadFactory(4);
    const files = [
      ...createScannerFiles(createHead(8)),
      ...createScannerFiles(createHead(13), {}, 5),
    ];
    files.forEach((file, index) => writeTestFile(getPath('in', `${index}.dcm`), file));
    const { sendReview, stored } = await createSender(getPath);
    await sendReview({});
    await sendReview({ measuredShift: { shiftMm: 2, towards: 'left', quality: OK, plane } });
    await sendReview({ register: true });
    const headers = readStoredHeaders(stored);
    const seriesCount = new Set(headers.map((header) => header.SeriesInstanceUID)).size;
    expect(seriesCount).toBeGreaterThanOrEqual(5);
    expect(
      new Set(headers.map((header) => `${header.SeriesNumber} ${header.SeriesDescription}`)).size,
    ).toBe(seriesCount);
  });
});
