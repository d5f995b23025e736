import type { Grant } from './contract';

/**
 * The native menu's commands and their keys. The window handles the keys itself, so that they work
 * in a browser too; the menu only shows them.
 */
export const MENU_COMMANDS = {
  'open-file': { label: 'Open File…', keys: 'CmdOrCtrl+O' },
  'open-directory': { label: 'Open DICOM Folder…', keys: 'CmdOrCtrl+Shift+O' },
  'open-archive': { label: 'Open from an Archive…' },
  'open-sample': { label: 'Open the Sample' },
  'close-scan': { label: 'Close Scan' },
  export: { label: 'Export…', keys: 'CmdOrCtrl+E' },
  send: { label: 'Send to an Archive…' },
  undo: { label: 'Undo', keys: 'CmdOrCtrl+Z' },
  redo: { label: 'Redo', keys: 'CmdOrCtrl+Shift+Z' },
  'reset-plane': { label: 'Reset to the Automatic Plane' },
  'refine-plane': { label: 'Refine from Here' },
  accept: { label: 'Accept' },
  reject: { label: 'Reject' },
  'toggle-patient-details': { label: 'Hide Patient Details' },
  shortcuts: { label: 'Keyboard Shortcuts' },
} as const satisfies Record<string, { label: string; keys?: string }>;

export type MenuCommand = keyof typeof MENU_COMMANDS;

export type DesktopEvent =
  | { readonly type: 'command'; readonly command: MenuCommand }
  /** From Open Recent, a double-clicked file or a second start of the program. */
  | { readonly type: 'open'; readonly source: Grant };

/** What Electron's preload script gives the page, as `window.midplaneDesktop`. */
export interface DesktopBridge {
  /** Returns a function that removes the listener. */
  listen(listener: (event: DesktopEvent) => void): () => void;
  /** What the user last dropped on the window. */
  dropped(): Promise<Grant | undefined>;
}
