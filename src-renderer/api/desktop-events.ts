import type { DesktopEvent } from '@shared/api/desktop';
import { desktop } from './transport';

/**
 * Subscribes to menu commands and opened paths, which a browser lacks. Returns the unsubscribe
 * function.
 */
export const onDesktopEvent = (listener: (event: DesktopEvent) => void): (() => void) =>
  desktop?.listen(listener) ?? (() => undefined);
