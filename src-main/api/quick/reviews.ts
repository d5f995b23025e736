import { followReviewCall, saveReviewCall } from '@shared/api/reviews';
import { writeReview } from '../../io/store/reviews';
import { writeStudyLink } from '../../io/store/study-links';
import { defineQuickRoute } from '../host';

export const routes = [
  defineQuickRoute(saveReviewCall, ({ fingerprint, review, expectedSavedAt }) =>
    writeReview(fingerprint, review, expectedSavedAt),
  ),
  defineQuickRoute(followReviewCall, ({ fingerprint, follows }) =>
    writeStudyLink(fingerprint, follows),
  ),
];
