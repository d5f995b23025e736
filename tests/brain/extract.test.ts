import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import { beforeAll, describe, expect, it } from 'vitest';
import { transformPoint, composeAffines, createAffine } from '@shared/geometry/affine';
import { unravelIndex } from '@shared/geometry/grid';
import { addScaled, dot } from '@shared/geometry/vector';
import { createBrainMesh, createCortexImage, getPialLevel } from '../../src-main/core/brain/cortex';
import { extractBrain } from '../../src-main/core/brain/extract';
import { measureBrain, stripScan } from '../../src-main/core/brain/measure';
import { listVoxelsNear } from '../../src-main/core/brain/seed';
import { surveyHead } from '../../src-main/core/brain/survey';
import { assessBrainQuality } from '../../src-main/core/brain/verdict';
import { scaleWorld } from '../../src-main/core/plane/subject-size';
import { mean } from '../../src-main/core/statistics';
import { downsample } from '../../src-main/core/volume/downsample';
import { createMask } from '../../src-main/core/volume/masks';
import { createSampler } from '../../src-main/core/volume/sampler';
import { createVolume } from '../../src-main/core/volume/volume';
import { segmentBrain } from '../../src-main/workflows/brain/segment-brain';
import {
  IXI_NAMES,
  computeDice,
  surveyVolume,
  computeFindings,
  readIxiBrainMask,
  readIxiHead,
  readImage,
} from '../../validation/brains/surveyed-heads';
import { countAgreeingSeeds } from '../../validation/brains/masks';
import {
  TUMOUR,
  simulateEnhancement,
  simulateFlair,
  simulateT2,
} from '../../validation/brains/simulated';
import { withBiasField, applyDegradations, withNoise } from '../../validation/heads/degrade';
import { SAMPLE } from '../../validation/heads/known-heads';
import { describeWith, realScan } from '../support/real-data';
import { catchDiagnostic, getCodes } from '../support/diagnostics';

