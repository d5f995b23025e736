import { createReadStream, readFileSync, readdirSync, statSync } from 'node:fs';
import path from 'node:path';
import { Readable } from 'node:stream';
import { Zip, ZipPassThrough } from 'fflate';
import { Hono } from 'hono';
import type { Grants } from '../../api/grants';

const listFiles = (directory: string): string[] =>
  readdirSync(directory, { withFileTypes: true, recursive: true })
    .filter((entry) => entry.isFile())
    .map((entry) => path.join(entry.parentPath, entry.name));

/** Holds one file in memory at a time. */
function* generateZip(directory: string, files: readonly string[]): Generator<Uint8Array> {
  const chunks: Uint8Array[] = [];
  const zip = new Zip((error, chunk) => {
    if (error) throw error;
    chunks.push(chunk);
  });
  for (const file of files) {
    const entry = new ZipPassThrough(path.relative(directory, file).replaceAll(path.sep, '/'));
    zip.add(entry);
    entry.push(readFileSync(file), true);
    yield* chunks.splice(0);
  }
  zip.end();
  yield* chunks;
}

function createAttachmentResponse(name: string, content: Readable): Response {
  const encoded = encodeURIComponent(name).replace(/['()*]/g, '_');
  return new Response(Readable.toWeb(content) as ReadableStream, {
    headers: {
      'Content-Type': 'application/octet-stream',
      'Content-Disposition': `attachment; filename*=UTF-8''${encoded}`,
    },
  });
}

/**
 * Each target has its own directory. All files in it are downloaded, as a zip file if there are
 * several.
 */
export const createDownloadRoutes = (grants: Grants): Hono =>
  new Hono().get('/download', ({ req }) => {
    const target = grants.verify(req.query('target') ?? '', 'write').path;
    const directory = path.dirname(target);
    const name = path.basename(target);
    const files = listFiles(directory);
    return statSync(target).isFile() && files.length === 1
      ? createAttachmentResponse(name, createReadStream(target))
      : createAttachmentResponse(`${name}.zip`, Readable.from(generateZip(directory, files)));
  });
