import { addScansCall, listScansCall, getThumbnailCall, type SeriesEntry } from '@shared/api/scans';
import { getErrorDiagnostic } from '@shared/errors';
import type { SeriesSummary } from '@shared/scans/series';
import { discoverScans } from '../../workflows/discovery/discover-scans';
import { groupScansIntoVisits } from '../../workflows/discovery/group-visits';
import type { ScanDescriptor } from '../../workflows/discovery/scan-descriptor';
import { rankReferenceCandidates } from '../../workflows/discovery/select-reference';
import { defineRoute, type JobContext } from '../route';
import { describeSeriesEntry, resolveSeriesEntries } from '../series-entries';
import { createThumbnail } from '../thumbnail';

/** Reads only a scan with an empty header, for which `read` fails at once. */
async function findKnownError(descriptor: ScanDescriptor): Promise<unknown> {
  if (Object.keys(descriptor.header).length > 0) return undefined;
  return descriptor.read().then(
    () => undefined,
    (error: unknown) => error,
  );
}

/** The study to which scans are added, represented by its reference. */
interface OpenStudy {
  readonly reference: ScanDescriptor;
  readonly visit: string;
}

async function listEntries(
  job: JobContext,
  source: string,
  openStudy?: OpenStudy,
): Promise<SeriesEntry[]> {
  const inputs = job.getSourcePaths(source);
  const pickedUid = job.getSeries(source);
  const { scans } = await discoverScans(inputs, { progress: job.progress });
  const errors = await Promise.all(scans.map(findKnownError));
  if (errors.every(Boolean)) throw errors[0];
  const openScans = openStudy ? [openStudy.reference] : [];
  const visits = await groupScansIntoVisits(
    [...openScans, ...scans],
    [...openScans.map(({ input }) => input), ...inputs],
  );
  const getId = (scan: ScanDescriptor): string => describeSeriesEntry(job, scan, inputs[0]).id;
  const groupingByScan = new Map(
    visits.flatMap((visitScans) => {
      const isOpen = visitScans.some(({ descriptor }) => descriptor === openStudy?.reference);
      const visit = openStudy && isOpen ? openStudy.visit : getId(visitScans[0].descriptor);
      return visitScans.map(({ descriptor, parent }) => [
        descriptor,
        { visit, parentId: parent && getId(parent) },
      ]);
    }),
  );
  const entries = rankReferenceCandidates(scans).map((scan, rank): SeriesEntry => {
    const index = scans.indexOf(scan);
    return {
      ...describeSeriesEntry(job, scan, inputs[0]),
      ...groupingByScan.get(scan)!,
      rank,
      index,
      picked: pickedUid !== undefined && scan.header.uid === pickedUid,
      problem: errors[index] ? getErrorDiagnostic(errors[index]) : undefined,
    };
  });
  const getPriority = ({ picked, problem }: SeriesEntry): number =>
    Number(picked) - Number(problem !== undefined);
  return entries.sort((a, b) => getPriority(b) - getPriority(a));
}

/** Decodes one slice of each series in the directory, in one pass. Undefined unless `id` is DICOM. */
async function readDicomThumbnail(
  job: JobContext,
  id: string,
): Promise<SeriesSummary['thumbnail']> {
  const location = job.getSourcePath(id);
  const uid = job.getSeries(id);
  if (uid === undefined) return undefined;
  const { listSeries } = await import('../../io/dicom/list-series');
  const summaries = await job.memoise(job.grantRead(location).id, 'thumbnails', () =>
    listSeries(location, { thumbnails: true, progress: job.progress }),
  );
  return summaries.find((series) => series.uid === uid)?.thumbnail;
}

export const routes = [
  defineRoute(listScansCall, ({ source }, job) => listEntries(job, source)),

  defineRoute(addScansCall, async ({ source, to, visit }, job) => {
    const [reference] = (await resolveSeriesEntries(job, [to])).scans;
    return listEntries(job, source, { reference, visit });
  }),

  defineRoute(getThumbnailCall, async ({ scan }, job) => {
    const thumbnail = await readDicomThumbnail(job, scan);
    if (thumbnail) return { ...thumbnail, pixels: Uint8Array.from(thumbnail.pixels) };
    const { volume, kind } = await job.loadScan(scan).finally(() => job.evict(scan));
    return createThumbnail(volume, kind === 'labels');
  }),
];
