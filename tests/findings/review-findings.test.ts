import { describe, expect, it } from 'vitest';
import { createAffine, transformPoint, type Point } from '@shared/geometry/affine';
import { unravelIndex, type Grid } from '@shared/geometry/grid';
import { distance } from '@shared/geometry/vector';
import type { Finding } from '@shared/results/asymmetry-result';
import { createStoredFindings } from '@shared/results/reviewed-findings';
import type { FindingEdit, FindingReview } from '@shared/schemas/finding-review';
import { maskMapToOutlines } from '../../src-main/core/asymmetry/compare-sides';
import { renderFindings } from '../../src-main/io/results/review-page-findings';
import type { Asymmetry } from '../../src-main/workflows/asymmetry/asymmetry';
import { applyFindingReview } from '../../src-main/workflows/findings/review-findings';
import { getCodes } from '../support/diagnostics';

const PLANE = { normal: [1, 0, 0], point: [0, 0, 0] } as const;
/** The first axis points to the patient's left, so an index cannot be mistaken for a position. */
const GRID: Grid = {
  shape: [100, 50, 40],
  affine: createAffine([-1, 0, 0], [0, 1, 0], [0, 0, 1], [49.5, -25, -20]),
};
const LEFT_BALL = { centre: [-25.5, 0, 0], radiusMm: 10 } as const;
const RIGHT_BALL = { centre: [20.5, 5, 0], radiusMm: 5 } as const;

const computeBallMl = (radiusMm: number) => (4 * Math.PI * radiusMm ** 3) / 3000;
const getPosition = (index: number) => transformPoint(GRID.affine, unravelIndex(GRID, index));
const countLabel = ({ outlines }: Asymmetry, label: number) =>
  outlines.data.filter((value) => value === label).length;

function createAsymmetry(...balls: { centre: Point<'world'>; radiusMm: number }[]): Asymmetry {
  const data = Uint16Array.from(
    { length: 100 * 50 * 40 },
    (_, index) =>
      1 +
      balls.findIndex(({ centre, radiusMm }) => distance(getPosition(index), centre) <= radiusMm),
  );
  const findings = balls.map(({ centre }, index): Finding => ({
    centre,
    mirrorCentre: [-centre[0], centre[1], centre[2]],
    side: centre[0] < 0 ? 'left' : 'right',
    sideCertain: true,
    volumeMl: data.filter((label) => label === index + 1).length / 1000,
    pattern: 'focal',
    appearance: 'brighter',
    differencePercent: 50,
    value: 150,
    mirrorValue: 100,
  }));
  const map = { ...GRID, data: Float32Array.from(data, (label) => (label ? 50 : 0)) };
  const result = {
    findings,
    note: '',
    region: 'brain',
    quantity: 'anatomy',
    measure: 'difference',
    thresholdPercent: 20,
    toleranceMm: 5,
    plane: PLANE,
    quality: { verdict: 'ok', reasons: [] },
  } as const;
  return { result, map, outlines: { ...GRID, data } };
}

const createReview = ({ result }: Asymmetry, ...edits: Partial<FindingEdit>[]): FindingReview => ({
  fingerprint: '',
  plane: PLANE,
  options: { frame: 0 },
  findings: createStoredFindings(result.findings).map((finding, index) => ({
    ...finding,
    ...edits[index],
  })),
});

const asymmetry = createAsymmetry(LEFT_BALL, RIGHT_BALL);
const applyEdits = (...edits: Partial<FindingEdit>[]) =>
  applyFindingReview(asymmetry, createReview(asymmetry, ...edits));

