import { getErrorDiagnostic } from '@shared/errors';
import { hasCode, type Diagnostic } from '@shared/diagnostics/diagnostic';
import type { ReviewState } from '@shared/api/reviews';
import { coalesceCalls } from '../state/coalesce-calls';

/** `conflict`: another window has saved the review, and this one has stopped saving. */
export type SaveStatus = 'untouched' | 'saving' | 'saved' | 'failed' | 'conflict';

export interface ReviewSaverOptions {
  /** Of the stored review, or null if there is none. */
  readonly savedAt: string | null;
  write(review: ReviewState, expectedSavedAt: string | null): Promise<{ savedAt: string }>;
  onStatus(status: SaveStatus, cause?: Diagnostic): void;
}

export interface ReviewSaver {
  save(review: ReviewState): void;
  /** After a conflict, replaces the other window's review with the latest argument of `save`. */
  overwrite(): void;
}

const FIRST_RETRY_DELAY_MS = 1000;
const MAX_RETRY_DELAY_MS = 30_000;

/** Writes one review at a time, always the latest. A failed write is retried with backoff. */
export function createReviewSaver({ savedAt, write, onStatus }: ReviewSaverOptions): ReviewSaver {
  let expectedSavedAt = savedAt;
  let conflictingSavedAt: string | undefined;
  let latestReview: ReviewState;
  let failureCount = 0;
  let retryTimer: ReturnType<typeof setTimeout> | undefined;

  function handleFailure(cause: Diagnostic): void {
    if (hasCode(cause, 'window.review-conflict')) {
      conflictingSavedAt = cause.parameters.savedAt;
      return onStatus('conflict', cause);
    }
    const delayMs = Math.min(MAX_RETRY_DELAY_MS, FIRST_RETRY_DELAY_MS * 2 ** failureCount++);
    retryTimer = setTimeout(() => enqueueWrite(latestReview), delayMs);
    onStatus('failed', cause);
  }

  const enqueueWrite = coalesceCalls(async (review: ReviewState) => {
    if (conflictingSavedAt !== undefined) return;
    clearTimeout(retryTimer);
    try {
      expectedSavedAt = (await write(review, expectedSavedAt)).savedAt;
    } catch (error) {
      return handleFailure(getErrorDiagnostic(error));
    }
    failureCount = 0;
    if (review === latestReview) onStatus('saved');
  });

  function save(review: ReviewState): void {
    latestReview = review;
    if (conflictingSavedAt !== undefined) return;
    onStatus('saving');
    enqueueWrite(review);
  }

  return {
    save,
    overwrite() {
      if (conflictingSavedAt === undefined) return;
      expectedSavedAt = conflictingSavedAt;
      conflictingSavedAt = undefined;
      save(latestReview);
    },
  };
}
