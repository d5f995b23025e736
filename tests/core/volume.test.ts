import { afterEach, describe, expect, it } from 'vitest';
import {
  transformPoint,
  composeAffines,
  createAffine,
  createPoseTransform,
  invertAffine,
} from '@shared/geometry/affine';
import { getGridCentre, unravelIndex, countVoxels } from '@shared/geometry/grid';
import { distance } from '@shared/geometry/vector';
import { createSeededRandom } from '../../src-main/core/random';
import { computeMaskBox, cropVolume } from '../../src-main/core/volume/boxes';
import {
  findConnectedComponents,
  fillHoles,
  keepLargestComponent,
  keepSeededComponents,
} from '../../src-main/core/volume/components';
import { downsample } from '../../src-main/core/volume/downsample';
import { clampValues } from '../../src-main/core/volume/clamp-values';
import {
  countMaskVoxels,
  createMaskFromIndices,
  intersectMasks,
  listMaskIndices,
  subtractMasks,
  uniteMasks,
} from '../../src-main/core/volume/masks';
import { selectVoxels } from '../../src-main/core/volume/select-voxels';
import { computeMoments } from '../../src-main/core/volume/moments';
import { dilate, computeDistanceToMask, erode } from '../../src-main/core/volume/morphology';
import { resample } from '../../src-main/core/resample/resample';
import { createSampler } from '../../src-main/core/volume/sampler';
import { computeGaussianWeights, smooth } from '../../src-main/core/volume/smooth';
import { VOXEL_ARRAYS, thresholdImage } from '../../src-main/core/volume/volume';
import { useThreads } from '../../src-main/workers/thread-pool';
import { createReferenceCubic } from '../support/reference-cubic';

const affine = createAffine([1, 0, 0], [0, 1.5, 0], [0, 0, 2], [-4, 3, 7]);

function createTestVolume(shape, valueAt, Type = Float32Array) {
  const grid = { shape, affine };
  const data = Type.from({ length: countVoxels(grid) }, (_, i) =>
    valueAt(unravelIndex(grid, i), i),
  );
  return { ...grid, data };
}

function createNoiseVolume(shape, Type = Float32Array) {
  const random = createSeededRandom(1);
  return createTestVolume(shape, () => 100 * random.uniform(), Type);
}

const createRotation = (volume) =>
  createPoseTransform({ yawDeg: 20, rollDeg: -11, pitchDeg: 7 }, getGridCentre(volume));
const worldReference = (grid, index) => transformPoint(grid.affine, unravelIndex(grid, index));
const computeMaxError = (data, expectedAt) =>
  Array.from(data).reduce((worst, value, i) => Math.max(worst, Math.abs(value - expectedAt(i))), 0);

