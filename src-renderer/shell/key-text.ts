const IS_MAC = /Mac/.test(navigator.userAgent);
const KEY_SYMBOLS: Record<string, string> = {
  ArrowLeft: '←',
  ArrowRight: '→',
  ArrowUp: '↑',
  ArrowDown: '↓',
  Escape: 'Esc',
  ...(IS_MAC ? { Ctrl: '⌘', Alt: '⌥' } : {}),
};

/** Formats a shortcut with this platform's key names. */
export const formatShortcutKey = (key: string): string =>
  key.replace(/\w+/g, (word) => KEY_SYMBOLS[word] ?? word);
