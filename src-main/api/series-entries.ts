// Converts between scan descriptors and the entries of the window's series list.
import path from 'node:path';
import type { SeriesEntry } from '@shared/api/scans';
import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import { InputError } from '@shared/errors';
import { getFormatName } from '@shared/scans/scan-formats';
import { statIfExists } from '../io/output/file-identity';
import { getFormatFromName } from '../io/scans/file-names';
import { describeUnreadableScan, discoverScans } from '../workflows/discovery/discover-scans';
import { hasPatientIdentifier } from '../workflows/discovery/patient-check';
import type { DiscoveredStudy, ScanDescriptor } from '../workflows/discovery/scan-descriptor';
import type { JobContext } from './route';

type EntryDescription = Pick<
  SeriesEntry,
  'id' | 'label' | 'series' | 'detail' | 'study' | 'unnamed'
>;

const formatSize = ({ header: { size } }: ScanDescriptor): string | undefined =>
  size && [...size.shape, ...(size.frames > 1 ? [size.frames] : [])].join('×');

const joinDetails = (...parts: (string | undefined)[]): string => parts.filter(Boolean).join(' · ');

/** `openedPath` is the file or directory that the user opened. */
export function describeSeriesEntry(
  job: JobContext,
  descriptor: ScanDescriptor,
  openedPath: string,
): EntryDescription {
  const { input, series, header } = descriptor;
  const unnamed = !hasPatientIdentifier(descriptor);
  if (series === undefined) {
    const { id, name } = job.grantRead(input);
    const format = getFormatFromName(input);
    const directory = path.relative(openedPath, path.dirname(input));
    const detail = joinDetails(format && getFormatName(format), formatSize(descriptor));
    return { id, label: name, detail, study: directory.startsWith('..') ? '' : directory, unnamed };
  }
  const { patientName, studyDate, studyDescription } = header.study ?? {};
  // Indexing the directory of the series is faster than indexing the whole tree.
  const seriesPath = (statIfExists(input)?.isDirectory() && header.location) || input;
  return {
    id: job.grantRead(seriesPath, header.uid).id,
    label: header.description ?? `Series ${series}`,
    series,
    detail: joinDetails(header.modality, formatSize(descriptor), header.orientation),
    study: joinDetails(patientName, studyDate, studyDescription),
    unnamed,
  };
}

/** The descriptors of the entries with `ids`, in that order. Each directory is indexed once. */
export async function resolveSeriesEntries(
  job: JobContext,
  ids: readonly string[],
): Promise<DiscoveredStudy> {
  const scansByInput = new Map<string, readonly ScanDescriptor[]>();
  const scans: ScanDescriptor[] = [];
  for (const id of ids) {
    const input = job.getSourcePath(id);
    const uid = job.getSeries(id);
    job.progress('Listing the series', 0);
    const inputScans = scansByInput.get(input) ?? (await discoverScans([input])).scans;
    scansByInput.set(input, inputScans);
    const removed = createDiagnostic('discovery.series-removed', { file: input });
    scans.push(
      inputScans.find(({ header }) => uid === undefined || header.uid === uid) ??
        describeUnreadableScan(input, new InputError(removed)),
    );
  }
  return { scans, warnings: [] };
}
