import { getCurrentInstance, onActivated, onDeactivated, ref, watch } from 'vue';
import type { ComponentInternalInstance, Ref } from 'vue';

/** A component can be created inside a hidden tab, when a job that the tab started ends. */
const isHidden = (instance: ComponentInternalInstance | null): boolean =>
  instance !== null && (instance.isDeactivated || isHidden(instance.parent));

/** Whether the calling component's tab is the one on the screen. */
export function useShown(): Readonly<Ref<boolean>> {
  const shown = ref(!isHidden(getCurrentInstance()));
  onActivated(() => (shown.value = true));
  onDeactivated(() => (shown.value = false));
  return shown;
}

/** Runs `callback` immediately and when `source` changes. In a hidden tab, it is deferred. */
export function watchWhileShown<T>(source: () => T, callback: (value: T) => void): void {
  const shown = useShown();
  let isStale = true;
  watch(source, () => (isStale = true), { flush: 'sync' });
  watch(
    [source, shown],
    ([value]) => {
      if (!shown.value || !isStale) return;
      isStale = false;
      callback(value as T);
    },
    { immediate: true },
  );
}
