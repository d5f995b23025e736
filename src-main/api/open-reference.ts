import path from 'node:path';
import type { OpenedReference } from '@shared/api/scans';
import { getErrorDiagnostic } from '@shared/errors';
import { getScanStem } from '../io/scans/file-names';
import { isDerivedScan } from '../workflows/discovery/scan-descriptor';
import { selectReference } from '../workflows/discovery/select-reference';
import type { JobContext } from './route';

type OpenResult = Awaited<ReturnType<JobContext['openScan']>>;

/** Opens the first reference that `selectReference` yields. `ids` are already in order of rank. */
export async function openBestReference(
  job: JobContext,
  ids: readonly string[],
): Promise<Omit<OpenedReference, 'reference'> & { readonly opened: OpenResult }> {
  let lastOpened: OpenResult;
  const candidates = ids.map((id) => ({
    id,
    input: job.getSourcePath(id),
    stem: getScanStem(path.basename(job.getSourcePath(id))),
    header: {},
    async read() {
      lastOpened = await job.openScan(id);
      return lastOpened.loadScan;
    },
  }));
  const unreadable: OpenedReference['unreadable'][number][] = [];
  for await (const candidate of selectReference(candidates)) {
    const { id } = candidate.descriptor;
    if ('scan' in candidate) {
      const isDerived = isDerivedScan(candidate.descriptor, candidate.scan);
      return { referenceId: id, opened: lastOpened!, isDerived, unreadable };
    }
    unreadable.push({ id, problem: getErrorDiagnostic(candidate.error) });
  }
  throw new Error('selectReference ended without a scan or an error');
}
