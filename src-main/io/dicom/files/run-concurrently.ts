/**
 * Calls `action` on the items in order, with up to `maxCount` calls pending. After a failure it
 * starts no more, waits for the pending calls, and throws the error of the lowest index.
 */
export async function runConcurrently<T>(
  items: readonly T[],
  maxCount: number,
  action: (item: T) => Promise<void>,
): Promise<void> {
  const errorsByIndex = new Map<number, unknown>();
  let nextIndex = 0;
  async function processItems(): Promise<void> {
    while (nextIndex < items.length && errorsByIndex.size === 0) {
      const index = nextIndex++;
      await action(items[index]).catch((error: unknown) => errorsByIndex.set(index, error));
    }
  }
  await Promise.all(items.slice(0, maxCount).map(processItems));
  if (errorsByIndex.size > 0) throw errorsByIndex.get(Math.min(...errorsByIndex.keys()));
}
