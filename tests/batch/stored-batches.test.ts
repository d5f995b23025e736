import { cpSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import {
  readBatchManifest,
  readScanRecords,
  writeBatchManifest,
  writeScanRecord,
} from '../../src-main/io/cohort/records';
import { computeShortDigest } from '../../src-main/io/cohort/stamps';
import { migrateBatchSettings } from '../../src-main/io/migrations/batch';
import {
  computeInputDigest,
  isRecordCurrent,
} from '../../src-main/workflows/batch/manifest/input-digest';
import { resolveBatch } from '../../src-main/workflows/batch/manifest/resolve-batch';
import {
  readRecordedStudies,
  readWorklist,
} from '../../src-main/workflows/batch/worklist/worklist';
import { createTemporaryDirectory } from '../support/command';
import { catchDiagnostic } from '../support/diagnostics';
import { readJson, writeTestFile } from './cohort';

function copyStoredBatch(version: string) {
  const resolvePath = createTemporaryDirectory();
  cpSync(`tests/fixtures/batch-${version}`, resolvePath('out/.midplane'), { recursive: true });
  writeTestFile(resolvePath('in/notes.txt'), '');
  const resume = (settings = {}, force = false) =>
    resolveBatch(resolvePath('in'), resolvePath('out'), settings, force);
  return { resolvePath, resume };
}

const listCurrentFlags = (batch) =>
  readRecordedStudies(batch).flatMap((study) =>
    study.records.map((record) => isRecordCurrent(record, computeInputDigest(batch, study))),
  );

describe.each([
  ['v1', [true]],
  ['v2', [true, true]],
  ['v3', [true, true]],
])('a batch of %s', (version, expectedFlags) => {
  it('resumes with its finished scans still finished, also after its manifest is rewritten', async () => {
    const { resume } = copyStoredBatch(version);
    expect(listCurrentFlags(resume())).toEqual(expectedFlags);
    await writeBatchManifest(resume());
    expect(listCurrentFlags(resume())).toEqual(expectedFlags);
  });

  it('is out of date once a review is saved', () => {
    const { resolvePath, resume } = copyStoredBatch(version);
    writeTestFile(resolvePath('out/t1.review.json'), { yaw: 1, roll: 0 });
    expect(listCurrentFlags(resume())).not.toContain(true);
  });

  it('refuses to resume with another value of an option', async () => {
    const { resume } = copyStoredBatch(version);
    expect(await catchDiagnostic(() => resume({ rayStepDeg: 6 }))).toMatchObject({
      code: 'batch.other-options',
      parameters: { option: 'rayStepDeg' },
    });
  });
});

describe('a batch of v1', () => {
  it('opens with its records and its search parameters', () => {
    const { resolvePath, resume } = copyStoredBatch('v1');
    expect(resume().settings).toMatchObject({ method: 'auto', rayStepDeg: 15, patchWidthDeg: 70 });
    expect([...readScanRecords(resolvePath('out'))]).toMatchObject([
      {
        scan: { input: 't1.nii.gz', stem: 't1' },
        row: { verdict: 'ok' },
        review: { used: 'automatic' },
      },
    ]);
  });

  it('stays grouped by scan with force, and takes the current defaults', async () => {
    const { resume } = copyStoredBatch('v1');
    expect(resume({}, true).settings).toMatchObject({ group: 'scan', rayStepDeg: 10 });
    const error = await catchDiagnostic(() => resume({ register: true }, true));
    expect(error?.code).toBe('batch.option-needs-grouping');
  });
});

describe('a batch of v2', () => {
  it('opens with its studies', () => {
    const { resolvePath } = copyStoredBatch('v2');
    expect(readWorklist(readBatchManifest(resolvePath('out'))!).entries).toMatchObject([
      { row: { study: 't1.nii.gz' }, scans: [{ input: 't1.nii.gz' }, { input: 'lesion.nii.gz' }] },
    ]);
  });

  it('continues with the default interpolation, unless the command still names cubic', () => {
    const { resume } = copyStoredBatch('v2');
    expect(resume().settings.interpolation).toBeUndefined();
    expect(resume({ interpolation: 'cubic' }).settings.interpolation).toBe('cubic');
  });

  it('continues to write axial DICOM', () => {
    expect(migrateBatchSettings({ format: 'dicom' })).toMatchObject({ orientation: 'axial' });
  });

  it('stays finished if its digest covers a sentence that is now a coded diagnostic', async () => {
    const { resolvePath, resume } = copyStoredBatch('v2');
    const batch = resume();
    const [record] = readRecordedStudies(batch)[0].records;
    const sentence = 'Its name does not say which scan this label map belongs to.';
    const { settings } = readJson(resolvePath('out/.midplane/batch.json'));
    const madeFrom = computeShortDigest([record.scan.stamp, settings, undefined, sentence]);
    const stored = { ...record, madeFrom, scan: { ...record.scan, doubt: sentence } };
    await writeScanRecord(batch.output, stored as never);
    const isCurrentWith = (doubt) => {
      const study = { scans: [{ ...record.scan, doubt }], removedScans: [] };
      return isRecordCurrent(stored as never, computeInputDigest(batch, study));
    };
    expect(isCurrentWith([createDiagnostic('labels.plane-from-label-map')])).toBe(true);
    expect(isCurrentWith(undefined)).toBe(false);
  });
});