describe('the brain of the sample', () => {
  let head, found;
  const transformFromTemplate = (point) =>
    transformPoint(head.survey.placed.worldFromTemplate, point);
  /** The same head with other values, which reuses the template's registration. */
  const extractFrom = (volume, options = {}) =>
    extractBrain(volume, surveyHead(volume, head.survey.placed), options);
  const getQualityWith = (options) => {
    const { quality } = extractBrain(head.scan.volume, head.survey, options);
    return `${quality.verdict}: ${getCodes(quality.reasons).join(' ')}`;
  };

  beforeAll(async () => {
    head = await surveyVolume(downsample(await readImage(SAMPLE), 2));
    found = extractBrain(head.scan.volume, head.survey);
  });

  it('includes cortex, ventricles and cerebellum, and excludes eyes, scalp and neck', () => {
    const isBrain = (point) => createSampler(found.mask, 0)(transformFromTemplate(point)) > 0.5;
    const inside = [
      [58, -20, 20],
      [-6, 4, 16],
      [25, -65, -40],
      [-40, 5, -35],
    ];
    const outside = [
      [33, 62, -36],
      [0, -20, 96],
      [-80, -25, 5],
      [30, -80, -68],
    ];
    expect(inside.map(isBrain)).toEqual([true, true, true, true]);
    expect(outside.map(isBrain)).toEqual([false, false, false, false]);
    expect(found.quality.verdict).toBe('ok');
  });

  it('is robust to noise, a bias field and rescaled values', () => {
    const known = { volume: head.scan.volume, plane: head.sides.plane };
    const { volume } = applyDegradations(known, [withBiasField(0.5), withNoise(0.08)]);
    const rescaled = { ...volume, scaling: { slope: 1e-3, intercept: -0.05 } };
    expect(computeDice(extractFrom(rescaled).mask, found.mask)).toBeGreaterThan(0.97);
  });

  it('fails for a seed in air, and rejects a seed outside the scan', async () => {
    expect(getQualityWith({ seed: transformFromTemplate([80, 75, 70]) })).toMatch(
      /^failed.*brain.no-white-matter/,
    );
    expect((await catchDiagnostic(() => getQualityWith({ seed: [900, 0, 0] }))).code).toBe(
      'brain.seed-outside-scan',
    );
  });

  it("runs the paper's steps alone, and reports a leak and an implausible volume", () => {
    const { mask } = extractBrain(head.scan.volume, head.survey, { method: 'classic' });
    expect(computeDice(mask, found.mask)).toBeGreaterThan(0.9);
    expect(getQualityWith({ method: 'classic', uphillStep: 5 })).toMatch(/^failed.*leaks/);
    expect(getQualityWith({ method: 'classic', noise: 0.01 })).toMatch(/^failed.*implausible/);
  });

  it.each([
    ['T2', simulateT2, 'failed'],
    ['FLAIR', simulateFlair, 'review'],
  ])(
    'is unchanged in simulated %s, which the classic method rejects',
    (contrast, simulate, classic) => {
      const volume = simulate(head, found.mask);
      const survey = surveyHead(volume, head.survey.placed);
      const other = extractBrain(volume, survey);
      expect(other).toMatchObject({ contrast, quality: { verdict: 'ok' } });
      expect(computeDice(other.mask, found.mask)).toBeGreaterThan(0.96);
      expect(assessBrainQuality(survey, { ...other, method: 'classic' })).toMatchObject({
        verdict: classic,
        reasons: [{ code: 'brain.classic-needs-t1' }],
      });
      const valueAt = createSampler(createCortexImage(volume, survey, other), 0);
      expect(valueAt(transformFromTemplate([26, -10, 36]))).toBeGreaterThan(getPialLevel(survey));
      expect(valueAt(transformFromTemplate([-8, 4, 20]))).toBeLessThan(getPialLevel(survey));
    },
  );

  it('includes an enhancing tumour up to the surface', () => {
    const volume = simulateEnhancement(head, found.mask);
    const { mask } = extractFrom(volume);
    const tumour = listVoxelsNear(volume, transformFromTemplate(TUMOUR.centre), 16).filter(
      (i) => found.mask.data[i],
    );
    expect(mean(tumour.map((i) => mask.data[i]))).toBeGreaterThan(0.97);
    expect(computeDice(mask, found.mask)).toBeGreaterThan(0.95);
  });

  it('reports an input that was stripped already', () => {
    const { mask, quality } = extractFrom(stripScan(head.scan.volume, found.mask));
    expect(quality.verdict).toBe('ok');
    expect(quality.reasons[1].code).toBe('brain.already-stripped');
    expect(found.quality.reasons).toHaveLength(1);
    expect(computeDice(mask, found.mask)).toBeGreaterThan(0.98);
  });

  it('excludes blank padding and reports the missing fraction', () => {
    const { volume } = head.scan;
    const isKept = (i) =>
      dot(transformPoint(volume.affine, unravelIndex(volume, i)), [0, 0.5, 1]) < 40;
    const slab = createVolume(
      volume,
      volume.data.map((value, i) => (isKept(i) ? value : 0)),
    );
    const { mask, quality } = extractFrom(slab);
    expect(
      computeDice(
        mask,
        createMask(volume, (i) => isKept(i) && !!found.mask.data[i]),
      ),
    ).toBeGreaterThan(0.96);
    expect(quality).toMatchObject({
      verdict: 'review',
      reasons: [{ code: 'brain.outside-field-of-view' }],
    });
  });

  it('fails for the same head at half its size', async () => {
    const { survey } = await surveyVolume(scaleWorld(downsample(head.scan.volume, 4), 0.5));
    expect(assessBrainQuality(survey, found)).toMatchObject({
      verdict: 'failed',
      reasons: [{ code: 'plane.template-size-mismatch' }],
    });
  });

  it('divides the hemispheres at the traced midline, or at a given plane', async () => {
    const plane = {
      ...head.sides.plane,
      point: addScaled(head.sides.plane.point, head.sides.plane.normal, 3),
    };
    const withPlane = async (keepsPlane) =>
      (
        await segmentBrain(
          head.scan,
          head.survey,
          { quality: head.sides.quality, plane },
          { keepsPlane },
        )
      ).result;
    const [traced, kept] = [await withPlane(false), await withPlane(true)];
    expect([traced.partedBy, kept.partedBy]).toEqual(['midline', 'plane']);
    // Each millimetre moves about 17 mL from the right to the left.
    expect(traced.hemispheres.rightMl - kept.hemispheres.rightMl).toBeGreaterThan(30);
    expect(traced.hemispheres.rightMl / traced.volumeMl).toBeCloseTo(0.5, 1);
  });

  it('inherits the review reasons of its plane', async () => {
    const reason = createDiagnostic('alignment.plane-rejected');
    const sides = { ...head.sides, quality: { verdict: 'review', reasons: [reason] } } as const;
    const { result } = await segmentBrain(head.scan, head.survey, sides);
    expect(result.quality).toMatchObject({
      verdict: 'review',
      reasons: [{ code: 'alignment.plane-needs-review' }, reason],
    });
  });

  it('normalises white matter to 1, removes the scalp, and meshes the cortex within the mask', () => {
    const valueAt = createSampler(createCortexImage(head.scan.volume, head.survey, found), 0);
    expect(valueAt(transformFromTemplate([26, -10, 36]))).toBeCloseTo(1, 1);
    expect(valueAt(transformFromTemplate([-78, -25, 5]))).toBe(0);
    const { positions } = createBrainMesh(head.survey, found);
    const inMask = createSampler(found.mask, 0);
    const fractions = Array.from({ length: 1000 }, (_, n) => {
      const offset = 3 * Math.floor((n * positions.length) / 3000);
      return inMask([positions[offset], positions[offset + 1], positions[offset + 2]]);
    });
    expect(mean(fractions)).toBeGreaterThan(0.95);
  });
});

