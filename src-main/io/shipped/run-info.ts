import type { RunInfo } from '@shared/results/run-info';
import { getInstalledVersion } from './installation';

/** These cannot change a result. Omitting them keeps a repeated run's report byte-identical. */
const EXECUTION_OPTIONS = ['force', 'json', 'memoryGb', 'progress', 'threads'];

export const getProgramInfo = (): RunInfo['program'] => ({
  name: 'midplane',
  version: getInstalledVersion(),
});

export function createRunInfo(options: object): RunInfo {
  const entries = Object.entries(options)
    .filter(([name, value]) => value !== undefined && !EXECUTION_OPTIONS.includes(name))
    .sort(([a], [b]) => (a < b ? -1 : 1));
  return {
    program: getProgramInfo(),
    options: Object.fromEntries(entries),
  };
}
