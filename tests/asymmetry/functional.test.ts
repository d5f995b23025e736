import { beforeAll, describe, expect, it } from 'vitest';
import { distance, type Vec3 } from '@shared/geometry/vector';
import { describeFinding } from '@shared/results/asymmetry-result';
import { compareSides } from '../../src-main/core/asymmetry/compare-sides';
import { getLobeAt } from '../../src-main/core/asymmetry/lobes';
import {
  classifyQuantityByName,
  classifyQuantityByValues,
} from '../../src-main/core/asymmetry/quantity';
import { listVoxelsNear } from '../../src-main/core/brain/seed';
import { resampleMask } from '../../src-main/core/volume/boxes';
import { downsample } from '../../src-main/core/volume/downsample';
import { convertVoxelsToMl, createMask } from '../../src-main/core/volume/masks';
import { createSampler } from '../../src-main/core/volume/sampler';
import { createVolume } from '../../src-main/core/volume/volume';
import { writeScan } from '../../src-main/io/scans/write-scan';
import { measureAsymmetryFile } from '../../src-main/workflows/asymmetry/asymmetry-file';
import { resolveQuantity } from '../../src-main/workflows/asymmetry/scan-quantity';
import { outlineFindings } from '../../validation/asymmetry/outline-findings';
import { simulateFunctionalScan, transformTemplatePoint } from '../../validation/brains/simulated';
import { readImage, surveyVolume, wrapAsScan } from '../../validation/brains/surveyed-heads';
import { SAMPLE } from '../../validation/heads/known-heads';
import { createTemporaryDirectory } from '../support/command';

let head;
let brain;
const simulatePet = (getGain: (point: Vec3) => number = () => 1) =>
  simulateFunctionalScan(head, brain, 'PET', getGain);
const findActivityFindings = (volume) =>
  outlineFindings(head, volume, { quantity: 'activity' }).findings;

beforeAll(async () => {
  head = await surveyVolume(downsample(await readImage(SAMPLE), 2));
  const { image, depthMm } = head.survey;
  brain = resampleMask(
    head.scan.volume,
    createMask(image, (index) => depthMm[index] > 0),
  );
});

describe('in PET', () => {
  const compareActivity = (volume, measure) =>
    compareSides(volume, head.sides.plane, head.survey.placed, { quantity: 'activity', measure });
  const getLobeIndex = ({ lobes }, lobe) => lobes.find(({ name }) => name === lobe).asymmetryIndex;

  it('a healthy brain has no finding', () => {
    expect(findActivityFindings(simulatePet())).toEqual([]);
  });

  it('a lobe that is 30% low has that index, and is a finding on its side', () => {
    const pet = simulatePet((point) => (point[0] < 0 && getLobeAt(point) === 'Temporal' ? 0.7 : 1));
    const { result, map } = compareActivity(pet, 'index');
    const [first] = findActivityFindings(pet);
    expect(Math.abs(getLobeIndex(result, 'Temporal') + 35.3)).toBeLessThan(7);
    expect(Math.abs(getLobeIndex(result, 'Frontal'))).toBeLessThan(4);
    expect(first).toMatchObject({ side: 'left', sideCertain: true });
    expect(describeFinding(first)).toMatch(/lower than the right by an index of/);
    expect(createSampler(map)(first.centre)).toBeLessThan(-25);
  });

  it('a low hemisphere is a finding and not a bias field', () => {
    const pet = simulatePet(([x]) => (x > 0 ? 0.75 : 1));
    expect(
      Math.abs(getLobeIndex(compareActivity(pet, 'difference').result, 'Hemisphere') - 28.6),
    ).toBeLessThan(4);
    expect(findActivityFindings(pet)[0]).toMatchObject({ side: 'right', appearance: 'darker' });
  });

  it('a blank core is a finding and not padding', () => {
    const pet = simulatePet();
    for (const index of listVoxelsNear(pet, transformTemplatePoint(head, [60, -15, 25]), 35))
      pet.data[index] = 0;
    expect(findActivityFindings(pet)[0]).toMatchObject({
      side: 'right',
      value: 0,
      asymmetryIndex: -200,
    });
  });

  it('a spot that is hotter than any cortex is a finding on its own side', () => {
    const pet = simulatePet((point) => (distance(point, [-45, -10, 25]) < 18 ? 2.2 : 1));
    expect(findActivityFindings(pet)[0]).toMatchObject({ side: 'left', appearance: 'brighter' });
  });

  it('the reference gives the plane and the regions', async () => {
    const getPath = createTemporaryDirectory();
    await writeScan(getPath('t1.nii'), head.scan.volume);
    await writeScan(
      getPath('pet.nii'),
      simulatePet((point) => (point[0] < 0 && getLobeAt(point) === 'Temporal' ? 0.6 : 1)),
    );
    const report = await measureAsymmetryFile(getPath('pet.nii'), {
      reference: getPath('t1.nii'),
      outline: getPath('outline.nii'),
    });
    expect(report).toMatchObject({
      quantity: 'activity',
      reference: expect.stringContaining('t1'),
      files: [getPath('outline.nii')],
    });
    expect(report.findings[0]).toMatchObject({ side: 'left', region: 'temporal lobe' });
    expect(
      createSampler(await readImage(getPath('outline.nii')))(report.findings[0].centre),
    ).toBeCloseTo(1);
  });
});

