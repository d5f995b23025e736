import { defineMessage } from '../definition';

export const FINDING_REVIEW_MESSAGES = {
  'finding-review.outdated': defineMessage(
    'warning',
    () => 'The plane or the findings have changed since a reader confirmed them.',
  ),
  'finding-review.edits-unmatched': defineMessage('warning', ({ count }: { count: number }) =>
    count === 1
      ? "One of the reader's edits matches no finding, and was not applied."
      : `${count} of the reader's edits match no finding, and were not applied.`,
  ),
};
