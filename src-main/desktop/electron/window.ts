import { BrowserWindow, dialog, screen, type Rectangle } from 'electron';
import { getInstalledPath } from '../../io/shipped/installation';
import { readWindowState, writeWindowState } from '../../io/store/window-state';
import { PAGE_URL } from './protocol';

const DEFAULT_SIZE = { width: 1440, height: 900 };
/** Below this the four slices and the panel no longer fit side by side. */
const MIN_SIZE = { minWidth: 1024, minHeight: 640 };
/** The page's background colour, to avoid a white flash at startup. */
const BACKGROUND = '#0b0e13';
/** Moving a window emits many events per second, so only the final bounds are saved. */
const SAVE_DEBOUNCE_MS = 400;

/** The saved bounds, clamped to a display that is still connected. */
function fitBoundsToScreen(saved?: Rectangle): Partial<Rectangle> {
  const display = saved ? screen.getDisplayMatching(saved) : screen.getPrimaryDisplay();
  const area = display.workArea;
  const width = Math.min((saved ?? DEFAULT_SIZE).width, area.width);
  const height = Math.min((saved ?? DEFAULT_SIZE).height, area.height);
  if (!saved) return { width, height };
  const x = Math.max(area.x, Math.min(saved.x, area.x + area.width - width));
  const y = Math.max(area.y, Math.min(saved.y, area.y + area.height - height));
  return { x, y, width, height };
}

function persistBounds(window: BrowserWindow): void {
  let timer: NodeJS.Timeout | undefined;
  function scheduleSave(): void {
    const state = { bounds: window.getNormalBounds(), maximised: window.isMaximized() };
    clearTimeout(timer);
    // Failing to save the bounds is harmless, so it is not reported.
    timer = setTimeout(() => void writeWindowState(state).catch(() => undefined), SAVE_DEBOUNCE_MS);
  }
  window.on('resize', scheduleSave).on('move', scheduleSave);
}

async function offerToReload(window: BrowserWindow): Promise<void> {
  const { response } = await dialog.showMessageBox(window, {
    type: 'error',
    message: 'The window stopped working',
    detail: 'Your reviews are saved, and return when you open their scans again.',
    buttons: ['Reload', 'Quit'],
  });
  if (response === 0) window.reload();
  else window.close();
}

/** Synchronous, because `will-prevent-unload` needs its result before the handler returns. */
function confirmDiscard(window: BrowserWindow): boolean {
  const response = dialog.showMessageBoxSync(window, {
    type: 'warning',
    message: 'Close without saving?',
    detail:
      'A review has changes that are not saved. In the worklist, Accept or Reject saves them.',
    buttons: ['Cancel', 'Discard Changes'],
    defaultId: 0,
    cancelId: 0,
  });
  return response === 1;
}

export function createWindow(): BrowserWindow {
  const saved = readWindowState();
  const window = new BrowserWindow({
    ...fitBoundsToScreen(saved?.bounds),
    ...MIN_SIZE,
    title: 'Midplane',
    icon: getInstalledPath('assets', 'icon.png'),
    backgroundColor: BACKGROUND,
    webPreferences: {
      preload: getInstalledPath('dist', 'preload.cjs'),
      contextIsolation: true,
      sandbox: true,
      nodeIntegration: false,
      spellcheck: false,
    },
  });
  if (saved?.maximised) window.maximize();
  persistBounds(window);
  window.webContents.setWindowOpenHandler(() => ({ action: 'deny' }));
  window.webContents.on(
    'will-navigate',
    (event, url) => url !== PAGE_URL && event.preventDefault(),
  );
  window.webContents.on('will-prevent-unload', (event) => {
    // Cancelling this event overrides the page's `beforeunload` handler, and closes the window.
    if (confirmDiscard(window)) event.preventDefault();
  });
  window.webContents.on('render-process-gone', (_, { reason }) => {
    if (reason !== 'clean-exit') void offerToReload(window);
  });
  void window.loadURL(PAGE_URL);
  return window;
}
