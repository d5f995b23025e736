import type { Shortcut } from '../state/shortcuts';

export const createUndoShortcuts = (undo: () => void, redo: () => void): Shortcut[] => [
  { key: 'Ctrl+Z', label: 'Undo', command: 'undo', run: undo, repeats: true },
  {
    key: 'Ctrl+Shift+Z',
    alias: 'Ctrl+Y',
    label: 'Redo',
    command: 'redo',
    run: redo,
    repeats: true,
  },
];