describe('resample', () => {
  it.each(Object.keys(VOXEL_ARRAYS))('returns unchanged %s voxels on their own grid', (type) => {
    const volume = createNoiseVolume([13, 18, 3], VOXEL_ARRAYS[type]);
    for (const interpolation of ['cubic', 'linear', 'nearest']) {
      const { data } = resample(volume, volume, { interpolation });
      expect(data).toBeInstanceOf(VOXEL_ARRAYS[type]);
      expect(computeMaxError(data, (i) => volume.data[i])).toBeLessThan(1e-3);
    }
  });

  // A row of 150 voxels is made in three runs, which enter and leave the source.
  it.each([21, 150])('matches a plain cubic B-spline on rows of %d', (width) => {
    const volume = createNoiseVolume([width, 19, 10]);
    const { data } = resample(volume, volume, { sourceFromTarget: createRotation(volume) });
    const plain = createReferenceCubic(volume);
    const map = composeAffines(
      invertAffine(affine),
      composeAffines(createRotation(volume), affine),
    );
    const [low, high] = [Math.min(...volume.data), Math.max(...volume.data)];
    const expected = (i) => {
      const value = plain(transformPoint(map, unravelIndex(volume, i)));
      return Number.isNaN(value) ? 0 : Math.min(high, Math.max(low, value));
    };
    expect(computeMaxError(data, expected)).toBeLessThan(2e-3);
  });

  // Corner voxels that differ from the outside value make the whole volume foreground.
  it.each([
    ['cubic', Int16Array, 0],
    ['cubic', Float32Array, 0],
    ['linear', Int32Array, -1000],
  ])(
    'loses nothing by skipping a uniform border, with %s and %o',
    (interpolation, Type, outside) => {
      const isInBall = (voxel) => distance(voxel, [22, 23, 21]) < 5;
      const volume = createTestVolume(
        [48, 46, 47],
        (voxel) => (isInBall(voxel) ? 30000 : outside),
        Type,
      );
      const options = {
        interpolation,
        outside,
        sourceFromTarget: createRotation(volume),
        samplesPerSlice: 2,
      };
      const isCorner = (i) =>
        unravelIndex(volume, i).every((index, axis) => index % (volume.shape[axis] - 1) === 0);
      const marked = {
        ...volume,
        data: volume.data.map((value, i) => (isCorner(i) ? outside + 1 : value)),
      };
      const expected = resample(marked, volume, options).data;
      expect(
        computeMaxError(resample(volume, volume, options).data, (i) => expected[i]),
      ).toBeLessThanOrEqual(1);
    },
  );

  it('matches the point sampler when linear', () => {
    const volume = {
      ...createNoiseVolume([21, 19, 10], Int16Array),
      scaling: { slope: 2, intercept: 5 },
    };
    const grid = {
      shape: [6, 6, 3],
      affine: composeAffines(affine, createPoseTransform({ yawDeg: 9, shiftMm: [6.3, 5, 3.2] })),
    };
    const { data } = resample(volume, grid, { interpolation: 'linear', type: 'float32' });
    expect(
      computeMaxError(data, (i) => createSampler(volume)(worldReference(grid, i))),
    ).toBeLessThan(1e-3);
  });

  it.each([Uint8Array, Int16Array, Float32Array, Float64Array])(
    'copies the nearest voxel like a plain loop',
    (Type) => {
      const volume = createNoiseVolume([45, 19, 10], Type);
      const sourceFromTarget = createRotation(volume);
      const map = composeAffines(invertAffine(affine), composeAffines(sourceFromTarget, affine));
      const getExpected = (i) => {
        const voxel = transformPoint(map, unravelIndex(volume, i)).map((position) =>
          Math.floor(position + 0.5 + 1e-6),
        );
        const isInside = voxel.every((index, axis) => index >= 0 && index < volume.shape[axis]);
        return isInside ? volume.data[voxel[0] + 45 * (voxel[1] + 19 * voxel[2])] : 120;
      };
      const { data } = resample(volume, volume, {
        interpolation: 'nearest',
        sourceFromTarget,
        outside: 120,
      });
      expect(computeMaxError(data, getExpected)).toBe(0);
    },
  );

  it.each([
    [Int16Array, [21, 19, 10], -32768],
    [Uint16Array, [21, 19, 10], 0],
    [Int16Array, [9, 1, 2], -32768],
  ])(
    'interpolates %o of shape %j linearly as it does floats, to the edges',
    (Type, shape, minValue) => {
      const floats = createNoiseVolume(shape);
      floats.data = floats.data.map((value) => Math.floor(minValue + 655 * value));
      const options = {
        interpolation: 'linear',
        type: 'float32',
        outside: 0,
        sourceFromTarget: createRotation(floats),
      };
      const expected = resample(floats, floats, options).data;
      const { data } = resample({ ...floats, data: Type.from(floats.data) }, floats, options);
      expect(expected.filter(Boolean).length).toBeGreaterThan(0);
      expect(computeMaxError(data, (i) => expected[i])).toBeLessThan(0.1);
    },
  );

  it('keeps labels too large for a float', () => {
    const labels = createTestVolume([5, 5, 5], (_, i) => 2 ** 31 + i, Uint32Array);
    expect(resample(labels, labels, { interpolation: 'nearest' }).data).toEqual(labels.data);
  });

  it('does not spread a NaN', () => {
    const volume = createNoiseVolume([9, 9, 9]);
    volume.data[300] = NaN;
    const { data } = resample(volume, volume, { sourceFromTarget: createRotation(volume) });
    expect(data.every(Number.isFinite)).toBe(true);
  });

  it('reads uneven slices at their own positions', () => {
    const positions = [0, 1, 4, 5, 9];
    const { data } = createTestVolume([4, 4, 5], ([, , k]) => 10 * positions[k]);
    const even = createTestVolume([4, 4, 10], () => 0);
    const result = resample(even, even, { interpolation: 'linear', acquired: { data, positions } });
    expect(computeMaxError(result.data, (i) => 10 * unravelIndex(even, i)[2])).toBeLessThan(1e-3);
  });

  it('averages through thick slices', () => {
    const volume = createNoiseVolume([4, 4, 6]);
    const slabs = downsample(
      { ...volume, affine: createAffine([9, 0, 0], [0, 9, 0], [0, 0, 1]) },
      3,
    );
    const grid = {
      shape: [4, 4, 2],
      affine: composeAffines(affine, createAffine([1, 0, 0], [0, 1, 0], [0, 0, 3], [0, 0, 1])),
    };
    const { data } = resample(volume, grid, { samplesPerSlice: 3 });
    expect(computeMaxError(data, (i) => slabs.data[i])).toBeLessThan(1e-3);
  });
});

