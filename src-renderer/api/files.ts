import type { Grant, CallInput } from '@shared/api/contract';
import { chooseSourceCall, chooseTargetCall } from '@shared/api/files';
import { request, type RequestOptions } from './client';
import { desktop } from './transport';
import { listDroppedFiles, pickFiles, upload } from './upload';

/**
 * Opens a dialog for a file or directory to read. Call it from a user gesture. Undefined if it is
 * cancelled.
 */
export async function chooseInput(
  choice: CallInput<typeof chooseSourceCall>,
  options: RequestOptions = {},
): Promise<Grant | undefined> {
  if (desktop) return request(chooseSourceCall, choice);
  return upload(await pickFiles(choice.kind ?? 'file'), options);
}

/** What was dropped, as one source. Call it in the `drop` handler, before any `await`. */
export async function getDroppedInput(
  event: DragEvent,
  options: RequestOptions = {},
): Promise<Grant | undefined> {
  if (desktop) return desktop.dropped();
  return upload(event.dataTransfer ? await listDroppedFiles(event.dataTransfer) : [], options);
}

/**
 * Opens a save dialog, then runs `write` with the target's id. A browser downloads the output, and
 * a directory as a zip file. Undefined if the dialog is cancelled.
 */
export async function saveAs<Result>(
  choice: CallInput<typeof chooseTargetCall>,
  write: (target: string) => Promise<Result>,
): Promise<{ name: string; result: Result } | undefined> {
  const target = await request(chooseTargetCall, choice);
  if (!target) return undefined;
  const result = await write(target.id);
  if (!desktop) {
    const href = `download?target=${target.id}`;
    Object.assign(document.createElement('a'), { href, download: '' }).click();
  }
  return { name: target.name, result };
}
