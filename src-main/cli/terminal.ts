import { fstatSync, writeSync } from 'node:fs';
import { escapeControlCharacters, escapeLines } from '@shared/control-characters';
import { withFile, type Diagnostic } from '@shared/diagnostics/diagnostic';
import { formatDiagnostics } from '@shared/diagnostics/format';
import { getErrorMessage } from '@shared/errors';
import { formatJson } from '@shared/json';
import { getProgramInfo } from '../io/shipped/run-info';
import type { Progress } from '@shared/progress';
import type { Quality } from '@shared/diagnostics/quality';
import { getSystemErrorCode, translateWriteError } from '../io/bytes/file-errors';
import { formatForTerminal, formatRows, type LabelledRow } from './rows';

const BAR_WIDTH = 24;
let progressLine = '';

export function clearProgress(): void {
  if (progressLine) process.stderr.write('\r\x1b[K');
  progressLine = '';
}

/** A bar on standard error, when that is a terminal. */
export const showProgress: Progress = (step, fraction) => {
  if (!process.stderr.isTTY) return;
  const bar = '█'.repeat(Math.round(fraction * BAR_WIDTH)).padEnd(BAR_WIDTH, '░');
  const line = `${bar} ${escapeControlCharacters(step)}`.slice(
    0,
    (process.stderr.columns || 80) - 1,
  );
  if (line !== progressLine) process.stderr.write(`\r\x1b[K${line}`);
  progressLine = line;
};

/** Writes to standard error, with every control character but the newline escaped. */
export function printToStderr(text: string): void {
  clearProgress();
  process.stderr.write(escapeLines(text));
}

export function warn(message: Diagnostic | string, level: 'warning' | 'error' = 'warning'): void {
  printToStderr(`${level}: ${formatForTerminal(message)}\n`);
}

let hasOutputFailed = false;

function reportOutputError(error: unknown): void {
  // A reader that closes the pipe early, as `head` does, is not an error.
  if (hasOutputFailed || ['EPIPE', 'EOF', 'ECONNRESET'].includes(getSystemErrorCode(error) ?? ''))
    return;
  hasOutputFailed = true;
  const failure = translateWriteError('standard output', error);
  warn(`${failure === error ? 'standard output: ' : ''}${getErrorMessage(failure)}`, 'error');
  process.once('exit', (code) => (process.exitCode = code || 1));
}

/** A write error on standard output makes the exit code 1. One on standard error is ignored. */
export function handleOutputErrors(): void {
  process.stdout.on('error', reportOutputError);
  process.stderr.on('error', () => undefined);
}

/** Writes to standard output, with every control character but the newline escaped. */
export function print(text: string): void {
  const bytes = Buffer.from(escapeLines(text));
  try {
    if (!fstatSync(process.stdout.fd).isFile()) return void process.stdout.write(bytes);
    // `process.stdout` ignores a short write to a file, as on a full disk.
    for (let offset = 0; offset < bytes.length;) {
      offset += writeSync(process.stdout.fd, bytes, offset);
    }
  } catch (error) {
    reportOutputError(error);
  }
}

/** Prints `result` as JSON, or `text` for a person. */
export function printResult(result: object, text: string, options: { json?: boolean }): void {
  clearProgress();
  print(`${options.json ? formatJson({ ...result, program: getProgramInfo() }) : text}\n`);
}

/**
 * Prints a `review` verdict as a warning. Prints `failed` as an error, and sets the exit code to 1.
 */
export function reportVerdict(file: string, { verdict, reasons }: Quality): void {
  const explanation = formatDiagnostics(reasons, { frontEnd: 'cli' });
  if (verdict === 'review') warn(`${file}: check this result. ${explanation}`);
  if (verdict !== 'failed') return;
  warn(`${file}: ${explanation}`, 'error');
  process.exitCode = 1;
}

/** Prints the warnings, result and verdict of a command that has one input. */
export function printCommandResult(
  input: string,
  result: { readonly warnings: readonly Diagnostic[]; readonly quality?: Quality },
  rows: readonly LabelledRow[],
  options: { json?: boolean },
): void {
  for (const warning of result.warnings) warn(withFile(warning, input));
  printResult(result, formatRows(rows), options);
  if (result.quality) reportVerdict(input, result.quality);
}
