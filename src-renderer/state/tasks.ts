import type { Diagnostic } from '@shared/diagnostics/diagnostic';
import { CancelledError, getErrorDiagnostic } from '@shared/errors';
import type { Progress } from '@shared/progress';
import { onScopeDispose, shallowReactive } from 'vue';
import type { RequestOptions } from '../api/client';
import { throttleTextUpdates } from './coalesce-calls';
import { formatForWindow, redactText } from './settings';
import { showError } from './notices';

/** A cancellable asynchronous job. While it runs, the status bar shows its progress. */
export interface Task {
  readonly busy: boolean;
  readonly step: string;
  readonly fraction: number;
  /** Why the last run failed. */
  readonly diagnostic: Diagnostic | undefined;
  /** The text of `diagnostic`. It follows "Hide patient details". */
  readonly error: string | undefined;
  /**
   * Cancels the previous run. Resolves to undefined if this run fails, is cancelled or is
   * superseded, so a stale result is never used. Pass `options` to `request`.
   */
  run<T>(step: string, work: (options: RequestOptions) => Promise<T>): Promise<T | undefined>;
  cancel(): void;
}

export const runningTasks = shallowReactive(new Set<Task>());

/** Keeps only a file's base name, because in a browser its path is that of a temporary copy. */
function withBaseName(diagnostic: Diagnostic): Diagnostic {
  const { parameters, ...rest } = diagnostic;
  const file = parameters.file?.split(/[\\/]/).findLast(Boolean);
  return { ...rest, parameters: { ...parameters, file } };
}

export function notifyTaskError({ diagnostic }: Task): void {
  if (diagnostic) showError(diagnostic);
}

/** The task is cancelled when the component or scope that made it ends. */
export function useTask(): Task {
  let running: AbortController | undefined;

  function finish(): void {
    running = undefined;
    task.busy = false;
    runningTasks.delete(task);
  }

  const task = shallowReactive({
    busy: false,
    step: '',
    fraction: 0,
    diagnostic: undefined as Diagnostic | undefined,
    get error(): string | undefined {
      return task.diagnostic && formatForWindow(task.diagnostic);
    },
    async run<T>(step: string, work: (options: RequestOptions) => Promise<T>) {
      task.cancel();
      const controller = (running = new AbortController());
      const { signal } = controller;
      Object.assign(task, { busy: true, step, fraction: 0 });
      runningTasks.add(task);
      const showProgress = throttleTextUpdates(([detail, fraction]: Parameters<Progress>) => {
        // A step from the main process can contain the name of a file or a series.
        if (running === controller)
          Object.assign(task, { step: redactText(detail, step), fraction });
      });
      const onProgress: Progress = (...progress) => showProgress(progress);
      try {
        const result = await work({ signal, onProgress });
        return signal.aborted ? undefined : result;
      } catch (error) {
        if (!signal.aborted && !(error instanceof CancelledError))
          task.diagnostic = withBaseName(getErrorDiagnostic(error));
        return undefined;
      } finally {
        if (!signal.aborted) finish();
      }
    },
    cancel(): void {
      running?.abort();
      task.diagnostic = undefined;
      finish();
    },
  });
  onScopeDispose(task.cancel, true);
  return task;
}
