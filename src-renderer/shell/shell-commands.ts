import type { DesktopEvent } from '@shared/api/desktop';
import { nextTick, onBeforeUnmount, ref, type Ref } from 'vue';
import { onDesktopEvent } from '../api/desktop-events';
import { showArchiveSearchDialog, showSendDialog } from '../archive/archive-state';
import { viewing } from '../slice/viewing';
import { changeSetting, settings } from '../state/settings';
import {
  findShortcut,
  isTyping,
  runShortcut,
  useShortcuts,
  type Shortcut,
} from '../state/shortcuts';
import { closeStudy, showTab } from '../state/workspace';
import { openAndShow, openFile, openDirectory, openSample } from './open-commands';
import { TABS, shownStudy } from './tabs';

async function receive(event: DesktopEvent): Promise<void> {
  if (event.type === 'open') return void openAndShow(event.source);
  if (event.command === 'undo' || event.command === 'redo') {
    // No newer interface reaches a text field's own history.
    if (isTyping()) return void document.execCommand(event.command);
    // Like the keys, the menu changes no plane behind a dialog.
    if (document.querySelector('dialog[open]')) return;
  }
  const find = (): Shortcut | undefined => findShortcut(({ command }) => command === event.command);
  if (!find() && shownStudy.value) {
    // The commands that change a review belong to the Align tab, where their effect can be seen.
    showTab('align');
    await nextTick();
    await nextTick();
  }
  find()?.run();
}

/** Sets up the keys and menu commands that work on every tab. Returns the dialog they ask for. */
export function useShellCommands(): Ref<'export' | 'help' | undefined> {
  const dialog = ref<'export' | 'help'>();
  useShortcuts('General', [
    { key: 'Ctrl+O', label: 'Open a file', command: 'open-file', run: openFile },
    {
      key: 'Ctrl+Shift+O',
      label: 'Open a DICOM folder',
      command: 'open-directory',
      run: openDirectory,
    },
    { label: 'Open from an archive', command: 'open-archive', run: showArchiveSearchDialog },
    { label: 'Send to an archive', command: 'send', run: () => showSendDialog(shownStudy.value) },
    { label: 'Open the sample', command: 'open-sample', run: openSample },
    { label: 'Close the scan', command: 'close-scan', run: closeStudy },
    {
      key: 'Ctrl+E',
      label: 'Export',
      command: 'export',
      run: () => shownStudy.value?.review.hasPlane && (dialog.value = 'export'),
    },
    {
      key: 'Shift+H',
      label: 'Hide patient details',
      command: 'toggle-patient-details',
      run: () => changeSetting({ hidePatientDetails: !settings.hidePatientDetails }),
    },
    {
      key: 'Shift+C',
      label: 'Hide the crosshair',
      run: () => (viewing.showCrosshair = !viewing.showCrosshair),
    },
    { key: '?', label: 'This sheet', command: 'shortcuts', run: () => (dialog.value = 'help') },
  ]);
  useShortcuts(
    'Tabs',
    TABS.map(({ id, label }, index) => ({ key: `${index + 1}`, label, run: () => showTab(id) })),
  );

  window.addEventListener('keydown', runShortcut);
  onBeforeUnmount(() => window.removeEventListener('keydown', runShortcut));
  onBeforeUnmount(onDesktopEvent(receive));
  return dialog;
}
