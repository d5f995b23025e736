import { beforeAll, describe, expect, it } from 'vitest';
import { distance, scale } from '@shared/geometry/vector';
import { describeFinding } from '@shared/results/asymmetry-result';
import { maskMapToOutlines } from '../../src-main/core/asymmetry/compare-sides';
import { listVoxelsNear } from '../../src-main/core/brain/seed';
import { scaleWorld } from '../../src-main/core/plane/subject-size';
import { createSeededRandom } from '../../src-main/core/random';
import { downsample } from '../../src-main/core/volume/downsample';
import { convertVoxelsToMl } from '../../src-main/core/volume/masks';
import { createSampler } from '../../src-main/core/volume/sampler';
import { toImage } from '../../src-main/core/volume/volume';
import { measureAsymmetry } from '../../src-main/workflows/asymmetry/asymmetry';
import { INFARCT_SITES, simulateChronicInfarct } from '../../validation/asymmetry/chronic-infarct';
import { computeOutlineDice, outlineFindings } from '../../validation/asymmetry/outline-findings';
import { transformTemplatePoint } from '../../validation/brains/simulated';
import {
  LESION_SITES,
  plantLesion,
  readImage,
  surveyVolume,
  wrapAsScan,
} from '../../validation/brains/surveyed-heads';
import { applyDegradations, withBiasField, withCrop } from '../../validation/heads/degrade';
import { SAMPLE } from '../../validation/heads/known-heads';
import { getCodes } from '../support/diagnostics';

let head;
const degrade = (volume, degradation) =>
  applyDegradations({ volume, plane: head.sides.plane }, [degradation]).volume;
const measureVolume = (volume, options = {}, alignment = head.sides) =>
  measureAsymmetry(wrapAsScan(volume), alignment, { placed: head.survey.placed, ...options });
const plantSphere = (side, signal, diameterMm = 20) =>
  plantLesion(head, { site: LESION_SITES.frontal, side, diameterMm, signal });

beforeAll(async () => {
  head = await surveyVolume(downsample(await readImage(SAMPLE), 2));
});

describe('a bright sphere of 4.2 mL in the left frontal lobe', () => {
  let asymmetry;
  let finding;
  beforeAll(async () => {
    asymmetry = await measureVolume(degrade(plantSphere('left', 1.4).volume, withBiasField(0.3)));
    [finding] = asymmetry.result.findings;
  });

  it('is the only finding, on a certain side', () => {
    expect(asymmetry.result.findings).toMatchObject([
      { side: 'left', appearance: 'brighter', sideCertain: true, pattern: 'focal' },
    ]);
  });

  it('has the volume of its outline, which is that of the sphere', () => {
    const { outlines } = asymmetry;
    expect(finding.volumeMl).toBe(
      convertVoxelsToMl(outlines, outlines.data.filter((label) => label === 1).length),
    );
    expect(Math.abs(finding.volumeMl - 4.2)).toBeLessThan(1.3);
  });

  it('is named by its region', () => {
    expect(describeFinding(finding)).toMatch(/^left (frontal lobe|cerebral white matter), /);
  });

  it('has opposite signs in the map, and one side in the overlay', () => {
    const { centre, mirrorCentre } = finding;
    const value = createSampler(asymmetry.map)(centre);
    expect(value).toBeGreaterThan(25);
    expect(createSampler(asymmetry.map)(mirrorCentre)).toBeCloseTo(-value, 1);
    const overlay = maskMapToOutlines(asymmetry.map, asymmetry.outlines);
    expect([centre, mirrorCentre].map((point) => createSampler(overlay)(point))).toEqual([
      value,
      0,
    ]);
  });
});

