import {
  composeAffines,
  createPoseTransform,
  createIdentity,
  invertAffine,
  transformPoint,
  computeDeterminant,
} from '@shared/geometry/affine';
import { unravelIndex } from '@shared/geometry/grid';
import { distance } from '@shared/geometry/vector';
import { describe, expect, it } from 'vitest';
import { resampleFirstFrame, subtractBaseline } from '../../src-main/core/compare/difference';
import { matchVisits } from '../../src-main/core/compare/match-visits';
import { createMask } from '../../src-main/core/volume/masks';
import { resample } from '../../src-main/core/resample/resample';
import { createSampler } from '../../src-main/core/volume/sampler';
import { createVolume } from '../../src-main/core/volume/volume';
import { loadTemplate } from '../../src-main/io/shipped/template';
import {
  withBiasField,
  withCrop,
  withLesions,
  withNoise,
  withThickSlices,
} from '../../validation/heads/degrade';
import {
  computeTransformErrorMm,
  flipLeftRight,
  simulateSecondVisit,
  simulateTemplateCt,
  loadTemplateHead,
} from '../../validation/visits/pairs';

const head = await loadTemplateHead();
const centre = head.plane.point;
const POSE = { yawDeg: 14, rollDeg: -9, pitchDeg: 18, shiftMm: [6, -11, 8] } as const;

function expectRegistered(baseline, visit, toleranceMm: number) {
  const match = matchVisits({ volume: baseline }, visit);
  expect(match.quality.verdict).toBe('ok');
  expect(computeTransformErrorMm(match.transform!, visit.truth, centre)).toBeLessThan(toleranceMm);
  expect(computeDeterminant(match.transform!)).toBeCloseTo(1, 9);
}

const computeDifference = (baseline, followUp, options) =>
  subtractBaseline(baseline, followUp, resampleFirstFrame(followUp, baseline, options));

describe('two visits', () => {
  it('are matched despite lesions, thick slices, bias and noise', () => {
    const degradations = [withLesions(), withThickSlices(5), withBiasField(0.4), withNoise(0.1)];
    expectRegistered(head.volume, simulateSecondVisit(head, POSE, degradations), 0.3);
  });

  it('are matched from CT to MR', async () => {
    expectRegistered(
      head.volume,
      simulateSecondVisit(await simulateTemplateCt(), POSE, [withNoise(0.05)]),
      0.7,
    );
  });

  it('are matched when one shows the top, one the bottom, and their origins lie far apart', () => {
    const { volume, truth } = simulateSecondVisit(head, POSE, [withCrop(2, -200, 20)]);
    const far = createPoseTransform<'world'>({ shiftMm: [200, -100, 900] });
    const visit = {
      volume: { ...volume, affine: composeAffines(far, volume.affine) },
      truth: composeAffines(truth, invertAffine(far)),
    };
    expectRegistered(withCrop(2, -25, 200)(head).volume, visit, 0.3);
  });

  it('are matched upside down, and at the size of a mouse', () => {
    const { volume, truth } = simulateSecondVisit(head, {
      yawDeg: 130,
      rollDeg: 70,
      pitchDeg: -100,
    });
    const shrink = [
      [0.1, 0, 0, 0],
      [0, 0.1, 0, 0],
      [0, 0, 0.1, 0],
      [0, 0, 0, 1],
    ] as const;
    const [a, b] = [head.volume, volume].map((v) => ({
      volume: { ...v, affine: composeAffines(shrink, v.affine) },
    }));
    const estimate = composeAffines(
      invertAffine(shrink),
      composeAffines(matchVisits(a, b).transform!, shrink),
    );
    expect(computeTransformErrorMm(estimate, truth, centre)).toBeLessThan(0.2);
  });

  it('fail, with no transform, when one header has left and right swapped', async () => {
    const ct = await simulateTemplateCt();
    const match = matchVisits(ct, {
      volume: flipLeftRight(simulateSecondVisit(ct, POSE, [withNoise(0.05)]).volume),
    });
    expect(match.quality.verdict).toBe('failed');
    expect(match.quality.reasons[0].code).toBe('compare.mirror-image');
    expect(match.transform).toBeUndefined();
  });

  it('fail when one is blank', () => {
    const blank = { volume: createVolume(head.volume, new Float32Array(head.volume.data.length)) };
    expect(matchVisits(blank, head, 'axes').quality.verdict).toBe('failed');
  });

  it('need review when the movement is not rigid', () => {
    const [one, other] = [0, 4].map(
      (pitchDeg) => simulateSecondVisit(head, { pitchDeg, shiftMm: [pitchDeg, 0, 0] }).volume,
    );
    const data = one.data.map((value, i) => (i < 0.47 * one.data.length ? value : other.data[i]));
    expect(matchVisits(head, { volume: createVolume(one, data) }).quality.verdict).toBe('review');
  });
});