describe('measures of a mask', () => {
  const affine = createAffine<'voxel', 'world'>([10, 0, 0], [0, 10, 0], [0, 0, 10], [-10, 0, 0]);
  const mask = { shape: [4, 1, 1], affine, data: Uint8Array.of(1, 1, 1, 1) } as const;
  const plane = { normal: [1, 0, 0], point: [0, 0, 0] } as const;

  it('is independent of voxel order and splits a voxel on the plane', () => {
    const backwards = createAffine<'voxel', 'voxel'>([-1, 0, 0], [0, 1, 0], [0, 0, 1], [3, 0, 0]);
    for (const stored of [mask, { ...mask, affine: composeAffines(affine, backwards) }]) {
      expect(measureBrain(stored, plane)).toEqual({
        volumeMl: 4,
        hemispheres: { leftMl: 1.5, rightMl: 2.5 },
      });
    }
  });

  it('strips every frame to a true zero', () => {
    const data = Int16Array.of(1, 2, 3, 4, 5, 6, 7, 8);
    const scan = { ...mask, data, scaling: { slope: 2, intercept: 20 } };
    const kept = stripScan(scan, createVolume(mask, Uint8Array.of(0, 1, 1, 0)));
    expect([...kept.data]).toEqual([-10, 2, 3, -10, -10, 6, 7, -10]);
  });
});

describeWith(['real scans'], 'real heads', () => {
  it('match their reference masks, and none of the healthy has a finding', async () => {
    const scores: number[] = [];
    for (const name of IXI_NAMES) {
      const head = await surveyVolume(await readIxiHead(name));
      const { mask, quality } = extractBrain(head.scan.volume, head.survey);
      expect(quality.verdict, name).toBe('ok');
      scores.push(computeDice(mask, await readIxiBrainMask(name)));
      expect(await computeFindings(head), name).toEqual([]);
    }
    expect(mean(scores)).toBeGreaterThan(0.97);
    expect(Math.min(...scores)).toBeGreaterThan(0.96);
  });

  it('give one mask from twenty seeds', async () => {
    expect(countAgreeingSeeds(await surveyVolume(await readIxiHead('IXI387')), 'auto')).toBe(20);
  });

  it('stay inside the thin skull of a T2 in thick slices', async () => {
    const { scan, survey } = await surveyVolume(
      await readImage(realScan('heads/glioma-t2.nii.gz')),
    );
    const { mask, contrast, quality } = extractBrain(scan.volume, survey);
    expect(contrast).toBe('T2');
    expect(quality.reasons).toMatchObject([
      { code: 'brain.thick-slices', parameters: { spacingMm: expect.closeTo(5.5, 1) } },
    ]);
    // The same visit's T1 gives 1,680 mL.
    expect(measureBrain(mask, { normal: [1, 0, 0], point: [0, 0, 0] }).volumeMl / 1680).toBeCloseTo(
      1,
      1,
    );
  });
});
