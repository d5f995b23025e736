import { readFile } from 'node:fs/promises';
import type { Context } from 'hono';
import { secureHeaders } from 'hono/secure-headers';
import { getMimeType } from 'hono/utils/mime';
import { getInstalledPath } from '../io/shipped/installation';

const SELF = "'self'";
const NONE = "'none'";

/** Restricts the page to its own scripts and to connections with its own origin. */
export const securityHeaders = secureHeaders({
  contentSecurityPolicy: {
    defaultSrc: [NONE],
    scriptSrc: [SELF],
    styleSrc: [SELF, "'unsafe-inline'"],
    imgSrc: [SELF, 'data:', 'blob:'],
    fontSrc: [SELF],
    connectSrc: [SELF],
    workerSrc: [SELF],
    baseUri: [NONE],
    formAction: [NONE],
    frameAncestors: [NONE],
  },
  referrerPolicy: 'same-origin',
  strictTransportSecurity: false,
});

/** Matches the build's file names, and no path outside the renderer's directory. */
const BUILT_FILE_PATTERN = /^(assets\/)?\w[\w.-]*$/;

export async function servePage(context: Context, file: string): Promise<Response> {
  if (!BUILT_FILE_PATTERN.test(file)) return context.notFound();
  const content = await readFile(getInstalledPath('dist', 'renderer', file)).catch(() => undefined);
  if (!content) return context.notFound();
  return context.body(content, 200, { 'Content-Type': getMimeType(file) ?? 'text/plain' });
}
