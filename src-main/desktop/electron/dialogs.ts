import { existsSync } from 'node:fs';
import path from 'node:path';
import { app, dialog, type BrowserWindow, type FileFilter } from 'electron';
import type { SourceChoice, TargetChoice } from '../../api/host';
import { readRecentFiles } from '../../io/store/recent';
import { selectSourcePaths } from './source-paths';

/**
 * Each dialog opens in the previous one's directory, because exports usually go beside their scans.
 */
let lastDirectory: string | undefined;

/** Without a default path, Electron would open the Downloads directory. */
function getDefaultDirectory(): string {
  const [recent] = lastDirectory ? [] : readRecentFiles();
  return lastDirectory ?? (recent ? path.dirname(recent.path) : app.getPath('documents'));
}

function rememberDirectory(chosen: string | undefined): string | undefined {
  if (chosen) lastDirectory = path.dirname(chosen);
  return chosen || undefined;
}

/** Native dialogs match only the last extension. */
const toNativeFilters = (filters: readonly FileFilter[]): FileFilter[] =>
  filters.map(({ name, extensions }) => ({
    name,
    extensions: extensions.map((extension) => extension.replace(/^.*\./, '')),
  }));

/** DICOM files often have no extension. */
const withAllFiles = (filters: FileFilter[]): FileFilter[] =>
  filters.some(({ extensions }) => extensions.includes('*'))
    ? filters
    : [...filters, { name: 'All files', extensions: ['*'] }];

export async function showSourceDialog(
  window: BrowserWindow,
  { title, kind, filters, several }: SourceChoice,
): Promise<string[]> {
  const { filePaths } = await dialog.showOpenDialog(window, {
    title,
    defaultPath: getDefaultDirectory(),
    properties: [
      kind === 'file' ? 'openFile' : 'openDirectory',
      ...(several ? (['multiSelections'] as const) : []),
    ],
    filters: kind === 'file' ? withAllFiles(toNativeFilters(filters)) : [],
  });
  rememberDirectory(filePaths[0]);
  return selectSourcePaths(filePaths);
}

/**
 * Returns `target`, or undefined if it exists and the user declines. For paths that the native
 * dialog did not check.
 */
async function confirmOverwrite(
  window: BrowserWindow,
  target: string,
): Promise<string | undefined> {
  if (!existsSync(target)) return target;
  const { response } = await dialog.showMessageBox(window, {
    type: 'warning',
    message: `“${path.basename(target)}” already exists. Overwrite it?`,
    buttons: ['Cancel', 'Overwrite'],
    defaultId: 0,
    cancelId: 0,
  });
  return response === 1 ? target : undefined;
}

async function showSaveDirectoryDialog(
  window: BrowserWindow,
  { title, name }: TargetChoice,
): Promise<string | undefined> {
  const { filePaths } = await dialog.showOpenDialog(window, {
    title: `${title}: choose where to create the folder “${name}”`,
    defaultPath: getDefaultDirectory(),
    buttonLabel: 'Save Here',
    properties: ['openDirectory', 'createDirectory'],
  });
  return filePaths[0] && confirmOverwrite(window, path.join(filePaths[0], name));
}

async function showSaveFileDialog(
  window: BrowserWindow,
  { title, name, filters }: TargetChoice,
): Promise<string | undefined> {
  const { canceled, filePath } = await dialog.showSaveDialog(window, {
    title,
    defaultPath: path.join(getDefaultDirectory(), name),
    filters: toNativeFilters(filters),
    properties: ['createDirectory', 'showOverwriteConfirmation'],
  });
  if (canceled || !filePath) return undefined;
  const suffixes = filters.flatMap(({ extensions }) => extensions.map((text) => `.${text}`));
  const findSuffix = (file: string): string | undefined =>
    suffixes.find((suffix) => file.toLowerCase().endsWith(suffix));
  if (suffixes.length === 0 || findSuffix(filePath)) return filePath;
  return confirmOverwrite(
    window,
    filePath.replace(/\.gz$/i, '') + (findSuffix(name) ?? suffixes[0]),
  );
}

export const showTargetDialog = async (
  window: BrowserWindow,
  choice: TargetChoice,
): Promise<string | undefined> =>
  rememberDirectory(
    await (choice.kind === 'file' ? showSaveFileDialog : showSaveDirectoryDialog)(window, choice),
  );
