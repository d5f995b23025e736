// The key images, the segmentation and the measurement report of given findings.
import { spawnSync } from 'node:child_process';
import { cpSync, readdirSync } from 'node:fs';
import path from 'node:path';
import { describe, expect, it } from 'vitest';
import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import { createSeriesSet } from '../../src-main/io/dicom/write/series-set';
import { findOutgoingObjects } from '../../src-main/io/network/outgoing';
import { readScan } from '../../src-main/io/scans/read-scan';
import { discoverScans } from '../../src-main/workflows/discovery/discover-scans';
import { createAssessmentLines } from '../../src-main/workflows/findings/key-images';
import {
  assessFindings,
  type StudyFindings,
} from '../../src-main/workflows/findings/measure-findings';
import { writeFindings } from '../../src-main/workflows/findings/write-findings';
import { isAvailable } from '../../validation/prerequisites';
import { runTestBatch } from '../batch/cohort';
import { readExportHeader, readExportHeaders } from '../dicom/exports';
import { getValidatorErrors } from '../dicom/external-tools';
import { compareVolumes, createSlices, writeDicomDirectory } from '../dicom/series';
import { createTemporaryDirectory } from '../support/command';
import { getCodes } from '../support/diagnostics';
import {
  IN_DOUBT,
  createFindings,
  findChildren,
  getCodeMeaning,
  getMeasuredValues,
  getMeasurementGroups,
} from './fixtures';

async function writeTestFindings(change = (findings: StudyFindings) => findings) {
  const input = writeDicomDirectory(createSlices({ modality: 'CT' }));
  const scan = await readScan(input);
  const findings = change(createFindings(scan));
  const getPath = createTemporaryDirectory();
  const destination = { directory: getPath(), alignedSeries: '', seriesSet: createSeriesSet() };
  const report = await writeFindings(scan, findings, destination);
  const groups = getMeasurementGroups(readExportHeader(getPath('midplane-measurements')));
  return {
    input,
    findings,
    report,
    groups,
    getPath,
    directories: report.series.map((name) => getPath(name)),
  };
}

let defaultGroups: ReturnType<typeof getMeasurementGroups> | undefined;
const getDefaultGroups = async () => (defaultGroups ??= (await writeTestFindings()).groups);

it("files three series under the source's study, marked as Midplane's output", async () => {
  const { directories } = await writeTestFindings();
  const common = {
    StudyInstanceUID: '2.25.1',
    PatientID: 'P1',
    SeriesDescription: expect.stringContaining('research use'),
  };
  expect(directories.map((directory) => readExportHeader(directory))).toMatchObject([
    { ...common, SeriesNumber: 4006, PhotometricInterpretation: 'RGB' },
    { ...common, SeriesNumber: 4007, Modality: 'SEG' },
    { ...common, SeriesNumber: 4008, Modality: 'SR' },
  ]);
  const { objects } = await findOutgoingObjects(directories);
  expect(objects.map(({ isOwnOutput }) => isOwnOutput)).toEqual(Array(6).fill(true));
});

it.runIf(isAvailable(['dciodvfy', 'dsrdump'], 'the validation of findings'))(
  'passes dciodvfy and dsrdump',
  async () => {
    const { directories, getPath } = await writeTestFindings();
    expect(directories.flatMap(getValidatorErrors)).toEqual([]);
    const dump = spawnSync('dsrdump', [getPath('midplane-measurements', '0001.dcm')], {
      encoding: 'utf8',
    });
    expect(dump).toMatchObject({
      status: 0,
      stderr: '',
      stdout: expect.stringContaining('Imaging Measurement Report'),
    });
  },
);

it('reads the segmentation back to the outlines', async () => {
  const { findings, getPath } = await writeTestFindings();
  const { volume } = await readScan(getPath('midplane-segmentation'));
  expect(compareVolumes(volume, findings.asymmetry.outlines)).toEqual({ value: 0, voxels: 0 });
});

describe('the key images', () => {
  it('show the shift, each finding and the regions', async () => {
    const { directories } = await writeTestFindings();
    expect(readExportHeaders(directories[0]).map(({ ImageComments }) => ImageComments)).toEqual([
      expect.stringContaining("6.0 mm to the patient's left"),
      'Finding 1',
      'Finding 2',
      'Regions',
    ]);
  });

  it.each([
    [true, 'Checked by a person'],
    [false, 'Not checked by a person'],
  ])('state the check (%s), the verdict and the research use', (isChecked, expected) => {
    const texts = createAssessmentLines({ quality: IN_DOUBT, isChecked }).map(({ text }) => text);
    expect(texts).toEqual(
      expect.arrayContaining([
        expected,
        'Verdict: review',
        expect.stringContaining('research use'),
      ]),
    );
  });
});

