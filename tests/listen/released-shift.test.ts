import { reviewStateSchema } from '@shared/api/reviews';
import { expect, it } from 'vitest';
import { getReleasedShift } from '../../src-main/workflows/listener/write-release';

const AUTOMATIC_PLANE = { normal: [1, 0, 0], point: [0, 0, 0] };
const CORRECTED_PLANE = { normal: [1, 0, 0], point: [3, 0, 0] };

const createReview = (plane: object, shiftPlane?: object) =>
  reviewStateSchema.parse({
    plane,
    used: 'manual',
    decision: 'accepted',
    measuredShift: shiftPlane && {
      shiftMm: 1.9,
      towards: 'left',
      quality: { verdict: 'ok', reasons: [] },
      plane: shiftPlane,
    },
  });

const RECORD = {
  review: createReview(AUTOMATIC_PLANE),
  row: {
    input: 'study',
    verdict: 'ok',
    reasons: [],
    warnings: [],
    shiftMm: 5.4,
    shiftTowards: 'left',
    shiftVerdict: 'ok',
  },
} as const;

it.each([
  [
    'the accepted shift before the record is updated',
    createReview(CORRECTED_PLANE, CORRECTED_PLANE),
    1.9,
  ],
  ['the recorded shift for the recorded plane', createReview(AUTOMATIC_PLANE), 5.4],
  ['no shift of another plane', createReview(CORRECTED_PLANE, AUTOMATIC_PLANE), undefined],
])('sends %s', (_, review, expectedMm) => {
  expect(getReleasedShift(review, RECORD)?.shiftMm).toBe(expectedMm);
});
