// A browser does not expose file paths, so selected files are uploaded to the local host.
import type { Grant } from '@shared/api/contract';
import { CancelledError } from '@shared/errors';
import type { RequestOptions } from './client';
import { post } from './transport';

export interface NamedFile {
  /** Its relative path, starting with the name of the selected or dropped directory. */
  readonly path: string;
  readonly file: File;
}

/** A browser keeps six connections to a host, and running jobs need some of them. */
const PARALLEL_UPLOADS = 3;

export function pickFiles(kind: 'file' | 'directory'): Promise<NamedFile[]> {
  const input = document.createElement('input');
  Object.assign(input, { type: 'file', multiple: true, webkitdirectory: kind === 'directory' });
  return new Promise((resolve) => {
    input.oncancel = () => resolve([]);
    input.onchange = () =>
      resolve(
        [...input.files!].map((file) => ({ path: file.webkitRelativePath || file.name, file })),
      );
    input.click();
  });
}

async function listEntryFiles(entry: FileSystemEntry): Promise<NamedFile[]> {
  if (entry.isFile) {
    const file = await new Promise<File>((...settle) =>
      (entry as FileSystemFileEntry).file(...settle),
    );
    return [{ path: entry.fullPath.slice(1), file }];
  }
  const reader = (entry as FileSystemDirectoryEntry).createReader();
  const collected: NamedFile[] = [];
  for (;;) {
    const batch = await new Promise<FileSystemEntry[]>((...settle) =>
      reader.readEntries(...settle),
    );
    if (batch.length === 0) return collected;
    collected.push(...(await Promise.all(batch.map(listEntryFiles))).flat());
  }
}

export async function listDroppedFiles({ items }: DataTransfer): Promise<NamedFile[]> {
  const collected = [...items].map((item) => {
    const entry = item.webkitGetAsEntry();
    const file = item.getAsFile();
    if (entry) return listEntryFiles(entry);
    return file ? [{ path: file.name, file }] : [];
  });
  return (await Promise.all(collected)).flat();
}

/** Uploads the files to a new directory, and returns a grant for the scan or the directory. */
export async function upload(
  files: readonly NamedFile[],
  { onProgress, signal }: RequestOptions,
): Promise<Grant | undefined> {
  if (files.length === 0) return undefined;
  const batch = crypto.randomUUID();
  const waiting = [...files];
  async function uploadRemaining(): Promise<void> {
    for (let next; (next = waiting.shift());) {
      onProgress?.('Copying the files', 1 - (waiting.length + 1) / files.length);
      await post(`upload/${batch}?path=${encodeURIComponent(next.path)}`, next.file, signal);
    }
  }
  try {
    await Promise.all(Array.from({ length: PARALLEL_UPLOADS }, uploadRemaining));
  } catch (error) {
    throw signal?.aborted ? new CancelledError() : error;
  }
  return (await (await post(`upload/${batch}/grant`)).json()) as Grant;
}
