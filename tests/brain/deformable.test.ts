import { describe, expect, it } from 'vitest';
import { createAffine, createTranslation } from '@shared/geometry/affine';
import { countVoxels, unravelIndex } from '@shared/geometry/grid';
import { distance } from '@shared/geometry/vector';
import { createSeededRandom } from '../../src-main/core/random';
import { registerDeformably } from '../../src-main/core/registration/deformable';
import { warpImage, warpLabels } from '../../src-main/core/registration/displacement-field';
import { mean } from '../../src-main/core/statistics';
import { createSampler } from '../../src-main/core/volume/sampler';
import { smooth } from '../../src-main/core/volume/smooth';
import { createVolume } from '../../src-main/core/volume/volume';

const GRID = { shape: [41, 38, 35], affine: createAffine([2, 0, 0], [0, 2, 0], [0, 0, 2]) };
const CENTRE = [20, 19, 17];
const LEVELS = [
  { spacingMm: 4, iterationCount: 20 },
  { spacingMm: 2, iterationCount: 15 },
];

const createValues = (getValue) =>
  Float32Array.from({ length: countVoxels(GRID) }, (_, index) =>
    getValue(unravelIndex(GRID, index), index),
  );
const { normal } = createSeededRandom(1);
const moving = smooth(
  createVolume(
    GRID,
    createValues(() => 1 + 5 * normal()),
  ),
  4,
);
/** Displaces the centre by 3 voxels along x and -1.5 along z. */
const trueField = {
  ...GRID,
  components: [3, 0, -1.5].map((peak) =>
    createValues((voxel) => peak * Math.exp(-0.5 * (distance(voxel, CENTRE) / 11) ** 2)),
  ),
};
const fixed = warpImage(moving, trueField);
const isInLesion = (voxel) => distance(voxel, CENTRE) < 6;
const plantLesion = (value) =>
  createVolume(
    GRID,
    createValues((voxel, index) => (isInLesion(voxel) ? value : fixed.data[index])),
  );

function measureErrorVoxels(problem, radiusVoxels = 12) {
  const { components } = registerDeformably(
    { moving, ...problem },
    { levels: LEVELS, maxTissueValue: 2 },
  ).field;
  const indices = [...fixed.data.keys()].filter(
    (index) => distance(unravelIndex(GRID, index), CENTRE) < radiusVoxels,
  );
  return mean(
    indices.map((index) =>
      Math.hypot(
        ...components.map((values, axis) => values[index] - trueField.components[axis][index]),
      ),
    ),
  );
}

describe('warping', () => {
  it('matches the scalar sampler', () => {
    const index = 20 + 41 * (15 + 38 * 12);
    const position = unravelIndex(GRID, index).map(
      (voxel, axis) => 2 * (voxel + trueField.components[axis][index]),
    );
    expect(fixed.data[index]).toBeCloseTo(createSampler(moving)(position), 4);
  });

  it('applies the field and then the affine transform to labels', () => {
    const labels = createVolume(GRID, Uint16Array.from(createValues(([x, y]) => 100 * y + x)));
    const field = { ...GRID, components: [2, 0, 0].map((voxels) => createValues(() => voxels)) };
    const { data } = warpLabels(labels, field, GRID, createTranslation([0, 6, 0]));
    expect([data[5], data[40]]).toEqual([307, 0]);
  });

  it('gives no label to the voxels outside a mask', () => {
    const labels = createVolume(GRID, Uint16Array.from(createValues(() => 7)));
    const mask = createVolume(
      GRID,
      Uint8Array.from(createValues((voxel) => Number(isInLesion(voxel)))),
    );
    const { data } = warpLabels(labels, trueField, GRID, undefined, mask);
    expect(data.every((label, index) => label === 7 * mask.data[index])).toBe(true);
  });
});

describe('deformable registration', () => {
  it('recovers a known field despite a gain, an offset and a bias field', () => {
    const data = createValues(([x], index) => (0.5 + x / 40) * fixed.data[index] + 0.3);
    expect(measureErrorVoxels({ fixed: createVolume(GRID, data) })).toBeLessThan(0.3);
  });

  it.each([3, 0.7])('tolerates an unmasked lesion of value %s', (value) => {
    expect(measureErrorVoxels({ fixed: plantLesion(value) })).toBeLessThan(1);
  });

  it('interpolates the field across a lesion of weight 0', () => {
    const fixedWeights = createVolume(
      GRID,
      createValues((voxel) => Number(distance(voxel, CENTRE) > 8)),
    );
    expect(measureErrorVoxels({ fixed: plantLesion(0), fixedWeights }, 6)).toBeLessThan(1);
  });

  it('returns a zero field and zero similarity for a blank image', () => {
    const blank = createVolume(
      GRID,
      createValues(() => 0),
    );
    const { field, similarity } = registerDeformably({ fixed: blank, moving }, { levels: LEVELS });
    expect([similarity, field.components[0].some((value) => value !== 0)]).toEqual([0, false]);
  });
});
