import { spawn } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { rmSync, writeFileSync } from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { pathToFileURL } from 'node:url';

const OPEN_COMMANDS: Partial<Record<NodeJS.Platform, string>> = {
  darwin: 'open',
  win32: 'explorer',
};

/**
 * Opens `url` in the default browser. Every local user can read a process's arguments, and `url`
 * contains the access token, so the browser is given a private file that redirects to it. The file
 * is deleted when `connected` resolves, or at exit.
 */
export function openBrowser(url: string, connected: Promise<unknown>): void {
  // A browser in a snap, as on Ubuntu, can read neither /tmp nor hidden directories.
  const redirectFile = path.join(os.homedir(), `midplane-start-${randomUUID()}.html`);
  const html = `<!doctype html><meta http-equiv="refresh" content="0;url=${url}">\n`;
  writeFileSync(redirectFile, html, { mode: 0o600, flag: 'wx' });
  const removeFile = (): void => rmSync(redirectFile, { force: true });
  process.once('exit', removeFile);
  void connected.then(removeFile);

  const command = process.env.BROWSER || (OPEN_COMMANDS[process.platform] ?? 'xdg-open');
  spawn(command, [pathToFileURL(redirectFile).href], { stdio: 'ignore', detached: true })
    // The URL is printed too, so the user can still open it.
    .on('error', removeFile)
    .unref();
}