it('does not shift a ramp when averaging blocks', () => {
  const computeRamp = ([x, y, z]) => 3 * x - y + 2 * z;
  const small = downsample(
    createTestVolume([18, 12, 9], (voxel) => computeRamp(transformPoint(affine, voxel))),
    6,
  );
  expect(small.shape).toEqual([3, 3, 3]);
  expect(computeMaxError(small.data, (i) => computeRamp(worldReference(small, i)))).toBeLessThan(
    1e-3,
  );
});

it.each([Uint8Array, Int16Array, Float32Array])(
  'averages a box of a volume like a cropped copy',
  (Type) => {
    const volume = createNoiseVolume([37, 14, 11], Type);
    const box = { first: [3, 2, 1], last: [33, 12, 9] };
    expect(downsample(volume, 4, box)).toEqual(downsample(cropVolume(volume, box), 4));
  },
);

it('clamps values, and keeps NaN', () => {
  const values = Float32Array.of(-5, 0, 3, NaN, 9, 80, -1);
  clampValues(values, 0, 9);
  expect([...values]).toEqual([0, 0, 3, NaN, 9, 9, 0]);
});

it.each([[[23, 7, 6]], [[3, 2, 5]], [[32, 5, 1]]])(
  'smooths %j like a plain convolution',
  (shape) => {
    const volume = createNoiseVolume(shape);
    const weights = [1, 1.5, 2].map((spacing) => computeGaussianWeights(1.4 / spacing));
    const convolve = (voxel, axis) => {
      if (axis === 3) return volume.data[voxel[0] + shape[0] * (voxel[1] + shape[1] * voxel[2])];
      return weights[axis].reduce((sum, weight, tap, { length }) => {
        const coordinate = Math.max(
          0,
          Math.min(volume.shape[axis] - 1, voxel[axis] + tap - (length >> 1)),
        );
        return sum + weight * convolve(voxel.with(axis, coordinate), axis + 1);
      }, 0);
    };
    const { data } = smooth(volume, 1.4);
    expect(computeMaxError(data, (i) => convolve(unravelIndex(volume, i), 0))).toBeLessThan(1e-3);
  },
);

