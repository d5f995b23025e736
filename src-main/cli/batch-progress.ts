import { withFile } from '@shared/diagnostics/diagnostic';
import { formatRowName, type CohortRow } from '@shared/results/cohort';
import { printToStderr, reportVerdict, showProgress, warn } from './terminal';

/** A log file keeps every line, so it gets fewer updates than a terminal. */
const LOG_INTERVAL_MS = 30_000;

function formatDuration(seconds: number): string {
  const minutes = Math.round(seconds / 60);
  if (seconds < 90) return `${Math.ceil(seconds)} s`;
  return minutes < 60 ? `${minutes} min` : `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
}

function reportRow(row: CohortRow): void {
  if (row.verdict === 'review') reportVerdict(formatRowName(row), row);
  if (row.error) warn(withFile(row.error, formatRowName(row)), 'error');
}

/** Returns a listener that prints each scan's problems, and the progress, on standard error. */
export function createBatchProgressPrinter(): (
  doneCount: number,
  totalCount: number,
  row?: CohortRow,
) => void {
  let startTimeMs = 0;
  let lastLogTimeMs = 0;
  return (doneCount, totalCount, row) => {
    const nowMs = performance.now();
    if (row) reportRow(row);
    else startTimeMs = nowMs;
    if (totalCount === 0) return;
    const isRunning = doneCount > 0 && doneCount < totalCount;
    const remainingSeconds =
      (((nowMs - startTimeMs) / 1000) * (totalCount - doneCount)) / doneCount;
    const estimate = isRunning ? `, about ${formatDuration(remainingSeconds)} left` : '';
    const line = `${doneCount} of ${totalCount} scans${estimate}`;
    if (process.stderr.isTTY) return showProgress(line, doneCount / totalCount);
    const isThrottled = isRunning && doneCount > 1 && nowMs - lastLogTimeMs < LOG_INTERVAL_MS;
    if (doneCount === 0 || isThrottled) return;
    lastLogTimeMs = nowMs;
    printToStderr(`${line}\n`);
  };
}
