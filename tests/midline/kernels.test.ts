import { expect, it } from 'vitest';
import {
  createAffine,
  createPoseTransform,
  invertAffine,
  transformPoint,
} from '@shared/geometry/affine';
import { countVoxels, unravelIndex } from '@shared/geometry/grid';
import {
  CELL_COUNT,
  CELL_COLUMN_COUNT,
  CELL_ROW_COUNT,
  interpolateCells,
} from '../../src-main/core/midline/cells';
import { groupEdges } from '../../src-main/core/midline/register-template';
import { aggregatePathScores } from '../../src-main/core/midline/semi-global';
import { countRightVoxels, createSideLabels } from '../../src-main/core/midline/side-labels';
import { createSeededRandom } from '../../src-main/core/random';
import { runKernel } from '../../src-main/kernels/parallel';
import { withScratch } from '../../src-main/kernels/scratch';

const { uniform } = createSeededRandom(1);
const createRandomArray = (length) => Float32Array.from({ length }, () => 2 * uniform() - 1);
const computeMaxDifference = (a, b) =>
  a.reduce((max, value, i) => Math.max(max, Math.abs(value - b[i])), 0);

it('scores mirror symmetry about each layer as a plain loop does', () => {
  const cells = 8;
  const layers = 5;
  const weights = [0.5, 0.8, 0.3];
  const slab = createRandomArray(cells * (layers + 4));
  const expected = Array.from({ length: cells * layers }, (_, i) => {
    const index = (2 + (i % layers)) * cells + Math.floor(i / layers);
    const sum = (term) =>
      weights.reduce(
        (all, w, tap) => all + w * term(slab[index - tap * cells], slab[index + tap * cells]),
        0,
      );
    return 1 + (0.5 * sum((a, b) => a * b)) / (sum((a, b) => (a * a + b * b) / 2) + 0.1);
  });
  withScratch((scratch) => {
    const [values, taps] = [slab, weights].map((own) => scratch.copy(Float32Array, own).byteOffset);
    const arrays = [0, 1, 2].map(() => scratch.allocate(Float32Array, cells * layers).fill(1));
    const [products, energies, scores] = arrays.map(({ byteOffset }) => byteOffset);
    runKernel('mirrorLayers', cells / 8, values, cells, 2, layers, taps, 3, products, energies);
    runKernel('addMirrorScores', cells / 4, products, energies, cells, layers, 0.1, 0.5, scores);
    expect(computeMaxDifference(expected, arrays[2])).toBeLessThan(1e-5);
  });
});

it('sums the best paths from eight directions as a plain loop does', () => {
  const offsets = 7;
  const penalty = 0.1;
  const scores = createRandomArray(CELL_COUNT * offsets);
  const own = (column, row) => [
    ...scores.subarray((row * CELL_COLUMN_COUNT + column) * offsets).subarray(0, offsets),
  ];
  const computePathCosts = (column, row, dy, dz) => {
    const y = column - dy;
    const z = row - dz;
    if (y < 0 || z < 0 || y >= CELL_COLUMN_COUNT || z >= CELL_ROW_COUNT)
      return Array(offsets).fill(0);
    const localCosts = own(y, z);
    const before = computePathCosts(y, z, dy, dz).map((carried, i) => carried + localCosts[i]);
    const cost = (step) => (step > 4 ? Infinity : (penalty * step ** 2) / Math.hypot(dy, dz));
    return before.map(
      (_, to) =>
        Math.max(...before.map((sum, from) => sum - cost(Math.abs(to - from)))) -
        Math.max(...before),
    );
  };
  const totals = withScratch((scratch) =>
    aggregatePathScores(scratch, scores, offsets, penalty).slice(),
  );
  const directions = [-1, 0, 1]
    .flatMap((dy) => [-1, 0, 1].map((dz) => [dy, dz]))
    .filter(([dy, dz]) => dy || dz);
  for (const [column, row] of [
    [0, 0],
    [30, 41],
    [CELL_COLUMN_COUNT - 1, 7],
    [12, CELL_ROW_COUNT - 1],
  ]) {
    const paths = directions.map(([dy, dz]) => computePathCosts(column, row, dy, dz));
    const expected = own(column, row).map((score, i) =>
      paths.reduce((sum, path) => sum + path[i], score),
    );
    expect(
      computeMaxDifference(expected, totals.subarray((row * CELL_COLUMN_COUNT + column) * offsets)),
    ).toBeLessThan(1e-4);
  }
});