describe('masks', () => {
  const count = (mask) => mask.data.reduce((sum, value) => sum + value, 0);

  it.each([
    [[11, 9, 7], 97],
    [[50, 13, 6], 99.8],
    [[32, 1, 3], 90],
  ])('measures distance on %j like a search of every voxel', (shape, level) => {
    const mask = thresholdImage(createNoiseVolume(shape), level);
    const seeds = [...mask.data.keys()]
      .filter((i) => mask.data[i])
      .map((i) => worldReference(mask, i));
    const findNearestDistance = (i) =>
      Math.min(...seeds.map((seed) => distance(seed, worldReference(mask, i))));
    expect(computeMaxError(computeDistanceToMask(mask).data, findNearestDistance)).toBeLessThan(
      1e-4,
    );
    expect(
      computeMaxError(computeDistanceToMask(mask, 3).data, (i) =>
        Math.min(3, findNearestDistance(i)),
      ),
    ).toBeLessThan(1e-4);
    expect(computeMaxError(dilate(mask, 2).data, (i) => Number(findNearestDistance(i) <= 2))).toBe(
      0,
    );
  });

  it.each([
    ...[0, 1, 2, 3, 4.5, 7].map((mm) => [mm, [41, 13, 9], 99.7]),
    [3, [64, 9, 5], 99],
    [5, [2, 30, 9], 99],
    [30, [150, 9, 5], 99.97],
    [90, [4, 150, 50], 99.995],
  ])(
    'dilates and erodes by %d mm on %j like a threshold of the distance map',
    (mm, shape, level) => {
      const specks = thresholdImage(createNoiseVolume(shape), level);
      expect(count(specks)).toBeGreaterThan(0);
      const holes = { ...specks, data: specks.data.map((inside) => 1 - inside) };
      const { data } = computeDistanceToMask(specks);
      expect(computeMaxError(dilate(specks, mm).data, (i) => Number(data[i] <= mm))).toBe(0);
      expect(computeMaxError(erode(holes, mm).data, (i) => Number(data[i] > mm))).toBe(0);
    },
  );

  it('finds the same connected components as a flood fill', () => {
    const mask = thresholdImage(createNoiseVolume([17, 12, 9]), 66);
    const flooded = new Int32Array(mask.data.length);
    const floodFill = (voxel, component) => {
      const i = voxel[0] + 17 * (voxel[1] + 12 * voxel[2]);
      if (voxel.some((coordinate, axis) => coordinate < 0 || coordinate >= mask.shape[axis]))
        return;
      if (!mask.data[i] || flooded[i]) return;
      flooded[i] = component;
      for (const step of [-1, 1])
        voxel.forEach((coordinate, a) => floodFill(voxel.with(a, coordinate + step), component));
    };
    let pieces = 0;
    mask.data.forEach(
      (inside, i) => inside && !flooded[i] && floodFill(unravelIndex(mask, i), ++pieces),
    );
    expect(pieces).toBeGreaterThan(20);
    expect(findConnectedComponents(mask).labels).toEqual(flooded);
  });

  const isInTube = ([x, y]) => Number(Math.max(Math.abs(x - 3), Math.abs(y - 3)) === 2);
  const tubeAndDot = createTestVolume(
    [9, 7, 4],
    (voxel, i) => isInTube(voxel) || +(i === 8),
    Uint8Array,
  );

  it('counts components and keeps the largest', () => {
    expect([...findConnectedComponents(tubeAndDot).sizes]).toEqual([252 - 65, 1, 64]);
    expect(count(keepLargestComponent(tubeAndDot))).toBe(64);
  });

  it('fills an open tube slice by slice, but not in 3D', () => {
    expect(count(fillHoles(tubeAndDot))).toBe(65);
    expect(count(fillHoles(tubeAndDot, 2))).toBe(101);
    expect(count(erode(fillHoles(tubeAndDot, 2), 1.5))).toBe(36);
  });

  it.each([0, 1, 2, undefined])(
    'fills holes across axis %s like a flood fill from the edge',
    (sliceAxis) => {
      const mask = thresholdImage(createNoiseVolume([32, 12, 9]), 55);
      const axes = [0, 1, 2].filter((axis) => axis !== sliceAxis);
      const expected = new Uint8Array(mask.data.length).fill(1);
      const pending = [...mask.data.keys()]
        .map((i) => unravelIndex(mask, i))
        .filter((voxel) => axes.some((axis) => voxel[axis] % (mask.shape[axis] - 1) === 0));
      for (const voxel of pending) {
        const i = voxel[0] + 32 * (voxel[1] + 12 * voxel[2]);
        if (voxel.some((coordinate, axis) => coordinate < 0 || coordinate >= mask.shape[axis]))
          continue;
        if (mask.data[i] || !expected[i]) continue;
        expected[i] = 0;
        for (const axis of axes)
          pending.push(voxel.with(axis, voxel[axis] - 1), voxel.with(axis, voxel[axis] + 1));
      }
      expect(expected).not.toEqual(mask.data);
      expect(fillHoles(mask, sliceAxis).data).toEqual(expected);
    },
  );

  it('selects components by their seeds', () => {
    const createSeeds = (...indices) => createMaskFromIndices(tubeAndDot, indices);
    expect(count(keepSeededComponents(tubeAndDot, createSeeds(0, 8)))).toBe(1);
    expect(count(keepSeededComponents(tubeAndDot, createSeeds(8, 10)))).toBe(65);
    expect(count(keepLargestComponent(tubeAndDot, createSeeds(8)))).toBe(1);
    expect(count(keepLargestComponent(tubeAndDot, createSeeds(0)))).toBe(0);
  });

  it('compares floats with a level that no float equals', () => {
    const image = createTestVolume([3, 1, 1], (_, i) => [0.1, -0.7, NaN][i]);
    expect([...thresholdImage(image, 0.1).data]).toEqual([1, 0, 0]);
    expect([...thresholdImage(image, -0.7, 0.1).data]).toEqual([0, 1, 0]);
  });

  it('selects voxels by inclusive and exclusive bounds, and by masks', () => {
    const image = createTestVolume([5, 1, 1], (_, i) => i - 2);
    const select = (...conditions) => selectVoxels(image, ...conditions).data.join('');
    const { data: values } = image;
    expect(select({ values, atLeast: 0, below: 2 })).toBe('00110');
    expect(select({ values, above: -2, atMost: 0 })).toBe('01100');
    expect(select({ values, below: 0 }, false, { outside: Uint8Array.of(1, 0, 0, 0, 1) })).toBe(
      '01000',
    );
    expect(select({ values, atLeast: -1 }, { inside: Uint8Array.of(1, 1, 0, 0, 1) })).toBe('01001');
  });

  it('combines, counts and lists masks like plain loops', () => {
    const noise = createNoiseVolume([19, 5, 3]);
    const [a, b] = [thresholdImage(noise, 20, 60), thresholdImage(noise, 40)];
    expect(intersectMasks(a, b).data).toEqual(a.data.map((value, i) => value & b.data[i]));
    expect(uniteMasks(a, b).data).toEqual(a.data.map((value, i) => value | b.data[i]));
    expect(subtractMasks(a, b).data).toEqual(a.data.map((value, i) => value & ~b.data[i]));
    expect(countMaskVoxels(a)).toBe(count(a));
    expect([...listMaskIndices(a)]).toEqual([...a.data.keys()].filter((i) => a.data[i]));
  });

  it('finds the box of a mask', () => {
    expect(computeMaskBox(tubeAndDot)).toEqual({ first: [1, 0, 0], last: [8, 5, 3] });
  });

  it('finds the centre and long axis of a box', () => {
    const { centre, axes, variancesMm2 } = computeMoments(createTestVolume([3, 5, 11], () => 1));
    expect(distance(centre, [-3, 6, 17])).toBeLessThan(1e-9);
    expect(Math.abs(axes[0][2])).toBeCloseTo(1, 9);
    expect(variancesMm2[0]).toBeCloseTo(40, 9);
  });
});

describe('threads', () => {
  afterEach(() => useThreads(1));

  it('gives the same bits on one thread and on three', async () => {
    const volume = createNoiseVolume([70, 61, 50]);
    const runOperations = () => [
      resample(volume, volume, { sourceFromTarget: createRotation(volume) }),
      smooth(volume, 3),
      downsample(volume, 4),
      computeDistanceToMask(thresholdImage(volume, 99)),
      dilate(thresholdImage(volume, 99), 3),
      fillHoles(thresholdImage(volume, 40), 0),
    ];
    const alone = runOperations();
    useThreads(3);
    runOperations();
    await new Promise((resolve) => setTimeout(resolve, 500));
    runOperations().forEach(({ data }, step) =>
      expect(computeMaxError(data, (i) => alone[step].data[i])).toBe(0),
    );
  });
});
