import { existsSync, readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { createAffine, createIdentity } from '@shared/geometry/affine';
import { updateSidecarFields } from '../../src-main/io/sidecars/json-sidecar';
import { isRawEpi } from '../../src-main/io/sidecars/raw-epi';
import { reorient } from '../../src-main/workflows/study/reorient';
import { runStudyOnInputs } from '../../src-main/workflows/study/run-study';
import { applyHeadMotion, writeInputScans, flair, head, t1, readVolume } from '../study/visit';
import { getCodes } from '../support/diagnostics';
import { runTestBatch, readJson, writeTestFile, readSummaryRows } from './cohort';

const timeSeries = { ...flair, data: Float32Array.from([...flair.data, ...flair.data]) };
const EPI = { SliceTiming: [0, 1], PhaseEncodingDirection: 'j-', TotalReadoutTime: 0.04 };
const CONTEXT = 'volume_type\ncontrol\nlabel\n';

async function writeDataset(scans: object) {
  const entries = Object.entries(scans).map(([name, volume]) => [
    `sub-1/${name.replace('/', '/sub-1_')}.nii`,
    volume,
  ]);
  const resolvePath = await writeInputScans(Object.fromEntries(entries));
  writeTestFile(resolvePath('in/dataset_description.json'), { Name: 'Study' });
  writeTestFile(resolvePath('plane.json'), head.plane);
  return resolvePath;
}

describe('a BIDS session', () => {
  it('has correct sidecars, links and magnitude-phase pairs after a batch', async () => {
    const moved = applyHeadMotion(flair, { shiftMm: [0, 4, 0] });
    const phase = {
      ...moved,
      data: Float32Array.from(moved.data, (_, index) => ((index % 63) - 31) / 10),
    };
    const resolvePath = await writeDataset({
      'anat/T1w': t1,
      'anat/echo-1_part-mag_MEGRE': moved,
      'anat/echo-2_part-mag_MEGRE': { ...moved, data: moved.data.map(Math.sqrt) },
      'anat/echo-1_part-phase_MEGRE': phase,
      'perf/asl': timeSeries,
      'perf/m0scan': flair,
    });
    writeTestFile(resolvePath('in/aslcontext.tsv'), CONTEXT);
    writeTestFile(resolvePath('in/asl.json'), EPI);
    writeTestFile(resolvePath('in/T1w.json'), {
      PhaseEncodingDirection: 'j',
      IntendedFor: 'meg/gone.fif',
    });
    writeTestFile(resolvePath('in/sub-1/perf/sub-1_m0scan.json'), {
      IntendedFor: ['perf/sub-1_asl.nii', 'bids::sub-1/perf/sub-1_asl.nii', 'perf/other.nii'],
    });
    const getOutputPath = (name: string) =>
      resolvePath(
        'out/sub-1',
        name.replace('/', '/sub-1_').replace(/[^_]+$/, 'desc-straightened_$&'),
      );
    writeTestFile(getOutputPath('anat/T1w.review.json'), head.plane);
    expect(await runTestBatch(resolvePath, { register: true })).toMatchObject({
      studies: 1,
      failed: 0,
    });

    const asl = 'perf/sub-1_desc-straightened_asl.nii';
    expect(readJson(getOutputPath('perf/m0scan.json'))).toMatchObject({
      IntendedFor: [asl, `bids::sub-1/${asl}`],
      Space: 'straightened',
      SpatialReference: 'bids::sub-1/anat/sub-1_desc-straightened_T1w.nii',
    });
    expect(readJson(getOutputPath('anat/T1w.json'))).not.toHaveProperty('IntendedFor');
    // Raw EPI keeps its voxels, so its slice timing stays valid.
    expect(readJson(getOutputPath('perf/asl.json'))).toMatchObject(EPI);
    expect(readFileSync(getOutputPath('perf/aslcontext.tsv'), 'utf8')).toBe(CONTEXT);
    const epiRows = readSummaryRows(resolvePath('out')).filter(({ warnings }) =>
      warnings.includes('raw EPI'),
    );
    expect(epiRows.map(({ input }) => input)).toEqual(['sub-1/perf/sub-1_asl.nii']);

    const parts = ['1_part-mag', '1_part-phase', '2_part-mag'].map(
      (part) => `anat/echo-${part}_MEGRE`,
    );
    const reports = parts.map((part) => readJson(getOutputPath(`${part}.plane.json`)));
    expect(reports[0].registered).toBe(true);
    expect(new Set(reports.map(({ transform }) => String(transform))).size).toBe(1);
    const [magnitude, phaseOutput] = await Promise.all(
      parts.map((part) => readVolume(getOutputPath(`${part}.nii`))),
    );
    expect([phaseOutput.shape, phaseOutput.affine]).toEqual([magnitude.shape, magnitude.affine]);
  });

  it('inherits its sidecars in study and reorient too', async () => {
    const resolvePath = await writeDataset({ 'dwi/dwi': timeSeries });
    writeTestFile(resolvePath('in/dwi.json'), { ...EPI, EchoTime: 1, ImageOrientationText: 'Tra' });
    writeTestFile(resolvePath('in/sub-1/sub-1_dwi.json'), { EchoTime: 2 });
    writeTestFile(resolvePath('in/dwi.bval'), '0 1000');
    writeTestFile(resolvePath('in/dwi.bvec'), '0 0\n0 0\n0 1');
    const plane = resolvePath('plane.json');
    const { warnings } = await runStudyOnInputs([resolvePath('in/sub-1')], resolvePath('out'), {
      plane,
      voxelMm: 4,
    });
    expect(getCodes(warnings)).not.toContain('export.raw-epi-header-only');
    expect(readJson(resolvePath('out/dwi/sub-1_dwi.json'))).toEqual({
      EchoTime: 2,
      PhaseEncodingDirection: 'j-',
      TotalReadoutTime: 0.04,
      Space: 'straightened',
    });
    expect(readFileSync(resolvePath('out/dwi/sub-1_dwi.bval'), 'utf8')).toBe('0 1000\n');
    expect(existsSync(resolvePath('out/dwi/sub-1_dwi.bvec'))).toBe(true);

    const options = { plane, mirror: true, headerOnly: true };
    const kept = await reorient(
      resolvePath('in/sub-1/dwi/sub-1_dwi.nii'),
      resolvePath('kept.nii'),
      options,
    );
    expect(getCodes(kept.warnings)).not.toContain('export.raw-epi-header-only');
    expect(readJson(resolvePath('kept.json'))).toEqual({
      ...EPI,
      EchoTime: 2,
      Space: 'straightened',
      LeftRightMirrored: true,
    });
    await reorient(resolvePath('kept.nii'), resolvePath('back.nii'), options);
    expect(readJson(resolvePath('back.json'))).not.toHaveProperty('LeftRightMirrored');
  });
});

it.each([
  ['MR', 100, true],
  ['MR', 4, false],
  ['PT', 100, false],
])('classifies a DICOM %s series of %i frames as raw EPI: %s', (modality, frameCount, expected) => {
  const volume = { shape: [1, 1, 1], data: new Uint8Array(frameCount) };
  expect(isRawEpi({ path: 'series', format: 'dicom', modality, volume } as never)).toBe(expected);
});

describe("a sidecar's fields", () => {
  const fields = {
    PhaseEncodingDirection: 'i',
    EffectiveEchoSpacing: 0.001,
    ReconMatrixPE: 41,
    SliceThickness: 2,
    AnatomicalLandmarkCoordinates: { AC: [10, 20, 30] },
  };
  const shapes = [
    [41, 41, 41],
    [82, 82, 82],
  ] as const;

  it('are updated for finer voxels with a reversed first axis', () => {
    const voxelFromVoxel = createAffine([-2, 0, 0], [0, 2, 0], [0, 0, 2], [81, 0, 0]);
    expect(
      updateSidecarFields(fields, {
        voxelFromVoxel,
        shapes,
        outputSpacingMm: [1, 1, 1],
        transformed: true,
      }),
    ).toEqual({
      PhaseEncodingDirection: 'i-',
      TotalReadoutTime: 0.08,
      AnatomicalLandmarkCoordinates: { AC: [61, 40, 60] },
    });
  });

  it('are unchanged if the voxels are', () => {
    const unchanged = { voxelFromVoxel: createIdentity(), shapes: [shapes[0], shapes[0]] } as const;
    expect(
      updateSidecarFields(fields, { ...unchanged, outputSpacingMm: [2, 2, 2], transformed: true }),
    ).toEqual(fields);
  });
});