describe('outlines in T1', () => {
  it('are absent in a healthy head under a strong bias field', () => {
    expect(outlineFindings(head, degrade(head.scan.volume, withBiasField(0.6))).findings).toEqual(
      [],
    );
  });

  it('include a dark sphere beside the ventricle, on a certain side', () => {
    const { volume, holds } = plantSphere('right', 0.4);
    const { findings } = outlineFindings(head, volume);
    expect(findings).toMatchObject([{ side: 'right', appearance: 'darker', sideCertain: true }]);
    expect(holds(findings[0].centre)).toBe(true);
  });

  it('follow a chronic infarct that reaches the ventricle and the surface', () => {
    const { volume, lesion } = simulateChronicInfarct(
      head.scan.volume,
      head.survey.placed,
      INFARCT_SITES['middle cerebral territory'],
      'left',
    );
    expect(computeOutlineDice(outlineFindings(head, volume).outlines, lesion)).toBeGreaterThan(0.8);
  });

  it('follow a bright mass across the plane', () => {
    const { volume } = plantLesion(head, {
      site: [12, 35, 25],
      side: 'right',
      diameterMm: 44,
      signal: 1.7,
    });
    const { findings, outlines } = outlineFindings(head, volume);
    expect(findings).toMatchObject([{ side: 'right', sideCertain: true }]);
    expect(createSampler(outlines)(transformTemplatePoint(head, [-5, 35, 25]))).toBe(1);
  });

  it('join a bright rim and its dark centre in one finding', () => {
    const { volume } = plantSphere('right', 1.7, 40);
    const centre = transformTemplatePoint(head, LESION_SITES.frontal);
    for (const index of listVoxelsNear(volume, centre, 12)) volume.data[index] *= 0.2;
    const { findings, outlines } = outlineFindings(head, volume);
    expect(findings).toHaveLength(1);
    expect(createSampler(outlines)(centre)).toBe(1);
  });

  it('are numbered from the largest', () => {
    const withFirst = { ...head, scan: wrapAsScan(plantSphere('left', 1.6).volume) };
    const { volume } = plantLesion(withFirst, {
      site: LESION_SITES.parietal,
      side: 'right',
      diameterMm: 30,
      signal: 0.4,
    });
    const { findings, outlines } = outlineFindings(head, volume);
    expect(
      findings.map(({ side, centre }) => [side, Math.round(createSampler(outlines)(centre))]),
    ).toEqual([
      ['right', 1],
      ['left', 2],
    ]);
  });

  it('give no certain side to a ventricle that is wider than the other', () => {
    const volume = toImage(head.scan.volume);
    const fluid = createSampler(volume)(transformTemplatePoint(head, [-8, 5, 18]));
    for (const y of [-20, -12, -4, 4]) {
      for (const index of listVoxelsNear(volume, transformTemplatePoint(head, [-19, y, 27]), 9))
        volume.data[index] = fluid;
    }
    expect(outlineFindings(head, volume).findings).toMatchObject([
      { side: 'left', pattern: 'ventricular', sideCertain: false },
    ]);
  });
});

describe('the comparison of a whole scan', () => {
  it('finds a sphere without the template', async () => {
    const { volume, holds } = plantSphere('right', 2);
    const { result } = await measureVolume(volume, { region: 'all' });
    expect(result.region).toBe('all');
    expect(result.findings.some(({ centre }) => holds(centre))).toBe(true);
  });

  it('reports millimetres and volumes of a head at a tenth of the size', async () => {
    const { plane } = head.sides;
    const alignment = { ...head.sides, plane: { ...plane, point: scale(plane.point, 0.1) } };
    const { result, map } = await measureVolume(
      scaleWorld(plantSphere('right', 2).volume, 0.1),
      { region: 'all' },
      alignment,
    );
    const expectedCentre = scale(transformTemplatePoint(head, LESION_SITES.frontal), 0.1);
    const sphere = result.findings.find(({ centre }) => distance(centre, expectedCentre) < 1)!;
    expect(sphere.volumeMl).toBeGreaterThan(0.003);
    expect(sphere.volumeMl).toBeLessThan(0.007);
    expect(createSampler(map)(sphere.centre)).toBeGreaterThan(25);
  });
});

describe('the verdict', () => {
  it('is review for a frame of noise', async () => {
    const { uniform } = createSeededRandom(1);
    const noise = {
      ...head.scan.volume,
      data: head.scan.volume.data.map(() => (uniform() < 0.03 ? 1000 : 1)),
    };
    expect(getCodes((await measureVolume(noise)).result.quality.reasons)).toEqual([
      'asymmetry.noisy',
    ]);
  });

  it('is review for a cropped head, whose edge is no finding', async () => {
    const { result } = await measureVolume(degrade(head.scan.volume, withCrop(0, -30, 200)));
    expect(result).toMatchObject({
      findings: [],
      quality: { verdict: 'review', reasons: [{ code: 'asymmetry.partly-visible' }] },
    });
  });

  it('is failed without a plane, with no findings or outlines', async () => {
    const alignment = { ...head.sides, quality: { verdict: 'failed', reasons: [] } };
    const { result, outlines } = await measureVolume(
      plantSphere('left', 1.6).volume,
      {},
      alignment,
    );
    expect(result).toMatchObject({ findings: [], quality: { verdict: 'failed' } });
    expect(outlines.data.some(Boolean)).toBe(false);
  });
});

it('rejects a threshold in HU for MR', async () => {
  await expect(measureVolume(head.scan.volume, { thresholdHu: 6 })).rejects.toMatchObject({
    diagnostic: { code: 'asymmetry.threshold-needs-ct' },
  });
});
