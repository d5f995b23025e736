import { expect as baseExpect } from '@playwright/test';

export const POLL_INTERVAL_MS = 25;

const poll: typeof baseExpect.poll = (read, options) =>
  baseExpect.poll(read, {
    intervals: [POLL_INTERVAL_MS, 2 * POLL_INTERVAL_MS],
    ...(options as object),
  });

/** Playwright's `expect`, whose `poll` would otherwise back off to an interval of one second. */
export const expect = new Proxy(baseExpect, {
  get: (target, name) => (name === 'poll' ? poll : Reflect.get(target, name)),
});