describe('a dismissed finding', () => {
  const reviewed = applyEdits({ isDismissed: true });

  it('leaves the result, and the next one takes its number', () => {
    expect(reviewed.result.findings.map(({ side }) => side)).toEqual(['right']);
    expect(reviewed.reviewedFindings.map(({ number }) => number)).toEqual([undefined, 1]);
  });

  it('leaves the outlines and the overlay', () => {
    const hasLeftVoxel = (data: Uint16Array | Float32Array) =>
      data.some((value, index) => value !== 0 && getPosition(index)[0] < 0);
    expect(hasLeftVoxel(reviewed.outlines.data)).toBe(false);
    expect(hasLeftVoxel(maskMapToOutlines(reviewed.map, reviewed.outlines).data)).toBe(false);
    expect(countLabel(reviewed, 1)).toBe(countLabel(asymmetry, 2));
  });

  it('is printed as dismissed, without a number', () => {
    const text = String(renderFindings({ ...reviewed, pictures: [] }, () => [])).replace(
      /<[^>]*>|\s+/g,
      ' ',
    );
    expect(text).toMatch(/Edit +Left.*Dismissed by the reader\. +1 +Right/);
  });
});

describe('a margin', () => {
  it.each([3, -3])('of %d mm changes the radius by as much', (marginMm) => {
    const reviewed = applyEdits({ marginMm });
    const [{ volumeMl }] = reviewed.result.findings;
    expect(volumeMl).toBeGreaterThan(computeBallMl(LEFT_BALL.radiusMm + marginMm - 0.5));
    expect(volumeMl).toBeLessThan(computeBallMl(LEFT_BALL.radiusMm + marginMm + 0.5));
    expect(countLabel(reviewed, 1) / 1000).toBeCloseTo(volumeMl, 6);
  });

  it('keeps the outline around its centre', () => {
    const { data } = applyEdits({ marginMm: 3 }).outlines;
    const isFar = (index: number) => distance(getPosition(index), LEFT_BALL.centre) > 13.01;
    expect(data.some((label, index) => label === 1 && isFar(index))).toBe(false);
  });

  it('takes no voxel from a neighbouring finding', () => {
    const adjacent = createAsymmetry(LEFT_BALL, { centre: [-9.5, 0, 0], radiusMm: 5 });
    const reviewed = applyFindingReview(adjacent, createReview(adjacent, { marginMm: 8 }));
    expect(countLabel(reviewed, 2)).toBe(countLabel(adjacent, 2));
  });

  it('that leaves no voxel removes the finding', () => {
    expect(applyEdits({}, { marginMm: -8 }).result.findings).toHaveLength(1);
  });
});

describe('a stored review', () => {
  const review = createReview(asymmetry, {}, { isDismissed: true });

  it('confirms the findings that it was made from', () => {
    expect(applyFindingReview(asymmetry, review)).toMatchObject({
      isChecked: true,
      reviewWarnings: [],
    });
  });

  it('is needed for a confirmation', () => {
    expect(applyFindingReview(asymmetry).isChecked).toBe(false);
  });

  it('keeps its edits on another plane, but confirms nothing', () => {
    const reviewed = applyFindingReview(asymmetry, {
      ...review,
      plane: { ...PLANE, point: [0.5, 0, 0] },
    });
    expect(reviewed.result.findings).toHaveLength(1);
    expect(reviewed.isChecked).toBe(false);
    expect(getCodes(reviewed.reviewWarnings)).toEqual(['finding-review.outdated']);
  });

  it('does not confirm a finding that the reader never saw', () => {
    expect(applyFindingReview(asymmetry, createReview(createAsymmetry(LEFT_BALL))).isChecked).toBe(
      false,
    );
  });

  it('follows a finding whose number has changed', () => {
    const reviewed = applyFindingReview(createAsymmetry(RIGHT_BALL, LEFT_BALL), review);
    expect(reviewed.result.findings.map(({ side }) => side)).toEqual(['left']);
  });

  it.each([
    ['a much larger finding', { ...RIGHT_BALL, radiusMm: 9 }],
    ['a distant finding', { ...RIGHT_BALL, centre: [35.5, 5, 0] }],
    ['the mirror image', { ...RIGHT_BALL, centre: [-20.5, 5, 0] }],
  ] as const)('does not dismiss %s', (_, ball) => {
    const reviewed = applyFindingReview(createAsymmetry(ball), review);
    expect(reviewed.result.findings).toHaveLength(1);
    expect(getCodes(reviewed.reviewWarnings)).toContain('finding-review.edits-unmatched');
  });
});
