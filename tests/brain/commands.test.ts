import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { getPlaneAngleDeg } from '@shared/geometry/plane';
import { distance } from '@shared/geometry/vector';
import { findPlane } from '../../src-main/core/plane/find-plane';
import { median } from '../../src-main/core/statistics';
import { downsample } from '../../src-main/core/volume/downsample';
import { listMaskIndices, convertVoxelsToMl } from '../../src-main/core/volume/masks';
import { createSampler } from '../../src-main/core/volume/sampler';
import { thresholdImage, createVolume } from '../../src-main/core/volume/volume';
import { writeScan } from '../../src-main/io/scans/write-scan';
import { detectPlane } from '../../src-main/workflows/alignment/detect-plane';
import { wrapAsScan, readImage } from '../../validation/brains/surveyed-heads';
import { withLesions } from '../../validation/heads/degrade';
import { loadSampleHead } from '../../validation/heads/known-heads';
import { runMidplane, createTemporaryDirectory } from '../support/command';

async function writeSampleHead(change = (head) => head) {
  const getPath = createTemporaryDirectory();
  const sample = await loadSampleHead();
  const head = change({ ...sample, volume: downsample(sample.volume, 3) });
  await writeScan(getPath('head.nii'), head.volume);
  return { getPath, input: getPath('head.nii'), ...head };
}

describe('midplane brain', () => {
  it("writes the mask on the input's grid, the stripped scan and a mesh", async () => {
    const { getPath, input, volume } = await writeSampleHead();
    const extraArguments = ['--stripped', getPath('brain.nrrd'), '--mesh', getPath('brain.stl')];
    const run = runMidplane(
      'brain',
      input,
      '-o',
      getPath('mask.nii.gz'),
      ...extraArguments,
      '--json',
    );
    expect(run.status, run.stderr).toBe(0);
    const { volumeMl, hemispheres } = run.json();
    const mask = thresholdImage(await readImage(getPath('mask.nii.gz')), 0.5);
    expect(mask.shape).toEqual(volume.shape);
    expect(mask.affine).toEqual((await readImage(input)).affine);
    expect(volumeMl).toBeCloseTo(convertVoxelsToMl(mask, listMaskIndices(mask).length), 3);
    expect(hemispheres.leftMl / volumeMl).toBeCloseTo(0.5, 1);
    const { data } = await readImage(getPath('brain.nrrd'));
    expect(data.every((value, i) => value === mask.data[i] * volume.data[i])).toBe(true);
    expect(readFileSync(getPath('brain.stl')).readUInt32LE(80)).toBeGreaterThan(50_000);
  });

  it('rejects invalid options and existing outputs before reading the input', () => {
    const getPath = createTemporaryDirectory();
    const getExitStatus = (...extraArguments) =>
      runMidplane('brain', getPath('none.nii'), '-o', getPath('a.nii'), ...extraArguments).status;
    expect(getExitStatus('--stripped', getPath('a.nii'))).toBe(2);
    expect(getExitStatus('--mesh', getPath('a.obj'))).toBe(2);
    expect(getExitStatus('--seed', '1,2')).toBe(2);
    writeFileSync(getPath('a.nii'), 'mine');
    expect(runMidplane('brain', getPath('none.nii'), '-o', getPath('a.nii')).stderr).toContain(
      'exists already',
    );
  });
});

describe.each(['brain', 'asymmetry'])('midplane %s, on a blank scan', (command) => {
  it('fails with a reason and writes no file', async () => {
    const { getPath, input } = await writeSampleHead((head) => ({
      volume: createVolume(head.volume, head.volume.data.fill(0)),
    }));
    const run = runMidplane(command, input, '-o', getPath('out.nii'), '--json');
    expect(run.status).toBe(1);
    expect(run.json().quality.verdict).toBe('failed');
    expect(run.stderr).toMatch(/^error: .*head\.nii: No /);
    expect(existsSync(getPath('out.nii'))).toBe(false);
  });
});

describe('midplane asymmetry', () => {
  it("writes the map on the input's grid, bright where its finding is", async () => {
    const { getPath, input, volume } = await writeSampleHead(
      withLesions([{ positionMm: [-28, 20, 18], diameterMm: 20 }]),
    );
    const { findings, note } = runMidplane(
      'asymmetry',
      input,
      '-o',
      getPath('map.nii'),
      '--json',
    ).json();
    expect(findings).toMatchObject([{ side: 'left', appearance: 'brighter' }]);
    expect(note).toContain('not diagnoses');
    const map = await readImage(getPath('map.nii'));
    expect(map.shape).toEqual(volume.shape);
    expect(createSampler(map)(findings[0].centre)).toBeGreaterThan(
      0.8 * findings[0].differencePercent,
    );

    runMidplane('asymmetry', input, '-o', getPath('own.nii'), '--one-sided', '--threshold', '15%');
    const sampleOneSided = createSampler(await readImage(getPath('own.nii')));
    expect(sampleOneSided(findings[0].centre)).toBe(createSampler(map)(findings[0].centre));
    expect(sampleOneSided(findings[0].mirrorCentre)).toBe(0);
    expect(
      runMidplane('asymmetry', input, '-o', getPath('hu.nii'), '--threshold', '6HU').stderr,
    ).toContain('not in Hounsfield');
  });
});

describe('detection with the brain as its surface', () => {
  it('ends its rays on the brain, and finds the plane', async () => {
    const { plane, volume } = await writeSampleHead();
    const report = await detectPlane(wrapAsScan(volume), { surface: 'brain', method: 'surface' });
    expect(getPlaneAngleDeg(report.plane, plane)).toBeLessThan(3);
    const reachMm = ({ centroid, rayEnds }) =>
      median(rayEnds.map((end) => distance(end, centroid)));
    const toScalpMm = reachMm(findPlane(volume).evidence.surface!);
    expect(reachMm(report.evidence.surface!)).toBeLessThan(toScalpMm - 10);
    expect(reachMm(report.evidence.surface!)).toBeGreaterThan(toScalpMm - 25);
  });
});
