import { beforeAll, expect, it } from 'vitest';
import { transformPoint, createIdentity, invertAffine } from '@shared/geometry/affine';
import { createPlaneFromAngles, createReflection } from '@shared/geometry/plane';
import { addScaled, dot, vec3 } from '@shared/geometry/vector';
import { saturateDifference } from '../../src-main/core/plane/band-pass';
import { segmentHead } from '../../src-main/core/plane/head';
import { PAIR_REGIONS, prepareInterior } from '../../src-main/core/plane/interior';
import { withPairSums } from '../../src-main/core/plane/mirror-fit';
import {
  PAIRS_PER_BLOCK,
  createPlaneFrame,
  getPairIndex,
  withMirrorPairs,
} from '../../src-main/core/plane/mirror-pairs';
import { searchAllPlanes } from '../../src-main/core/plane/wide-search';
import { correlation, mean } from '../../src-main/core/statistics';
import { createSampler } from '../../src-main/core/volume/sampler';
import { withScratch } from '../../src-main/kernels/scratch';
import { loadSampleHead } from '../../validation/heads/known-heads';

let interior;
beforeAll(async () => (interior = prepareInterior(segmentHead((await loadSampleHead()).volume))));

/** A copy of the region's pairs, with a list of their (u, v, d) offsets. */
const sampleRegionPairs = (plane, region) =>
  withMirrorPairs(interior, plane, region, (pairs) => ({
    ...pairs,
    blocks: pairs.blocks.slice(),
    offsets: Array.from({ length: pairs.count }, (_, pair) =>
      vec3((axis) => pairs.blocks[getPairIndex(pair) + axis * PAIRS_PER_BLOCK]),
    ),
  }));

it('sums mirror pairs like a reference loop, with the gradient of finite differences', () => {
  const band = interior.bands.fine;
  const plane = createPlaneFromAngles({ yaw: 10, roll: -7 }, 3, interior.head.centre);
  const pairs = sampleRegionPairs(plane, { ...PAIR_REGIONS.scoring, minDepthMm: 25 });
  const frame = createPlaneFrame(pairs.plane);
  const sample = createSampler(band.image, 0);
  const sampleSide = (sign, shiftMm = 0) =>
    pairs.offsets.map(([u, v, d]) => {
      const projection = addScaled(addScaled(frame.point, frame.anterior, u), frame.superior, v);
      return sample(addScaled(projection, frame.normal, sign * d + shiftMm));
    });
  const computeLoss = (shiftMm) => {
    const right = sampleSide(1, shiftMm);
    const left = sampleSide(-1, shiftMm);
    return right.reduce((sum, p, i) => sum + Math.log1p((p - left[i]) ** 2) / 2, 0);
  };

  const sums = withPairSums(band, pairs, (sum) => sum(frame, 1));
  expect(sums.pairCount).toBe(pairs.count);
  expect(sums.correlation).toBeCloseTo(correlation(sampleSide(1), sampleSide(-1)), 4);
  expect(sums.gradient[2] / ((computeLoss(0.005) - computeLoss(-0.005)) / 0.01)).toBeCloseTo(1, 1);
});

it('scores every direction like a reference loop', () => {
  const { image } = interior.bands.coarse;
  const sample = createSampler(image, 0);
  const points = Array.from({ length: interior.points.length / 3 }, (_, i) =>
    vec3((axis) => interior.points[3 * i + axis]),
  )
    .filter((point) => !Number.isNaN(sample(point)))
    .slice(0, 399);
  const voxelFromWorld = invertAffine(image.affine);
  const candidates = searchAllPlanes(
    interior.bands.coarse,
    Float32Array.from(points.flat()),
    interior.head.centre,
  );
  for (const { plane, score } of candidates.filter((_, i) => i % 40 === 0)) {
    const sums = [0, 0, 0];
    let validCount = 0;
    for (const point of points) {
      const voxel = transformPoint(
        voxelFromWorld,
        transformPoint(createReflection(plane), point),
      ).map(Math.round);
      if (voxel.some((coordinate, axis) => coordinate < 0 || coordinate >= image.shape[axis]))
        continue;
      const p = sample(point);
      const q = image.data[dot(voxel, [1, image.shape[0], image.shape[0] * image.shape[1]])];
      if (Number.isNaN(q)) continue;
      [p * q, p * p, q * q].forEach((term, i) => (sums[i] += term));
      validCount++;
    }
    expect(score).toBeCloseTo(
      sums[0] * Math.sqrt(validCount / points.length / sums[1] / sums[2]),
      2,
    );
  }
});

it('samples pairs uniformly, with both points deeper than minDepthMm', () => {
  const { head } = interior;
  const plane = createPlaneFromAngles({ yaw: 12, roll: -8 }, 4, head.centre);
  const { offsets: pairs, plane: frame } = sampleRegionPairs(plane, PAIR_REGIONS.midline);
  const voxelFromWorld = invertAffine(head.depth.affine);
  const [nx, ny] = head.depth.shape;
  const isDeep = pairs.flatMap(([u, v, d]) =>
    [d, -d].map((distanceMm) => {
      const projection = addScaled(addScaled(frame.point, frame.anterior, u), frame.superior, v);
      const voxel = transformPoint(
        voxelFromWorld,
        addScaled(projection, frame.normal, distanceMm),
      ).map(Math.round);
      return Number(
        head.depth.data[dot(voxel, [1, nx, nx * ny])] > PAIR_REGIONS.midline.minDepthMm,
      );
    }),
  );
  expect(pairs.length).toBeGreaterThan(PAIR_REGIONS.midline.sampleCount / 2);
  expect(mean(isDeep)).toBeGreaterThan(0.9999);
  expect(mean(pairs.map(([, , d]) => d))).toBeCloseTo(
    PAIR_REGIONS.midline.distanceRangeMm[1] / 2,
    0,
  );
});

it('soft-clips a difference at twice the median edge strength', () => {
  const grid = { shape: [7, 3, 1], affine: createIdentity() };
  const values = Array.from({ length: 21 }, (_, i) => i - 7);
  const saturated = withScratch((scratch) => {
    const narrow = { ...grid, data: scratch.copy(Float32Array, values) };
    const wide = { ...grid, data: scratch.allocate(Float32Array, 21).fill(1) };
    // The edge at this point is 3, which makes the knee 6.
    saturateDifference(narrow, wide, Float32Array.of(4, 1, 0));
    return [...narrow.data];
  });
  expect(saturated).toEqual(values.map((a) => expect.closeTo((a - 1) / Math.hypot(a - 1, 6), 5)));
});
