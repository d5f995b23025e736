// A sandboxed preload script can load nothing but `electron`, so this file imports only types.
import { contextBridge, ipcRenderer, webUtils } from 'electron';
import type { Grant } from '@shared/api/contract';
import type { DesktopBridge, DesktopEvent } from '@shared/api/desktop';

// Paths come only from trusted drop events, in the isolated context, and never from the page.
let lastDrop: Promise<Grant | undefined> = Promise.resolve(undefined);
window.addEventListener(
  'drop',
  ({ isTrusted, dataTransfer }) => {
    const files = isTrusted ? [...(dataTransfer?.files ?? [])] : [];
    const paths = files.map((file) => webUtils.getPathForFile(file)).filter(Boolean);
    lastDrop = ipcRenderer.invoke('dropped', paths);
  },
  { capture: true },
);

const listeners = new Set<(event: DesktopEvent) => void>();
const queuedEvents: DesktopEvent[] = [];
ipcRenderer.on('event', (_, event: DesktopEvent) => {
  if (listeners.size === 0) queuedEvents.push(event);
  for (const listener of listeners) listener(event);
});

contextBridge.exposeInMainWorld('midplaneDesktop', {
  dropped: () => lastDrop,
  listen(listener) {
    listeners.add(listener);
    for (const event of queuedEvents.splice(0)) listener(event);
    return () => void listeners.delete(listener);
  },
} satisfies DesktopBridge);
