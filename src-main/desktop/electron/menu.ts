import path from 'node:path';
import { Menu, app, dialog, shell, type MenuItemConstructorOptions as Item } from 'electron';
import { MENU_COMMANDS, type DesktopEvent, type MenuCommand } from '@shared/api/desktop';
import { getInstalledPath, getInstalledVersion } from '../../io/shipped/installation';
import { getDataPath } from '../../io/store/data-directory';
import { readRecentFiles } from '../../io/store/recent';
import { readSettings } from '../../io/store/settings';

export interface MenuActions {
  sendEvent(event: DesktopEvent): void;
  open(file: string, series?: string, others?: readonly string[]): void;
}

const SEPARATOR: Item = { type: 'separator' };
const NOTICES_FILE = getInstalledPath('dist', 'THIRD-PARTY-NOTICES.txt');
const isMac = process.platform === 'darwin';

function createRecentItems({ open }: MenuActions, hideNames: boolean): Item[] {
  const items = readRecentFiles().map((file): Item => {
    const opened = `Scan opened ${new Date(file.openedAt).toLocaleString()}`;
    // A single ampersand would define a mnemonic.
    const label = hideNames ? opened : path.basename(file.path).replaceAll('&', '&&');
    return { label, click: () => open(file.path, file.series, file.others) };
  });
  return items.length > 0 ? items : [{ label: 'No Recent Files', enabled: false }];
}

const showAbout = (): void =>
  void dialog.showMessageBox({
    title: 'About Midplane',
    message: `Midplane ${getInstalledVersion()}`,
    detail:
      "Finds a scan's symmetry plane and straightens the scan.\n\n" +
      'For research use only. It is not a medical device, and it connects only to archives that you configure.',
  });

export function buildMenu(actions: MenuActions): Menu {
  const { hidePatientDetails } = readSettings();
  function createCommandItem(command: MenuCommand): Item {
    const { label, keys } = MENU_COMMANDS[command] as { label: string; keys?: string };
    const click = (): void => actions.sendEvent({ type: 'command', command });
    return { id: command, label, accelerator: keys, registerAccelerator: false, click };
  }
  const menus: Record<string, Item[]> = {
    '&File': [
      createCommandItem('open-file'),
      createCommandItem('open-directory'),
      createCommandItem('open-archive'),
      {
        id: 'recent',
        label: 'Open Recent',
        submenu: createRecentItems(actions, hidePatientDetails),
      },
      createCommandItem('open-sample'),
      SEPARATOR,
      createCommandItem('export'),
      createCommandItem('send'),
      createCommandItem('close-scan'),
      ...(isMac ? [] : [SEPARATOR, { role: 'quit' } as const]),
    ],
    '&Edit': [
      createCommandItem('undo'),
      createCommandItem('redo'),
      SEPARATOR,
      { role: 'cut' },
      { role: 'copy' },
      { role: 'paste' },
      { role: 'selectAll' },
    ],
    '&Review': [
      createCommandItem('refine-plane'),
      createCommandItem('reset-plane'),
      SEPARATOR,
      createCommandItem('accept'),
      createCommandItem('reject'),
    ],
    '&View': [
      {
        ...createCommandItem('toggle-patient-details'),
        type: 'checkbox',
        checked: hidePatientDetails,
      },
      SEPARATOR,
      { role: 'zoomIn', label: 'Larger Text' },
      { role: 'zoomOut', label: 'Smaller Text' },
      { role: 'resetZoom', label: 'Default Text Size' },
      { role: 'togglefullscreen' },
      ...(app.isPackaged ? [] : [SEPARATOR, { role: 'toggleDevTools' } as const]),
    ],
    '&Help': [
      createCommandItem('shortcuts'),
      { label: 'Show Saved Reviews', click: () => shell.showItemInFolder(getDataPath('reviews')) },
      { label: 'Licences and Credits', click: () => void shell.openPath(NOTICES_FILE) },
      { label: 'About Midplane', click: showAbout },
    ],
  };
  return Menu.buildFromTemplate([
    ...(isMac ? [{ role: 'appMenu' } as const] : []),
    ...Object.entries(menus).map(([label, submenu]) => ({ label, submenu })),
  ]);
}
