import { inspect } from 'node:util';
import { Command, CommanderError } from 'commander';
import { escapeControlCharacters } from '@shared/control-characters';
import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import {
  UsageError,
  createOutOfMemoryError,
  getErrorDiagnostic,
  getErrorMessage,
} from '@shared/errors';
import { getInstalledVersion } from '../io/shipped/installation';
import { getDefaultThreadCount, startThreads, useThreads } from '../workers/thread-pool';
import { restartIfAddressLimited } from './address-limit';
import { createIntegerParser } from './option-values';
import { clearProgress, print, printToStderr, warn, handleOutputErrors } from './terminal';

/** A flush blocks one of Node's I/O threads. With its default of four, writes wait behind flushes. */
const MIN_IO_THREADS = 16;

/** These seldom run a kernel on the main thread, so its pool starts only with the first one. */
const COMMANDS_WITHOUT_KERNELS = ['batch', 'convert', 'info', 'listen', 'open', 'pacs'];

/** The exports of `commands/NAME.ts`. A command imports its workflow only when it runs. */
interface CommandModule {
  /** The command's position in `midplane --help`. */
  readonly order: number;
  register(program: Command): void;
}

/**
 * Rejects an empty value, as from an unset shell variable, and a value that is really the next
 * flag.
 */
function checkOptionValues(command: Command): void {
  if (command.args.includes('')) throw new UsageError(createDiagnostic('cli.empty-input-path'));
  for (const option of command.options) {
    const values: unknown[] = [command.getOptionValue(option.attributeName())].flat();
    if (values.some((value) => typeof value === 'string' && /^(--|$)/.test(value))) {
      throw new UsageError(createDiagnostic('cli.missing-option-value', { flags: option.flags }));
    }
  }
}

/** Loads only the named command, or all commands for help and for an unknown name. */
async function loadCommands([first]: readonly string[]): Promise<CommandModule[]> {
  const loaders = import.meta.glob<CommandModule>('./commands/*.ts');
  const namedLoader = loaders[`./commands/${first}.ts`];
  const commands = await Promise.all(
    (namedLoader ? [namedLoader] : Object.values(loaders)).map((load) => load()),
  );
  return commands.sort((a, b) => a.order - b.order);
}

/** Commander's message quotes the argument, and can end with a suggestion on a second line. */
function printParseError(message: string): void {
  const lines = message.trimEnd().split(/\n(?=\(Did you mean [\w\s,-]+\?\)$)/);
  printToStderr(`${lines.map(escapeControlCharacters).join('\n')}\n`);
}

async function createProgram(): Promise<Command> {
  const program = new Command('midplane')
    .description("Finds a scan's symmetry plane and straightens the scan. For research use only.")
    .configureOutput({ writeOut: print, writeErr: printToStderr, outputError: printParseError })
    .version(getInstalledVersion())
    .option('--threads <count>', 'threads to use (default: all cores)', createIntegerParser(1, 256))
    .configureHelp({ showGlobalOptions: true })
    .showHelpAfterError('Add --help to see how to use it.')
    .exitOverride();
  program.hook('preAction', (_, command) => {
    checkOptionValues(command);
    const { threads } = program.opts<{ threads?: number }>();
    const ioThreadCount = Math.max(MIN_IO_THREADS, threads ?? getDefaultThreadCount(Infinity));
    process.env.UV_THREADPOOL_SIZE ??= String(ioThreadCount);
    useThreads(threads);
    if (!COMMANDS_WITHOUT_KERNELS.includes(program.args[0])) startThreads();
  });
  for (const command of await loadCommands(process.argv.slice(2))) command.register(program);
  return program;
}

function reportError(error: unknown): number {
  clearProgress();
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : 2;
  if (/^(Array buffer|Failed to) alloca/.test(getErrorMessage(error)))
    return reportError(createOutOfMemoryError());
  warn(getErrorDiagnostic(error), 'error');
  if (process.env.MIDPLANE_DEBUG) printToStderr(`${inspect(error)}\n`);
  return error instanceof UsageError ? 2 : 1;
}

export function runProgram(): void {
  restartIfAddressLimited();
  handleOutputErrors();
  // Node's own report would print the message unescaped.
  process.on('uncaughtException', (error) => process.exit(reportError(error)));
  // An explicit exit skips the disposal of the heap, which the operating system frees faster.
  process.once('beforeExit', () => process.exit());
  createProgram()
    // Without explicit arguments, commander misparses them under ELECTRON_RUN_AS_NODE.
    .then((program) => program.parseAsync(process.argv))
    .catch((error: unknown) => (process.exitCode = reportError(error)));
}
