import { InputError } from '@shared/errors';
import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import { type ReviewState } from '@shared/api/reviews';
import { REVIEW_VERSION, type Review } from '@shared/schemas/review';
import { getDataPath } from './data-directory';
import { updateStoredFile, readStoredFile, type StoredFile } from './versioned-file';
import { storedReviewSchema } from '../migrations/review';

const getReviewPath = (fingerprint: string): string =>
  getDataPath('reviews', `${fingerprint}.json`);

export const readReview = (fingerprint: string): StoredFile<Review> =>
  readStoredFile(getReviewPath(fingerprint), storedReviewSchema);

export const createReview = (fingerprint: string, state: ReviewState): Review => ({
  version: REVIEW_VERSION,
  fingerprint,
  savedAt: new Date().toISOString(),
  ...state,
});

/** With `expectedSavedAt`, it refuses to replace a review that was saved at another time. */
export const writeReviewFile = (
  file: string,
  fingerprint: string,
  state: ReviewState,
  expectedSavedAt?: string | null,
): Promise<Review> =>
  updateStoredFile(file, storedReviewSchema, (stored) => {
    if (stored && expectedSavedAt !== undefined && stored.savedAt !== expectedSavedAt) {
      throw new InputError(createDiagnostic('window.review-conflict', { savedAt: stored.savedAt }));
    }
    return createReview(fingerprint, state);
  });

export const writeReview = (
  fingerprint: string,
  state: ReviewState,
  expectedSavedAt?: string | null,
): Promise<Review> =>
  writeReviewFile(getReviewPath(fingerprint), fingerprint, state, expectedSavedAt);