it('scores an edge by the angle to the field, and counts only edges in the scan', () => {
  const size = 4;
  const fieldAngle = 0.9;
  const edgeAngle = 0.2;
  const rotation = 0.3;
  const getDoubleAngleVector = (angle) => [Math.cos(2 * angle), Math.sin(2 * angle)];
  // In the second section the field grows along y and z, so interpolation gives y + 2z exactly.
  const getStrength = (i) => (i < size ** 2 ? 0 : (i % size) + 2 * (Math.floor(i / size) % size));
  const pixels = Array.from({ length: 2 * size ** 2 }, (_, i) => i);
  const field = pixels.flatMap((i) =>
    getDoubleAngleVector(fieldAngle).map((part) => part * getStrength(i)),
  );
  const edges = [
    [1, 1, 2],
    [0, 1, 2],
    [1, 9, 0],
  ].flatMap((position) => [...position, ...getDoubleAngleVector(edgeAngle)]);
  const placement = [1, 0.1, 0.3, -0.25, 0.5, 0.5, ...getDoubleAngleVector(rotation)];
  withScratch((scratch) => {
    const [map, list, pairs] = [placement, groupEdges(edges), field].map(
      (own) => scratch.copy(Float32Array, own).byteOffset,
    );
    const known = scratch.copy(
      Uint8Array,
      pixels.map((i) => Number(i >= size ** 2)),
    ).byteOffset;
    const results = scratch.allocate(Float32Array, 2);
    runKernel('scoreTemplatePoses', 1, map, list, 1, pairs, known, size, results.byteOffset);
    expect(results[0]).toBeCloseTo(
      (1.5 + 2 * 1.25) * Math.cos(2 * (fieldAngle - edgeAngle - rotation)),
      5,
    );
    expect(results[1]).toBe(1);
  });
});

it('removes the regions of a row that are wider than the top-hat', () => {
  withScratch((scratch) => {
    const rows = scratch.copy(Float32Array, [0, 2, 2, 0, 1, 3, 1, 1, 4, 4, 4, 0, 0, 5, 0, 0]);
    const buffer = scratch.allocate(Float32Array, rows.length);
    runKernel('applyRowTopHat', 2, rows.byteOffset, 8, 1, buffer.byteOffset);
    expect([...rows]).toEqual([0, 2, 2, 0, 0, 2, 0, 0, 0, 0, 0, 0, 0, 5, 0, 0]);
  });
});

it('scores a minimum between two higher regions, and not a step', () => {
  withScratch((scratch) => {
    const rows = scratch.copy(Float32Array, [0, 2, 0, 0, 64, 0, 0, 0, 9, 9]);
    const scores = scratch.allocate(Float32Array, 2).fill(0);
    runKernel('scoreRowRidges', 2, rows.byteOffset, 5, 1, 2, 0.5, 3, scores.byteOffset);
    // The decayed rises are 1 and 16.
    expect([...scores]).toEqual([3 * 1 ** 0.75 * 16 ** 0.25, 0]);
  });
});

it('sums interpolated scores along a sheet as a plain loop does', () => {
  const cellCount = 5;
  const rowLength = 40;
  const rows = createRandomArray(cellCount * rowLength);
  const terms = createRandomArray(3 * cellCount);
  const shape = [1.5, -2, 0.7, 6, 0.25];
  const offsetCosts = createRandomArray(28);
  const expected = Array.from({ length: 28 }, (_, offset) => {
    let sum = 0;
    for (let cell = 0; cell < cellCount; cell++) {
      const position = [0, 1, 2].reduce(
        (total, i) => total + shape[i] * terms[3 * cell + i],
        shape[3] + offset,
      );
      const index = cell * rowLength + Math.floor(position);
      sum += rows[index] + (position % 1) * (rows[index + 1] - rows[index]);
    }
    return 0.5 * sum - shape[4] - offsetCosts[offset];
  });
  withScratch((scratch) => {
    const [shapePointer, termsPointer, rowsPointer] = [shape, terms, rows].map(
      (values) => scratch.copy(Float32Array, values).byteOffset,
    );
    const sums = scratch.copy(Float32Array, offsetCosts);
    runKernel(
      'sumSheetScores',
      1,
      shapePointer,
      termsPointer,
      cellCount,
      rowsPointer,
      rowLength,
      0.5,
      sums.byteOffset,
    );
    expect(computeMaxDifference(expected, sums)).toBeLessThan(1e-5);
  });
});

it('labels and counts the sides of a surface as a plain loop does', () => {
  const grid = {
    shape: [70, 9, 7],
    affine: createAffine([-1, 0, 0], [0, 30, 0], [0, 0, 30], [35, -120, -90]),
  };
  const worldFromTemplate = createPoseTransform({ yawDeg: 4, pitchDeg: 10, shiftMm: [2, 5, -3] });
  const offsetsMm = createRandomArray(CELL_COUNT).map((value) => 6 * value);
  const midline = {
    plane: { normal: [1, 0, 0], point: [0, 0, 0] },
    surface: { worldFromTemplate, offsetsMm },
  };
  const expected = Uint8Array.from({ length: countVoxels(grid) }, (_, index) => {
    const world = transformPoint(grid.affine, unravelIndex(grid, index));
    const [x, y, z] = transformPoint(invertAffine(worldFromTemplate), world);
    return x > interpolateCells(offsetsMm, y, z) ? 2 : 1;
  });
  expect(createSideLabels(grid, midline).data).toEqual(expected);
  const mask = { ...grid, data: expected.map((_, index) => Number(index % 3 === 0)) };
  expect(countRightVoxels(mask, midline)).toBe(
    expected.filter((side, index) => side === 2 && mask.data[index]).length,
  );
});
