import { closeSync, existsSync, openSync } from 'node:fs';
import path from 'node:path';
import type { z } from 'zod';
import { deserializeDiagnostics } from '@shared/diagnostics/serialize';
import { formatJson } from '@shared/json';
import { getSystemErrorCode, translateWriteError } from '../bytes/file-errors';
import { renameDurably, createDirectoryDurably } from '../output/durable';
import { writeFileAtomic } from '../output/atomic-write';
import { readJsonFile } from '../bytes/json-file';

export type StoredFile<Content> =
  | { readonly state: 'absent' | 'unreadable'; readonly content?: undefined }
  | { readonly state: 'read'; readonly content: Content };

/** One second in total. Reading blocks the thread, so this is shorter than a write's retries. */
const LOCK_RETRY_DELAYS_MS = [10, 40, 150, 300, 500];

/** Retries while Windows has `file` locked, so that it is not reported as unreadable. */
function waitForLock(file: string): void {
  for (const delayMs of LOCK_RETRY_DELAYS_MS) {
    try {
      return closeSync(openSync(file, 'r'));
    } catch (error) {
      if (!['EBUSY', 'EPERM'].includes(getSystemErrorCode(error) ?? '')) return;
    }
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, delayMs);
  }
}

/** A file that is damaged, or comes from a later version of Midplane, is `unreadable`. */
export function readStoredFile<Content>(
  file: string,
  schema: z.ZodType<Content>,
): StoredFile<Content> {
  if (!existsSync(file)) return { state: 'absent' };
  waitForLock(file);
  try {
    return { state: 'read', content: schema.parse(deserializeDiagnostics(readJsonFile(file))) };
  } catch {
    return { state: 'unreadable' };
  }
}

async function prepareForWrite(file: string, { state }: StoredFile<unknown>): Promise<void> {
  try {
    // Scan names and notes can identify patients, so only this user may read the directory.
    await createDirectoryDurably(path.dirname(file), 0o700);
    if (state === 'unreadable') await renameDurably(file, `${file}.unreadable-${Date.now()}`);
  } catch (error) {
    throw translateWriteError(file, error);
  }
}

let lastUpdate: Promise<unknown> = Promise.resolve();

/**
 * Replaces a file's content atomically. Updates run in call order. An unreadable file is renamed,
 * not overwritten.
 */
export function updateStoredFile<Content>(
  file: string,
  schema: z.ZodType<Content>,
  update: (old: Content | undefined) => Content,
): Promise<Content> {
  const result = lastUpdate.then(async () => {
    const old = readStoredFile(file, schema);
    const content = update(old.content);
    await prepareForWrite(file, old);
    const text = `${formatJson(content)}\n`;
    await writeFileAtomic(file, text, { force: true });
    return content;
  });
  lastUpdate = result.catch(() => undefined);
  return result;
}