describe('in a perfusion map with a territory on the left', () => {
  /** The map is masked to the brain. Its core has a radius of 20 mm, and its territory of 35 mm. */
  function createMap({ background, normal, territory, core }) {
    const map = createVolume(
      brain,
      Float32Array.from(brain.data, (inside, index) =>
        inside ? normal + 0.02 * Math.sin(index) : background,
      ),
    );
    const centre = transformTemplatePoint(head, [-42, -15, 20]);
    const [territoryMl, coreMl] = [
      [35, territory],
      [20, core],
    ].map(([radiusMm, value]) => {
      const indices = [...listVoxelsNear(map, centre, radiusMm)].filter(
        (index) => brain.data[index],
      );
      for (const index of indices) map.data[index] = value + 0.02 * Math.sin(index);
      return convertVoxelsToMl(map, indices.length);
    });
    return { map, territoryMl, coreMl };
  }

  it('flow gives the territory, and the volume under 30% of the other side', () => {
    const { map, territoryMl, coreMl } = createMap({
      background: 0,
      normal: 50,
      territory: 25,
      core: 5,
    });
    const { findings } = outlineFindings(head, map, { quantity: 'flow' });
    expect(findings).toMatchObject([{ side: 'left', sideCertain: true }]);
    expect(Math.abs(findings[0].volumeMl / territoryMl - 1)).toBeLessThan(0.15);
    expect(Math.abs(findings[0].lowFlowMl! / coreMl - 1)).toBeLessThan(0.15);
  });

  it.each([
    { background: -30, normal: 3, territory: 8, core: 12 },
    { background: -30, normal: 0.1, territory: 6, core: 12 },
  ])('time gives the high side, where normal tissue has $normal s', (values) => {
    expect(
      outlineFindings(head, createMap(values).map, { quantity: 'time' }).findings,
    ).toMatchObject([{ side: 'left', appearance: 'brighter', sideCertain: true }]);
  });

  it('a time map without a name is recognised by its values, for review', () => {
    const { map } = createMap({ background: -30, normal: 3, territory: 8, core: 12 });
    expect(resolveQuantity(wrapAsScan(map), {})).toMatchObject({
      quantity: 'time',
      reviewReason: { code: 'asymmetry.quantity-inferred' },
    });
  });
});

describe('the quantity of a scan', () => {
  it.each([
    ['sub-01_space-ncct_tmax.nii.gz', 'time'],
    ['RAPID rCBF [%]', 'flow'],
    ['sub-01_trc-FDG_pet.nii', 'activity'],
    ['sub-01_ses-pet_T1w.nii', 'anatomy'],
    ['petersen.nii', undefined],
  ])('that is named %s is %s', (name, expected) => {
    expect(classifyQuantityByName(name)).toBe(expected);
  });

  it('follows the modality before the name', () => {
    expect(
      resolveQuantity({ ...wrapAsScan(head.scan.volume), modality: 'PT', path: 'tmax.nii' }, {}),
    ).toEqual({ quantity: 'activity' });
  });

  it('is not inferred from a stripped T1', () => {
    const { volume } = head.scan;
    expect(
      classifyQuantityByValues(
        createVolume(
          volume,
          volume.data.map((value, index) => value * brain.data[index]),
        ),
      ),
    ).toBeUndefined();
  });
});
