import { Menu, app, dialog, ipcMain, nativeTheme, type BrowserWindow } from 'electron';
import type { DesktopEvent } from '@shared/api/desktop';
import { getErrorMessage } from '@shared/errors';
import { createApi } from '../api/app';
import { getDataPath } from '../io/store/data-directory';
import { removeStaleScratchDirectories } from './browser/scratch';
import { showSourceDialog, showTargetDialog } from './electron/dialogs';
import { selectSourcePaths, getCommandLinePath } from './electron/source-paths';
import { buildMenu } from './electron/menu';
import { printToPdf } from './electron/print';
import { registerScheme, serveAppProtocol } from './electron/protocol';
import { createWindow } from './electron/window';
import { WINDOW_READY_LINE } from './launch';

/** These calls can change the recent files or a checkbox item. */
const MENU_CHANGING_CALLS = [
  'scans.open',
  'session.remember',
  'session.settings',
  'session.forget',
];

let initialPath = getCommandLinePath(process.argv, process.cwd());
/** Until the page has requested the initial path, a path from the operating system replaces it. */
let openExternalPath = (file: string): void => void (initialPath = file);
let window: BrowserWindow | undefined;

async function startApp(): Promise<void> {
  const sendEvent = (event: DesktopEvent): void => window?.webContents.send('event', event);
  const open = (file: string, series?: string, others?: readonly string[]): void =>
    sendEvent({ type: 'open', source: api.grants.grantRead(file, series, others) });
  const updateMenu = (): void => Menu.setApplicationMenu(buildMenu({ sendEvent, open }));
  const api = createApi({
    kind: 'electron',
    getInitialPath() {
      openExternalPath = open;
      return initialPath;
    },
    chooseSource: (choice) => showSourceDialog(window!, choice),
    chooseTarget: (choice) => showTargetDialog(window!, choice),
    printToPdf,
    onCallCompleted: (name) => MENU_CHANGING_CALLS.includes(name) && updateMenu(),
  });

  await app.whenReady();
  nativeTheme.themeSource = 'dark';
  serveAppProtocol(api.app.fetch);
  ipcMain.handle('dropped', (_, paths: string[]) =>
    api.grants.grantReadAll(selectSourcePaths(paths)),
  );
  updateMenu();
  window = createWindow();
  window.webContents.once('did-finish-load', () => {
    if (process.env.MIDPLANE_LAUNCHED) console.log(WINDOW_READY_LINE);
    removeStaleScratchDirectories();
  });
  window.on('closed', () => {
    window = undefined;
    void api.stop().then(() => app.quit());
  });
}

function focusWindow(file?: string): void {
  if (window?.isMinimized()) window.restore();
  window?.focus();
  if (file !== undefined) openExternalPath(file);
}

// The single-instance lock is in this directory too.
app.setPath('userData', getDataPath('electron'));
if (app.requestSingleInstanceLock({ path: initialPath })) {
  registerScheme();
  // Without a usable graphics card, the 3D view is drawn in software.
  app.commandLine.appendSwitch('enable-unsafe-swiftshader');
  // Software compositing is much faster than GPU compositing on SwiftShader.
  if (app.commandLine.getSwitchValue('use-angle') === 'swiftshader') {
    app.commandLine.appendSwitch('disable-gpu-compositing');
  }
  app.on('second-instance', (_event, _argv, _workingDirectory, data) =>
    focusWindow((data as { path?: string } | undefined)?.path),
  );
  app.on('open-file', (event, file) => {
    event.preventDefault();
    focusWindow(file);
  });
  // Disable the default quit. The `closed` handler quits after the threads have stopped.
  app.on('window-all-closed', () => undefined);
  startApp().catch((error: unknown) => {
    dialog.showErrorBox('Midplane could not start', getErrorMessage(error));
    app.exit(1);
  });
} else {
  app.quit();
}
