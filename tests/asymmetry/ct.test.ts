import { beforeAll, expect, it } from 'vitest';
import { transformPoint } from '@shared/geometry/affine';
import { unravelIndex } from '@shared/geometry/grid';
import { distance, type Vec3 } from '@shared/geometry/vector';
import { createSeededRandom } from '../../src-main/core/random';
import { createVolume } from '../../src-main/core/volume/volume';
import { createCentredGrid, resampleAtlas } from '../../src-main/core/brain/atlas';
import { loadTemplate } from '../../src-main/io/shipped/template';
import { createIdentity } from '@shared/geometry/affine';
import { compareSides } from '../../src-main/core/asymmetry/compare-sides';
import { getMirrorIndex } from '../../src-main/core/asymmetry/mirror-pair';
import { measureAsymmetry } from '../../src-main/workflows/asymmetry/asymmetry';
import { computeOutlineDice, outlineFindings } from '../../validation/asymmetry/outline-findings';
import { wrapAsScan } from '../../validation/brains/surveyed-heads';

const alignment = {
  plane: { normal: [1, 0, 0], point: [0, 0, 0] },
  quality: { verdict: 'ok', reasons: [] },
} as const;
let head;
let grid;
let points;
let depthsMm;
let normalValues;
let noise;
let haematoma;

/** A symmetric CT in the template's space. `getLesionHu` returns undefined where the head is normal. */
function simulateCt(
  getLesionHu: (point: Vec3, depthMm: number, normalHu: number) => number | undefined = () =>
    undefined,
) {
  const lesion = createVolume(grid, new Uint8Array(normalValues.length));
  const data = normalValues.map((normalHu, index) => {
    const lesionHu = getLesionHu(points[index], depthsMm[index], normalHu);
    if (lesionHu !== undefined) lesion.data[index] = 1;
    return (lesionHu ?? normalHu) + noise[index];
  });
  return { volume: { ...createVolume(grid, data), hounsfield: true }, lesion };
}

/** The thickness of a lens under the left convexity. */
const getLensMm = (point: Vec3, maxMm: number): number =>
  maxMm * Math.max(0, 1 - (distance(point, [-62, -15, 35]) / 65) ** 2);

beforeAll(async () => {
  grid = createCentredGrid(
    [0, -17, 6],
    [
      [1, 0, 0],
      [0, 1, 0],
    ],
    [176, 212, 188],
    2,
  );
  const placed = {
    template: await loadTemplate(),
    worldFromTemplate: createIdentity<'world'>(),
    isHead: true,
    unpaddedGrid: grid,
  };
  head = { sides: alignment, survey: { placed } };
  const atlas = resampleAtlas(placed, grid);
  const getRightIndex = (index) => Math.max(index, getMirrorIndex(grid, index));
  points = Array.from(atlas.t1, (_, index) =>
    transformPoint(grid.affine, unravelIndex(grid, index)),
  );
  depthsMm = atlas.depthMm.map((_, index) => atlas.depthMm[getRightIndex(index)]);
  normalValues = depthsMm.map((depthMm, index) => {
    const isVentricle = atlas.t1[getRightIndex(index)] < 0.45 && depthMm > 20;
    const brainHu = isVentricle ? 6 : depthMm < 8 ? 37 : 30;
    return depthMm > 0 ? brainHu : depthMm > -7 ? 1000 : depthMm > -12 ? -60 : -1000;
  });
  const { normal } = createSeededRandom(1);
  noise = depthsMm.map(() => 3 * normal());
  haematoma = simulateCt((point) => (distance(point, [30, 0, 5]) < 15 ? 65 : undefined));
});

it('finds nothing in a healthy CT', () => {
  expect(outlineFindings(head, simulateCt().volume).findings).toEqual([]);
});

it('outlines a haematoma', () => {
  const { volume, lesion } = haematoma;
  const { findings, outlines } = outlineFindings(head, volume);
  expect(findings).toMatchObject([{ side: 'right', sideCertain: true, pattern: 'hyperdense' }]);
  expect(computeOutlineDice(outlines, lesion)).toBeGreaterThan(0.85);
});

it('outlines blood in both ventricles, with no certain side', () => {
  const { volume, lesion } = simulateCt(([x, y, z], _, normalHu) =>
    normalHu === 6 && y > -25 && z > 5 && Math.abs(x) < 25 ? 65 : undefined,
  );
  const { findings, outlines } = outlineFindings(head, volume);
  expect(findings).toMatchObject([{ pattern: 'hyperdense', sideCertain: false }]);
  expect(computeOutlineDice(outlines, lesion)).toBeGreaterThan(0.7);
});

it('outlines a dense layer of 6 mm along the skull', () => {
  const { volume, lesion } = simulateCt((point, depthMm) =>
    depthMm > 0 && depthMm < getLensMm(point, 6) ? 65 : undefined,
  );
  const { findings, outlines } = outlineFindings(head, volume);
  expect(findings).toMatchObject([
    { side: 'left', sideCertain: true, pattern: 'extra-axial', appearance: 'brighter' },
  ]);
  expect(computeOutlineDice(outlines, lesion)).toBeGreaterThan(0.7);
});

it('outlines a light collection that displaces the cortex', () => {
  const isInLens = (point, depthMm) => depthMm > 0 && depthMm < getLensMm(point, 14);
  const { lesion } = simulateCt((point, depthMm) => (isInLens(point, depthMm) ? 20 : undefined));
  const { volume } = simulateCt((point, depthMm) => {
    if (isInLens(point, depthMm)) return 20;
    return depthMm > 0 && depthMm < getLensMm(point, 14) + 8 ? 37 : undefined;
  });
  const { findings, outlines } = outlineFindings(head, volume);
  expect(findings).toMatchObject([
    { side: 'left', sideCertain: true, pattern: 'extra-axial', appearance: 'darker' },
  ]);
  expect(computeOutlineDice(outlines, lesion)).toBeGreaterThan(0.7);
});

it('applies a given threshold to a hyperdense finding', () => {
  expect(outlineFindings(head, haematoma.volume, { thresholdHu: 50 }).findings).toEqual([]);
});

it('reports a skull defect, and no finding for beam hardening on the intact side', () => {
  const { volume } = simulateCt(([x, y, z], depthMm, normalHu) => {
    if (distance([Math.abs(x), y, z], [65, -15, 25]) > 65) return undefined;
    if (x < 0) return normalHu === 1000 ? -60 : undefined;
    return depthMm > 0 && depthMm < 10 ? normalHu + 14 : undefined;
  });
  const { result, candidates } = compareSides(volume, alignment.plane, head.survey.placed, {
    quantity: 'anatomy',
  });
  expect(result.quality.reasons).toMatchObject([
    { code: 'asymmetry.skull-defect', parameters: { side: 'left' } },
  ]);
  expect(candidates.filter(({ finding }) => finding.side === 'right')).toEqual([]);
});

it('reports a territory that is 4 HU darker', async () => {
  const { volume, lesion } = simulateCt((point, depthMm, normalHu) =>
    depthMm > 0 && distance(point, [-48, -15, 20]) < 32 ? normalHu - 4 : undefined,
  );
  const { result, outlines } = await measureAsymmetry(wrapAsScan(volume), alignment, {
    placed: head.survey.placed,
  });
  expect(result.findings).toMatchObject([
    { side: 'left', pattern: 'territory', appearance: 'darker' },
  ]);
  expect(computeOutlineDice(outlines, lesion)).toBeGreaterThan(0.6);
});
