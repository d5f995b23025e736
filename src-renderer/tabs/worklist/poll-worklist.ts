import { getWorklistVersionCall } from '@shared/api/worklist';
import { onScopeDispose } from 'vue';
import { request } from '../../api/client';
import { useShown } from '../../state/shown';

const POLL_INTERVAL_MS = 2000;

/** Polls the worklist's version while it is visible, and calls `refresh` when it changes. */
export function pollWorklist(
  directory: string,
  refresh: () => Promise<void>,
): { startFrom(version: string): void } {
  const isShown = useShown();
  let timer: ReturnType<typeof setTimeout> | undefined;
  let isDisposed = false;

  async function poll(knownVersion: string): Promise<string> {
    if (!isShown.value) return knownVersion;
    const version = await request(getWorklistVersionCall, { directory });
    if (version !== knownVersion) await refresh();
    return version;
  }

  function startFrom(knownVersion: string): void {
    if (isDisposed) return;
    // A failed poll, as on a network share that is briefly unavailable, is retried.
    timer = setTimeout(
      () => poll(knownVersion).then(startFrom, () => startFrom(knownVersion)),
      POLL_INTERVAL_MS,
    );
  }

  onScopeDispose(() => {
    isDisposed = true;
    clearTimeout(timer);
  });
  return { startFrom };
}
