let last: Promise<unknown> = Promise.resolve();

/** Runs background tasks one at a time, which leaves HTTP connections free for user actions. */
export function enqueueBackgroundTask<T>(work: () => Promise<T>): Promise<T> {
  const turn = last.then(work, work);
  last = turn;
  return turn;
}
