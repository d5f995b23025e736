import { statSync } from 'node:fs';
import path from 'node:path';
import type { Command } from 'commander';
import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import { getErrorMessage } from '@shared/errors';
import { translateReadError } from '../../io/bytes/file-errors';
import { createIntegerParser } from '../option-values';
import { print, printToStderr, warn } from '../terminal';

interface OpenFlags {
  readonly browser?: boolean;
  readonly port?: number;
  readonly launch: boolean;
  readonly threads?: number;
}

function resolveExistingPath(input: string): string {
  try {
    statSync(input);
    return path.resolve(input);
  } catch (error) {
    throw translateReadError(input, error);
  }
}

async function openWindow(initialPath: string | undefined, options: OpenFlags): Promise<void> {
  const {
    findElectronBinary: electronBinary,
    hasDisplay,
    runElectron,
  } = await import('../../desktop/launch');
  const useBrowser = options.browser || options.port !== undefined || !options.launch;
  const binary = !useBrowser && hasDisplay() && electronBinary();
  if (binary) {
    const failure = await runElectron(binary, initialPath, options.threads);
    if (failure === undefined) return;
    warn(createDiagnostic('desktop.electron-start-failed', { detail: failure }));
  }
  const { startBrowserHost: serveToBrowser } = await import('../../desktop/browser/serve');
  const { url, connected } = await serveToBrowser({ ...options, initialPath });
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.once(signal, () => process.exit());
  printToStderr('Midplane is at this address, for this machine only. Ctrl+C stops it.\n');
  print(`${url}\n`);
  if (!options.launch || !hasDisplay()) return;
  const { openBrowser } = await import('../../desktop/browser/open-browser');
  try {
    openBrowser(url, connected);
  } catch (error) {
    warn(createDiagnostic('desktop.browser-start-failed', { detail: getErrorMessage(error) }));
  }
}

export const order = 0;

export function register(program: Command): void {
  program
    .command('open')
    .summary('review a scan in the window')
    .description(
      'Opens the workstation: in Electron where that can run, and otherwise in your browser.',
    )
    .argument('[input]', 'a scan, or a directory of scans')
    .option('--browser', 'use the browser even if Electron is there, and print the address')
    .option(
      '--port <number>',
      "the browser host's port (default: a free one)",
      createIntegerParser(1024, 65535),
    )
    .option('--no-launch', 'print the address and start no browser')
    .action((input: string | undefined, _options, command: Command) =>
      openWindow(
        input === undefined ? undefined : resolveExistingPath(input),
        command.optsWithGlobals<OpenFlags>(),
      ),
    );
}
