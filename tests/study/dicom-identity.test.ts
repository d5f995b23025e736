// A mask from another format that is written as DICOM joins its scan's patient and study.
import { renameSync } from 'node:fs';
import { expect, it } from 'vitest';
import { exportScanCall } from '@shared/api/exports';
import { distance } from '@shared/geometry/vector';
import { listSeries } from '../../src-main/io/dicom/list-series';
import { readScan } from '../../src-main/io/scans/read-scan';
import { writeScan } from '../../src-main/io/scans/write-scan';
import { applyStoredTransform } from '../../src-main/workflows/export/apply';
import { reorient } from '../../src-main/workflows/study/reorient';
import { runStudyOnInputs } from '../../src-main/workflows/study/run-study';
import { head as createHead, runTestBatch, writeTestFile } from '../batch/cohort';
import { readExportHeader, readExportHeaders } from '../dicom/exports';
import { PATIENT_ID, STUDY_UID, createScannerFiles } from '../listen/listener-fixture';
import { createTemporaryDirectory } from '../support/command';
import { catchDiagnostic } from '../support/diagnostics';
import { callRoute } from '../support/routes';
import { computeLabelCentroid, createLesionMask } from './visit';

const FRAME_OF_REFERENCE_UID = '2.25.42';
const PLANE = { normal: [0.96, 0.28, 0], point: [0, 0, 0] };

async function createStudy() {
  const resolvePath = createTemporaryDirectory();
  const files = createScannerFiles(createHead(), { FrameOfReferenceUID: FRAME_OF_REFERENCE_UID });
  files.forEach((file, index) => writeTestFile(resolvePath('in/scan', `${index}.dcm`), file));
  const { volume } = await readScan(resolvePath('in/scan'));
  await writeScan(resolvePath('in/mask.nii'), createLesionMask(volume));
  writeTestFile(resolvePath('plane.json'), PLANE);
  const options = { plane: resolvePath('plane.json'), format: 'dicom' } as const;
  return { resolvePath, options, mask: resolvePath('in/mask.nii'), volume };
}

async function saveScanReport({ resolvePath, options }) {
  const report = resolvePath('report.json');
  await reorient(resolvePath('in/scan'), undefined, { plane: options.plane, report });
  return report;
}

/** Each route writes the mask to out/mask. */
const ROUTES = {
  study: ({ resolvePath, options }) =>
    runStudyOnInputs([resolvePath('in')], resolvePath('out'), options),
  async 'study, with a NIfTI reference'({ resolvePath, options, volume }) {
    const reference = resolvePath('in/t1.nii');
    await writeScan(reference, volume);
    return runStudyOnInputs([resolvePath('in')], resolvePath('out'), { ...options, reference });
  },
  batch({ resolvePath }) {
    writeTestFile(resolvePath('out/scan/series-4.review.json'), PLANE);
    return runTestBatch(resolvePath, { format: 'dicom' });
  },
  apply: async (study) =>
    applyStoredTransform(study.mask, await saveScanReport(study), study.resolvePath('out/mask'), {
      format: 'dicom',
    }),
  async "apply, with a batch's report"({ resolvePath, mask }) {
    writeTestFile(resolvePath('out/scan/series-4.review.json'), PLANE);
    await runTestBatch(resolvePath, { exclude: ['mask.nii'] });
    const report = resolvePath('out/scan/series-4.plane.json');
    return applyStoredTransform(mask, report, resolvePath('out/mask'), { format: 'dicom' });
  },
  reorient: async (study) =>
    reorient(study.mask, study.resolvePath('out/mask'), {
      plane: await saveScanReport(study),
      format: 'dicom',
    }),
  window: ({ resolvePath, mask }) =>
    callRoute(exportScanCall, {
      scan: mask,
      scans: [resolvePath('in/scan'), mask],
      target: resolvePath('out/mask'),
      review: { plane: PLANE, used: 'manual' },
    }),
};

it.each(Object.keys(ROUTES))("files a mask under its scan's patient in %s", async (route) => {
  const study = await createStudy();
  await ROUTES[route](study);
  const output = study.resolvePath('out/mask');
  const { study: details, identity } = await readScan(output);
  expect(details?.patientId).toBe(PATIENT_ID);
  expect(identity).toMatchObject({
    studyUid: STUDY_UID,
    frameOfReferenceUid: FRAME_OF_REFERENCE_UID,
  });
  // The scanner's own series have the numbers from 1.
  expect(parseInt((await listSeries(output))[0].id)).toBeGreaterThan(9);
});

const STRAIGHTENED_ROUTES = {
  async study({ resolvePath, options }) {
    const { reference } = await runStudyOnInputs([resolvePath('in')], resolvePath('out'), options);
    return [reference.output!, 'mask'];
  },
  async 'study, with views'({ resolvePath, options }) {
    const viewOptions = { ...options, views: ['axial', 'sagittal'], thicknessMm: 9 };
    const { reference } = await runStudyOnInputs(
      [resolvePath('in')],
      resolvePath('out'),
      viewOptions,
    );
    return [reference.views!.sagittal!, 'mask/sagittal'];
  },
  async apply({ resolvePath, options, mask }) {
    const report = resolvePath('report.json');
    await reorient(resolvePath('in/scan'), resolvePath('out/scan'), { ...options, report });
    await applyStoredTransform(mask, report, resolvePath('out/mask'), { format: 'dicom' });
    return ['scan', 'mask'];
  },
};

it.each(Object.keys(STRAIGHTENED_ROUTES))(
  'puts a mask on the straightened images in %s',
  async (route) => {
    const study = await createStudy();
    const [series, mask] = (await STRAIGHTENED_ROUTES[route](study)).map((name) =>
      study.resolvePath('out', name),
    );
    const header = readExportHeader(mask);
    const images = new Map(readExportHeaders(series).map((image) => [image.SOPInstanceUID, image]));
    expect(header.ReferencedSeriesSequence[0].SeriesInstanceUID).toBe(
      readExportHeader(series).SeriesInstanceUID,
    );
    expect(header.PerFrameFunctionalGroupsSequence.length).toBeGreaterThan(2);
    for (const frame of header.PerFrameFunctionalGroupsSequence) {
      const [{ ReferencedSOPInstanceUID }] = frame.DerivationImageSequence[0].SourceImageSequence;
      expect(frame.PlanePositionSequence[0].ImagePositionPatient).toEqual(
        images.get(ReferencedSOPInstanceUID)?.ImagePositionPatient,
      );
    }
    const expected = computeLabelCentroid((await readScan(study.mask)).volume);
    expect(distance(computeLabelCentroid((await readScan(mask)).volume), expected)).toBeLessThan(3);
  },
);

it("refuses to write a mask as DICOM if another scan is now at the report's path", async () => {
  const study = await createStudy();
  const { resolvePath, mask } = study;
  const report = await saveScanReport(study);
  renameSync(resolvePath('in/scan'), resolvePath('moved'));
  const otherFiles = createScannerFiles(createHead(), { PatientID: 'other' }).slice(1);
  otherFiles.forEach((file, index) => writeTestFile(resolvePath('in/scan', `${index}.dcm`), file));
  const error = await catchDiagnostic(() =>
    applyStoredTransform(mask, report, resolvePath('out'), { format: 'dicom' }),
  );
  expect(error?.code).toBe('export.dicom-source-missing');
});
