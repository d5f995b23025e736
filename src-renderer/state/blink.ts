import { ref, watchEffect, type Ref } from 'vue';
import { useShown } from './shown';

/** Keeps the rate well below three flashes a second. */
const BLINK_MS = 600;

/**
 * A flag that toggles on a timer while `running` is true and the calling component's tab is
 * visible.
 */
export function useBlink(running: () => boolean): Ref<boolean> {
  const flipped = ref(false);
  const shown = useShown();
  watchEffect((onCleanup) => {
    if (!running() || !shown.value) return;
    const timer = setInterval(() => (flipped.value = !flipped.value), BLINK_MS);
    onCleanup(() => clearInterval(timer));
  });
  return flipped;
}
