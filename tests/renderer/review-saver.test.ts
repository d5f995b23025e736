import { reviewStateSchema } from '@shared/api/reviews';
import { mkdtempDisposableSync, readFileSync } from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { afterEach, expect, test, vi } from 'vitest';
import { writeReviewFile } from '../../src-main/io/store/reviews';
import { createReviewSaver, type SaveStatus } from '../../src-renderer/review/review-saver';

const createState = (note: string) =>
  reviewStateSchema.parse({ plane: { normal: [1, 0, 0], point: [0, 0, 0] }, used: 'manual', note });

afterEach(() => void vi.useRealTimers());

test('retries a failed save until it succeeds', async () => {
  vi.useFakeTimers();
  const write = vi
    .fn()
    .mockRejectedValueOnce(new Error('ENOSPC'))
    .mockRejectedValueOnce(new Error('ENOSPC'))
    .mockResolvedValue({ savedAt: 'now' });
  const statuses: SaveStatus[] = [];
  const saver = createReviewSaver({
    savedAt: null,
    write,
    onStatus: (status) => statuses.push(status),
  });
  saver.save(createState('first'));
  await vi.advanceTimersByTimeAsync(60_000);
  expect(statuses).toEqual(['saving', 'failed', 'failed', 'saved']);
});

test('a second window replaces a review only after the user chooses to', async () => {
  using directory = mkdtempDisposableSync(path.join(os.tmpdir(), 'midplane-saver-'));
  const file = path.join(directory.path, 'review.json');
  const readNote = () => JSON.parse(readFileSync(file, 'utf8')).note;
  function openWindow() {
    const onStatus = vi.fn();
    const saver = createReviewSaver({
      savedAt: null,
      write: (review, expectedSavedAt) => writeReviewFile(file, 'scan', review, expectedSavedAt),
      onStatus,
    });
    const waitForStatus = (status: SaveStatus) =>
      expect.poll(() => onStatus.mock.lastCall?.[0], { timeout: 20_000 }).toBe(status);
    return { ...saver, waitForStatus };
  }
  const first = openWindow();
  const second = openWindow();

  first.save(createState('first'));
  first.save(createState('first, edited'));
  await first.waitForStatus('saved');
  second.save(createState('second'));
  await second.waitForStatus('conflict');
  expect(readNote()).toBe('first, edited');

  second.save(createState('second, edited'));
  second.overwrite();
  await second.waitForStatus('saved');
  expect(readNote()).toBe('second, edited');
});
