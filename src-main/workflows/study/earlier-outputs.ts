import path from 'node:path';
import { STUDY_REPORT_NAME } from '@shared/results/study-report';
import { isContainedPath } from '../../io/cohort/layout';
import { tryReadReportFile } from '../../io/results/report-file';

/** The paths of the scans and findings that the study report in `directory` lists. Empty if there is none. */
export function listEarlierOutputs(directory: string): string[] {
  const { scans = [], findings } = tryReadReportFile(path.join(directory, STUDY_REPORT_NAME)) ?? {};
  return scans
    .flatMap(({ output, views }) => (views ? Object.values(views) : (output ?? [])))
    .concat(findings?.series ?? [])
    .filter((name) => isContainedPath(name) && path.basename(path.resolve('/', name)) !== '')
    .map((name) => path.join(directory, name));
}
