import { onScopeDispose } from 'vue';

/** Until the calling scope ends, closing or reloading needs confirmation while `hasWork` is true. */
export function useUnloadGuard(hasWork: () => boolean): void {
  const listener = (event: BeforeUnloadEvent): void => {
    if (hasWork()) event.preventDefault();
  };
  window.addEventListener('beforeunload', listener);
  onScopeDispose(() => window.removeEventListener('beforeunload', listener));
}
