import type { MenuCommand } from '@shared/api/desktop';
import { onScopeDispose, shallowReactive, type Ref } from 'vue';
import { useShown } from './shown';

export interface Shortcut {
  /** Such as `A`, `?`, `Shift+ArrowLeft` or `Ctrl+Shift+Z`. Ctrl is Command on a Mac. */
  readonly key?: string;
  /** Another key for the same, which the help sheet leaves out. */
  readonly alias?: string;
  readonly label: string;
  readonly run: () => unknown;
  /** Whether key auto-repeat runs it again. It must not for a decision. */
  readonly repeats?: boolean;
  /** The item of the native menu that does the same. */
  readonly command?: MenuCommand;
}

export interface ShortcutGroup {
  readonly name: string;
  readonly shortcuts: readonly Shortcut[];
  readonly shown: Readonly<Ref<boolean>>;
}

const groups = shallowReactive(new Set<ShortcutGroup>());

export const listActiveShortcutGroups = (): ShortcutGroup[] =>
  [...groups].filter(({ shown }) => shown.value);

/** The keys work while the calling component's tab is shown, and the help sheet lists them. */
export function useShortcuts(name: string, shortcuts: readonly Shortcut[]): void {
  const group = { name, shortcuts, shown: useShown() };
  groups.add(group);
  onScopeDispose(() => groups.delete(group));
}

export const findShortcut = (matches: (shortcut: Shortcut) => boolean): Shortcut | undefined =>
  listActiveShortcutGroups()
    .flatMap(({ shortcuts }) => shortcuts)
    .find(matches);

function getKeyName({ key, ctrlKey, metaKey, altKey, shiftKey }: KeyboardEvent): string {
  // Which signs and digits need Shift depends on the keyboard's layout.
  const shifted = shiftKey && /^[a-z]/i.test(key);
  const name = key === ' ' ? 'Space' : key.length === 1 ? key.toUpperCase() : key;
  return `${ctrlKey || metaKey ? 'Ctrl+' : ''}${altKey ? 'Alt+' : ''}${shifted ? 'Shift+' : ''}${name}`;
}

/** Whether the focused control handles the key itself. */
function isHandledByControl(target: Element, key: string): boolean {
  if (target.matches('textarea, input:not([type=radio], [type=checkbox], [type=range])')) {
    // A number that has been entered is undone by the tab, and not as text.
    return !key.startsWith('Ctrl+') || (/[ZY]$/.test(key) && !target.matches('[data-entered]'));
  }
  if (/^(Arrow|Page|Home|End)/.test(key)) return target.matches('input, select');
  return /^(Enter|Space)$/.test(key) && target.matches('input, select, button, summary');
}

/** Whether Undo and Redo mean the text that is being typed, as their keys would. */
export const isTyping = (): boolean =>
  document.activeElement !== null && isHandledByControl(document.activeElement, 'Ctrl+Z');

export function runShortcut(event: KeyboardEvent): void {
  const key = getKeyName(event);
  if (event.defaultPrevented || isHandledByControl(event.target as Element, key)) return;
  if (document.querySelector('dialog[open]')) return;
  const shortcut = findShortcut((candidate) => [candidate.key, candidate.alias].includes(key));
  if (!shortcut) return;
  event.preventDefault();
  if (!event.repeat || shortcut.repeats) shortcut.run();
}
