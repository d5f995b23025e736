import type { Grant } from '@shared/api/contract';
import { FILE_FILTERS } from '@shared/scans/scan-formats';
import type { RequestOptions } from '../api/client';
import { chooseInput, getDroppedInput } from '../api/files';
import { session } from '../state/settings';
import { useTask, notifyTaskError } from '../state/tasks';
import { addSource, currentStudy, openSource, showTab } from '../state/workspace';
import { currentTab } from './tabs';

const SCAN_FILTERS = [
  { name: 'All files', extensions: ['*'] },
  ...FILE_FILTERS,
  { name: 'DICOM', extensions: ['dcm', 'zip'] },
];

const SCAN_CHOICE = { filters: SCAN_FILTERS, several: true };

/** In a browser, choosing also copies the files, which takes time. */
const choosing = useTask();

/** Opens a source, and leaves a tab that would not show it. */
export function openAndShow(source: Grant, remember = true): Promise<void> {
  if (currentTab.value.needs === 'nothing') showTab('align');
  return openSource(source, { remember });
}

async function openChoice(
  choose: (options: RequestOptions) => Promise<Grant | undefined>,
  use: (source: Grant) => unknown = openAndShow,
): Promise<void> {
  const source = await choosing.run('Waiting for a scan', choose);
  notifyTaskError(choosing);
  if (source) use(source);
}

export const openFile = (): Promise<void> =>
  openChoice((options) => chooseInput({ title: 'Open a scan', ...SCAN_CHOICE }, options));

export const addFiles = (): Promise<void> =>
  openChoice(
    (options) => chooseInput({ title: 'Add scans to the study', ...SCAN_CHOICE }, options),
    (source) => currentStudy.value && addSource(source, currentStudy.value),
  );

export const openDirectory = (): Promise<void> =>
  openChoice((options) =>
    chooseInput({ title: 'Open a DICOM folder', kind: 'directory' }, options),
  );

export const openDropped = (event: DragEvent): Promise<void> =>
  openChoice((options) => getDroppedInput(event, options));

export const openSample = (): void => void openAndShow(session.value!.sample, false);
