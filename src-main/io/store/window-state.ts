import { windowStateSchema, type WindowState } from '@shared/schemas/user-data';
import { getDataPath } from './data-directory';
import { updateStoredFile, readStoredFile } from './versioned-file';

export const readWindowState = (): WindowState | undefined =>
  readStoredFile(getDataPath('window.json'), windowStateSchema).content;

export const writeWindowState = (state: WindowState): Promise<WindowState> =>
  updateStoredFile(getDataPath('window.json'), windowStateSchema, () => ({
    version: 1 as const,
    ...state,
  }));
