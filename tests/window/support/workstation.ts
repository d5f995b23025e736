import path from 'node:path';
import type { ElectronApplication, Page } from '@playwright/test';

export const ROOT = path.resolve(__dirname, '../../..');
export const SAMPLE = path.join(ROOT, 'assets/sample.nii.gz');

/** Software WebGL, so that the tests need no graphics card and see the same pixels anywhere. */
export const CHROMIUM_SWITCHES = [
  '--ignore-gpu-blocklist',
  '--use-angle=swiftshader',
  '--enable-unsafe-swiftshader',
  '--disable-gpu-compositing',
  ...(process.getuid?.() === 0 ? ['--no-sandbox'] : []),
];

export interface LaunchOptions {
  /** The data directory for reviews and settings. */
  home: string;
  /** The path on the command line. */
  open?: string;
}

/** A running Midplane, in either host. */
export interface Workstation {
  page: Page;
  /** The process that serves the API: the browser host, or Electron's main process. */
  hostProcessId: number;
  /** Absent in the browser host. */
  electron?: ElectronApplication;
  /** Selects `file` in the file or directory dialog that `click` opens. */
  chooseFile(file: string, click: () => Promise<unknown>): Promise<void>;
  /**
   * Saves to `file` from the save dialog or download that `click` triggers, and waits for the file.
   */
  saveFile(file: string, click: () => Promise<unknown>): Promise<void>;
  /** Terminates the host with SIGKILL. */
  kill(): Promise<void>;
  close(): Promise<void>;
}
