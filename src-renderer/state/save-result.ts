import type { CallInput } from '@shared/api/contract';
import type { ExportResponse } from '@shared/api/exports';
import type { chooseTargetCall } from '@shared/api/files';
import { type Diagnostic, createDiagnostic } from '@shared/diagnostics/diagnostic';
import { FILE_FILTERS } from '@shared/scans/scan-formats';
import type { RequestOptions } from '../api/client';
import { saveAs } from '../api/files';
import { showSuccess, showWarning, showError } from './notices';
import { useTask, notifyTaskError } from './tasks';
import { getDisplayedStem } from '../export/suggested-name';

const FILTERS = {
  'nii.gz': FILE_FILTERS,
  nrrd: FILE_FILTERS.filter(({ extensions }) => extensions.includes('nrrd')),
  stl: [{ name: 'STL surface', extensions: ['stl'] }],
  csv: [{ name: 'CSV table', extensions: ['csv'] }],
  tfm: [{ name: 'ITK transform', extensions: ['tfm'] }],
  'mrk.json': [
    { name: '3D Slicer markups', extensions: ['mrk.json'] },
    { name: '3D Slicer fiducials', extensions: ['fcsv'] },
  ],
  png: [{ name: 'PNG picture', extensions: ['png'] }],
};

export interface SaveDescription {
  /** Such as "brain mask". */
  readonly description: string;
  /** The file's suggested name, if `description` will not do. */
  readonly name?: string;
  /** Precedes `name`. The default identifies the displayed scan. */
  readonly stem?: string;
  /** Absent for a directory. */
  readonly extension?: keyof typeof FILTERS;
}

/** Resolves to the warnings, if the output can have any. */
type Write = (target: string, options: RequestOptions) => Promise<readonly Diagnostic[] | void>;

function createTargetRequest(saving: SaveDescription): CallInput<typeof chooseTargetCall> {
  const { description, extension, stem = getDisplayedStem() } = saving;
  const name = [stem, saving.name ?? description.replaceAll(' ', '-')].filter(Boolean).join('_');
  const title = `Save the ${description}`;
  return extension
    ? { title, name: `${name}.${extension}`, filters: FILTERS[extension] }
    : { title, name, kind: 'directory' };
}

export function notifySaved(
  description: string,
  name: string,
  warnings: readonly Diagnostic[],
): void {
  showSuccess(createDiagnostic('window.saved', { description, name }));
  showWarning(...warnings);
}

export function notifyUnwritten({ unwritten = [] }: ExportResponse): void {
  showError(
    ...unwritten.map((error) => createDiagnostic('window.series-not-written', { cause: error })),
  );
}

/**
 * Opens a save dialog, writes the output and shows a notice. Each call has its own task, so that
 * neither a second save nor leaving the page cancels it.
 */
export async function saveResult(saving: SaveDescription, write: Write): Promise<void> {
  const task = useTask();
  const saved = await task.run(`Saving the ${saving.description}`, (options) =>
    saveAs(createTargetRequest(saving), (target) => write(target, options)),
  );
  notifyTaskError(task);
  if (saved) notifySaved(saving.description, saved.name, saved.result ?? []);
}