describe('the axes method', () => {
  it('aligns one brain with itself by its masks', async () => {
    const { brain } = await loadTemplate();
    const { volume, truth } = simulateSecondVisit(head, POSE);
    const mask = resample(brain, volume, { sourceFromTarget: truth, interpolation: 'nearest' });
    const match = matchVisits({ ...head, mask: brain }, { volume, mask }, 'axes');
    expect(match.quality.verdict).toBe('ok');
    expect(computeTransformErrorMm(match.transform!, truth, centre)).toBeLessThan(0.5);
    expect(match.organ!.dice).toBeGreaterThan(0.97);
  });

  it('includes its error in uncertaintyMm when the scans cover different anatomy', () => {
    const visit = simulateSecondVisit(head, POSE, [withCrop(2, -40, 200)]);
    const match = matchVisits(head, visit, 'axes');
    expect(match.quality.verdict).toBe('review');
    expect(match.uncertaintyMm).toBeGreaterThan(
      computeTransformErrorMm(match.transform!, visit.truth, centre) / 2,
    );
  });
});

describe('an organ that moved on its own', () => {
  const centre = [20, -10, 15] as const;
  const createBallMask = (grid, map, radiusMm) =>
    createMask(
      grid,
      (i) =>
        distance(transformPoint(map, transformPoint(grid.affine, unravelIndex(grid, i))), centre) <
        radiusMm,
    );
  const whole = simulateSecondVisit(head, POSE);
  const organVisit = simulateSecondVisit(head, { ...POSE, yawDeg: 22, shiftMm: [9, -14, 8] });
  const moved = createBallMask(organVisit.volume, organVisit.truth, 34).data;
  const volume = createVolume(
    organVisit.volume,
    organVisit.volume.data.map((value, i) => (moved[i] ? value : whole.volume.data[i])),
  );
  const masks = [
    createBallMask(head.volume, createIdentity(), 28),
    createBallMask(volume, organVisit.truth, 28),
  ];

  it.each([
    ['both masks', masks[0], masks[1]],
    ["the baseline's mask", masks[0], undefined],
    ["the follow-up's mask", undefined, masks[1]],
  ])('is followed with %s', (_, before, after) => {
    const match = matchVisits({ ...head, mask: before }, { volume, mask: after });
    expect(match.quality.verdict).toBe('ok');
    expect(computeTransformErrorMm(match.transform!, organVisit.truth, centre, 30)).toBeLessThan(
      0.2,
    );
    expect(computeTransformErrorMm(match.transform!, whole.truth, centre, 30)).toBeGreaterThan(3);
  });
});

describe('the difference', () => {
  const identityOptions = { sourceFromTarget: createIdentity<'world'>() };
  const lesion = { positionMm: [28, 20, 18], diameterMm: 30 } as const;
  const lesionCentre = [28, 2, 32] as const;

  it('shows a new lesion, whatever the gain, and nothing where the follow-up ends', () => {
    const after = withCrop(2, -20, 200)(withLesions([lesion])(head)).volume;
    const brighter = createVolume(
      after,
      after.data.map((value) => 7 * value),
    );
    const { image, intensity } = computeDifference(head.volume, brighter, identityOptions);
    const sampleDifference = createSampler(image);
    expect(intensity).toMatchObject({ scale: expect.closeTo(1 / 7, 4), sameContrast: true });
    expect(sampleDifference(lesionCentre)).toBeCloseTo(
      createSampler(after)(lesionCentre) - createSampler(head.volume)(lesionCentre),
      1,
    );
    expect(sampleDifference(lesionCentre)).toBeGreaterThan(50);
    expect(sampleDifference([-28, 2, 32])).toBeCloseTo(0, 1);
    expect(sampleDifference([20, -40, -30])).toBe(0);
  });

  it('leaves Hounsfield units as they are, and detects a different contrast', async () => {
    const { volume } = await simulateTemplateCt();
    const denser = createVolume(
      volume,
      volume.data.map((value) => value + 10),
    );
    expect(
      createSampler(computeDifference(volume, denser, identityOptions).image)(lesionCentre),
    ).toBeCloseTo(10, 1);
    expect(computeDifference(head.volume, volume, identityOptions).intensity.sameContrast).toBe(
      false,
    );
  });
});
