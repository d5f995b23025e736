import { createWriteStream, mkdirSync, readdirSync } from 'node:fs';
import path from 'node:path';
import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import type { ReadableStream } from 'node:stream/web';
import { Hono } from 'hono';
import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import { UsageError } from '@shared/errors';
import type { Grants } from '../../api/grants';
import { translateWriteError } from '../../io/bytes/file-errors';
import { UPLOAD_DIRECTORY } from '../../io/bytes/referenced-file';
import { findSingleSource } from '../single-source';

const UPLOAD_ID_PARAMETER = ':batch{[0-9a-f-]{36}}';

function resolveUploadPath(directory: string, relative = ''): string {
  const parts = relative.split(/[/\\]/);
  const isUnsafeSegment = (part: string): boolean => /^\.{0,2}$|\0/.test(part);
  if (parts.some(isUnsafeSegment))
    throw new UsageError(createDiagnostic('desktop.invalid-upload-path', { uploadPath: relative }));
  return path.join(directory, ...parts);
}

/**
 * Receives the files selected in the browser. Each selection gets its own directory in `scratch`.
 */
export function createUploadRoutes(scratch: string, grants: Grants): Hono {
  const getUploadDirectory = (batch: string): string => path.join(scratch, batch, UPLOAD_DIRECTORY);
  return new Hono()
    .post(`/upload/${UPLOAD_ID_PARAMETER}`, async (context) => {
      const file = resolveUploadPath(
        getUploadDirectory(context.req.param('batch')),
        context.req.query('path'),
      );
      const body = context.req.raw.body as ReadableStream | null;
      try {
        mkdirSync(path.dirname(file), { recursive: true, mode: 0o700 });
        await pipeline(
          body ? Readable.fromWeb(body) : Readable.from([]),
          createWriteStream(file, { mode: 0o600 }),
        );
      } catch (error) {
        throw translateWriteError(file, error);
      }
      return context.text('');
    })
    .post(`/upload/${UPLOAD_ID_PARAMETER}/grant`, (context) => {
      const directory = getUploadDirectory(context.req.param('batch'));
      const chosen = readdirSync(directory).map((name) => path.join(directory, name));
      return context.json(grants.grantRead(findSingleSource(chosen) ?? directory));
    });
}
