/** Runs `work` on one value at a time. Of those that arrive meanwhile, only the newest is kept. */
export function coalesceCalls<T>(work: (value: T) => Promise<void>): (value: T) => void {
  let waiting: { value: T } | undefined;
  let running = false;

  async function drain(): Promise<void> {
    running = true;
    try {
      while (waiting) {
        const { value } = waiting;
        waiting = undefined;
        await work(value);
      }
    } finally {
      running = false;
    }
  }

  return (value) => {
    waiting = { value };
    if (!running) void drain();
  };
}

/** Text cannot be read faster than this, and each change of it repaints part of the window. */
const TEXT_UPDATE_INTERVAL_MS = 100;

/** Throttles `update`. The first value is applied at once, and the last is never dropped. */
export const throttleTextUpdates = <T>(update: (value: T) => void): ((value: T) => void) =>
  coalesceCalls(async (value: T) => {
    update(value);
    await new Promise((resolve) => setTimeout(resolve, TEXT_UPDATE_INTERVAL_MS));
  });