describe('the measurement report', () => {
  it('gives the angles', async () => {
    const plane = (await getDefaultGroups())['Symmetry plane'];
    const names = ['Yaw of the symmetry plane', 'Roll of the symmetry plane', 'Pitch correction'];
    expect(names.flatMap((name) => getMeasuredValues(plane, name))).toEqual([
      [12, 'deg'],
      [-7, 'deg'],
      [3, 'deg'],
    ]);
  });

  it('gives the shift with its side, its uncertainty and its point on a source image', async () => {
    const group = (await getDefaultGroups())['Midline shift'];
    const name = 'Midline shift at the septum pellucidum';
    expect(getMeasuredValues(group, name)).toEqual([[6, 'mm']]);
    expect(getCodeMeaning(group, 'Side to which the midline is shifted')).toBe('Left');
    expect(getCodeMeaning(group, 'Check by a person')).toBe('Checked by a person');
    const [shift] = findChildren(group, name);
    expect(getMeasuredValues(shift, '+/-, range of measurement uncertainty')).toEqual([
      [1.5, 'mm'],
    ]);
    const [point] = findChildren(shift, 'Source of Measurement');
    expect(point.GraphicData).toEqual([16.5, 8.5]);
    expect(point.ContentSequence[0].ReferencedSOPSequence[0].ReferencedSOPInstanceUID).toBe(
      '2.25.3.4.4',
    );
  });

  it('ties each volume to its segment', async () => {
    const { groups, getPath } = await writeTestFindings();
    const segmentation = readExportHeader(getPath('midplane-segmentation'));
    const group = groups['Finding 2'];
    expect(getMeasuredValues(group, 'Volume')).toEqual([[0.018, 'mL']]);
    expect(findChildren(group, 'Referenced Segment')[0].ReferencedSOPSequence[0]).toMatchObject({
      ReferencedSOPInstanceUID: segmentation.SOPInstanceUID,
      ReferencedSegmentNumber: [2],
    });
    expect(findChildren(group, 'Tracking Unique Identifier')[0].UID).toBe(
      segmentation.SegmentSequence[1].TrackingUID,
    );
  });

  it('codes the side of a finding only if it is certain', async () => {
    const groups = await getDefaultGroups();
    const getSide = (name: string) =>
      getCodeMeaning(findChildren(groups[name], 'Finding Site')[0], 'Laterality');
    expect([getSide('Finding 1'), getSide('Finding 2')]).toEqual(['Right', undefined]);
    expect(getCodeMeaning(groups['Finding 1'], 'Finding Site')).toBe('Putamen');
    expect(getCodeMeaning(groups['Finding 2'], 'Verdict on the measurement')).toBe(
      'In doubt, needs review',
    );
  });

  it('gives each side of a region, and its indices', async () => {
    const group = (await getDefaultGroups())['Region: thalamus'];
    const sides = findChildren(group, 'Volume').map((item) =>
      getCodeMeaning(findChildren(item, 'Finding Site')[0], 'Laterality'),
    );
    expect(sides).toEqual(['Left', 'Right']);
    expect(getMeasuredValues(group, 'Volume')).toEqual([
      [7, 'mL'],
      [9, 'mL'],
    ]);
    expect(getMeasuredValues(group, 'Asymmetry index of volume, left minus right')).toEqual([
      [-25, '%'],
    ]);
    expect(getCodeMeaning(group, 'Verdict on the measurement')).toBe('In doubt, needs review');
  });
});

it('writes no segmentation without a finding', async () => {
  const { report, groups } = await writeTestFindings(({ asymmetry, ...findings }) => ({
    ...findings,
    asymmetry: { ...asymmetry, result: { ...asymmetry.result, findings: [] } },
  }));
  expect(report.series).toEqual(['midplane-key-images', 'midplane-measurements']);
  expect(getMeasuredValues(groups['Search for findings'], 'Number of findings')).toEqual([
    [0, '{findings}'],
  ]);
  expect(report.quality.verdict).toBe('ok');
});

it('changes the UID and the description of exactly the series whose content changes', async () => {
  const identify = ({ directories }: { directories: string[] }) =>
    directories
      .map((directory) => readExportHeader(directory))
      .flatMap((header) => [header.SeriesInstanceUID, header.SeriesDescription]);
  const first = identify(await writeTestFindings());
  const second = identify(
    await writeTestFindings((findings) => ({
      ...findings,
      shift: { ...findings.shift!, reading: { shiftMm: 7, towards: 'left' } },
    })),
  );
  expect(first.map((value, index) => value === second[index])).toEqual([
    false,
    false,
    true,
    true,
    false,
    false,
  ]);
});

describe('the verdict', () => {
  it('names the shift and each uncertain side, but not the regions', async () => {
    const findings = createFindings(await readScan(writeDicomDirectory(createSlices())));
    const { reasons } = assessFindings({
      ...findings,
      shift: { quality: IN_DOUBT, isChecked: false },
    });
    expect(reasons).toMatchObject([
      { code: 'findings.needs-review', parameters: { measurement: 'shift' } },
      { code: 'findings.side-uncertain', parameters: { findingNumber: 2 } },
    ]);
  });

  it('is failed if nothing could be measured', () => {
    expect(assessFindings({ error: createDiagnostic('export.no-plane') }).verdict).toBe('failed');
  });
});

describe('findings that come back with their study', () => {
  async function createReturnedStudy() {
    const { input, directories } = await writeTestFindings();
    const getPath = createTemporaryDirectory();
    for (const directory of [input, ...directories]) {
      cpSync(directory, getPath('in', path.basename(directory)), { recursive: true });
    }
    return getPath;
  }

  it('are no scans of a study', async () => {
    const { scans, warnings } = await discoverScans([(await createReturnedStudy())('in')]);
    expect(scans.map(({ series }) => series)).toEqual(['4']);
    expect(getCodes(warnings.map(({ parameters }) => parameters.cause))).toContain(
      'findings.own-output',
    );
  });

  it('are no scans of a batch', async () => {
    const getPath = await createReturnedStudy();
    await runTestBatch(getPath);
    expect(readdirSync(getPath('out', '.midplane', 'records'))).toHaveLength(1);
  });
});
