import { describe, expect, it } from 'vitest';
import { transformPoint } from '@shared/geometry/affine';
import { distance } from '@shared/geometry/vector';
import { measureOrgan } from '../../src-main/core/body/oriented-organ';
import { createSeededRandom } from '../../src-main/core/random';
import { createSampler } from '../../src-main/core/volume/sampler';
import { readScan } from '../../src-main/io/scans/read-scan';
import { TOES, createBoneMask, createToesCt } from '../../validation/body/phantoms';
import {
  FEET,
  METATARSALS,
  pickOrientedBone,
  createGridAround,
  orientMask,
  createRandomPose,
  measureRepeatability,
  simulateRescan,
} from '../../validation/body/poses';
import { describeWith, realScan } from '../support/real-data';

const containsPoint = ({ mask }, point) => createSampler(mask, 0)(point) > 0.5;
const measureVolume = (organ) => measureOrgan(organ).volumeMm3;

describe('a seed in a synthetic CT', () => {
  const scan = createToesCt();
  const bone = pickOrientedBone(scan, TOES.right);

  it('picks one bone with its marrow, and separates it at both joints', () => {
    expect(
      [TOES.right, [22, 20, 0], [22, -22, -2]].map((point) => containsPoint(bone, point)),
    ).toEqual([true, true, true]);
    expect(
      [TOES.block, [22, 27, 0], [22, -36, -2]].some((point) => containsPoint(bone, point)),
    ).toBe(false);
    const { extentsMm } = measureOrgan(orientMask(createBoneMask()));
    expect(distance(measureOrgan(bone).extentsMm, extentsMm)).toBeLessThan(3.5);
  });

  it('gives the same bone from its cortex as from its marrow', () => {
    expect(measureVolume(pickOrientedBone(scan, [26.5, 0, 0]))).toBe(measureVolume(bone));
  });

  it('adds a second bone, or selects everything connected', () => {
    expect(
      containsPoint(
        pickOrientedBone(scan, TOES.right, { seeds: [TOES.right, TOES.block] }),
        TOES.block,
      ),
    ).toBe(true);
    const all = pickOrientedBone(scan, TOES.right, { joints: false });
    expect([containsPoint(all, TOES.block), containsPoint(all, TOES.left)]).toEqual([true, false]);
  });

  it.each([
    { firstRow: 78, endRow: 84, bridgeHu: 1200 },
    { firstRow: 79, endRow: 83, bridgeHu: 900 },
  ])(
    'separates a joint fused at $bridgeHu HU when the neighbour is excluded',
    ({ firstRow, endRow, bridgeHu }) => {
      const fused = { ...scan, data: scan.data.slice() };
      const [nx, ny] = scan.shape;
      for (let z = 16; z < 32; z++) {
        for (let y = firstRow; y < endRow; y++)
          fused.data.fill(bridgeHu, 62 + nx * (y + ny * z), 78 + nx * (y + ny * z));
      }
      expect(containsPoint(pickOrientedBone(fused, TOES.right), TOES.block)).toBe(true);
      const separated = pickOrientedBone(fused, TOES.right, { excludes: [[22, 38, 0]] });
      expect([containsPoint(separated, [22, 15, 0]), containsPoint(separated, TOES.block)]).toEqual(
        [true, false],
      );
    },
  );

  it('keeps the marrow of a bone that is broken off', () => {
    const [nx, ny] = scan.shape;
    const data = scan.data.map((value, i) =>
      Math.floor(i / nx) % ny > 76 ? Math.min(value, 40) : value,
    );
    const broken = pickOrientedBone({ ...scan, data }, [26.5, 0, 0]);
    expect([containsPoint(broken, [22, 14, 0]), containsPoint(broken, [22, 25, 0])]).toEqual([
      true,
      false,
    ]);
  });

  it('works on fine, flat voxels', () => {
    const fine = simulateRescan(
      scan,
      createRandomPose(createSeededRandom(1), [22, 0, 0]),
      createGridAround([22, 0, 0], [70, 70, 70], [0.6, 0.6, 1.25]),
    );
    const seed = transformPoint(createRandomPose(createSeededRandom(1), [22, 0, 0]), TOES.right);
    expect(
      Math.abs(measureVolume(pickOrientedBone(fine, seed)) / measureVolume(bone) - 1),
    ).toBeLessThan(0.05);
  });

  it('is refused outside the scan and away from bone', () => {
    expect(() => pickOrientedBone(scan, [200, 0, 0])).toThrow(/outside the scan/);
    expect(() => pickOrientedBone(scan, [22, 0, 16])).toThrow(
      /Nothing at 22,0,16 is above the threshold of 200/,
    );
  });
});

describeWith(['real scans'], 'a seed in the CT of two feet', () => {
  it.each(Object.entries(METATARSALS))('picks the %s first metatarsal alone', async (_, seed) => {
    const { volume } = await readScan(realScan(FEET));
    const { volumeMm3, extentsMm, quality } = measureOrgan(pickOrientedBone(volume, seed));
    // Its smallest neighbour, a sesamoid, would add over 5 mm to the width.
    expect(Math.abs(volumeMm3 - 16_200)).toBeLessThan(1000);
    expect(distance(extentsMm, [66, 30, 28])).toBeLessThan(3);
    expect(quality.verdict).toBe('ok');
  });

  it('gives the same frame in twenty random poses', async () => {
    const { volume } = await readScan(realScan(FEET));
    const seed = METATARSALS.right;
    const first = pickOrientedBone(volume, seed);
    const random = createSeededRandom(11);
    for (let trial = 0; trial < 20; trial++) {
      const pose = createRandomPose(random, seed);
      const posed = pickOrientedBone(
        simulateRescan(volume, pose, createGridAround(seed, [92, 92, 92])),
        transformPoint(pose, seed),
      );
      expect(measureRepeatability(first, pose, posed).errorMm).toBeLessThan(0.5);
    }
  }, 300_000);
});
