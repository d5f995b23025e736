// Lists the scans in one source of a batch, in the form that its records store.
import path from 'node:path';
import { createDiagnostic, withFile, type Diagnostic } from '@shared/diagnostics/diagnostic';
import { InputError, getErrorDiagnostic } from '@shared/errors';
import { ignoreProgress } from '@shared/progress';
import {
  normalizePatientIdentifiers,
  type PatientIdentifiers,
} from '@shared/scans/patient-identity';
import type { SeriesSummary } from '@shared/scans/series';
import { getJoinedScans, getSeriesFiles, indexDicom, type DicomIndex } from '../dicom/dicom-index';
import { findDicomFiles } from '../dicom/files/find-files';
import type { DicomSeries, JoinedSeries } from '../dicom/group-series';
import { createSubsetFactory, type DicomSubset } from '../dicom/subset';
import { isOwnFindingsSeries } from '../dicom/group-series';
import { summariseSeries } from '../dicom/summary';
import type { ScanSource } from '../discovery/find-sources';
import { isScanFileName } from '../discovery/unsupported-files';
import { expandFilePair } from '../scans/file-names';
import { findInheritedSidecars } from '../sidecars/inheritance';
import { listSidecarCandidates } from '../sidecars/find-sidecars';
import { isBatchOutput, isWithinDirectory, toRelativePath } from './layout';
import type { Cohort, FoundScan } from './records';
import { computeShortDigest, computeFileStamp } from './stamps';

/** What the listing knows of a DICOM series beyond its record. It names the patient, so it is never stored. */
export interface DicomListing {
  readonly patient: PatientIdentifiers;
  readonly studyUid?: string;
  readonly description?: string;
  /** The files of its study at its location. The series of that study share this object. */
  readonly subset: DicomSubset;
}

export interface SourceListing {
  readonly scans: readonly FoundScan[];
  /** The number of DICOM series that are not volumes, such as localisers. */
  readonly skipped: number;
}

export const computeScanId = (input: string, seriesUid = ''): string =>
  computeShortDigest([input, seriesUid]);

/** One entry that stands for a whole source. */
function createSourceEntry(
  { root }: Cohort,
  source: ScanSource,
  fields: Partial<FoundScan>,
): FoundScan {
  const input = toRelativePath(root, source.path);
  return { id: computeScanId(input), source: input, input, stamp: '', ...fields };
}

export function listFileScan(cohort: Cohort, source: ScanSource): FoundScan {
  const { json, bvec, bval, table } = cohort.bids
    ? findInheritedSidecars(cohort.root, source.path)
    : listSidecarCandidates(source.path);
  const sidecars = [...json, ...bvec, ...bval, ...table];
  const stamp = computeFileStamp([...expandFilePair(source.path), ...sidecars]);
  return createSourceEntry(cohort, source, { stamp });
}

const isInBatchOutput = (root: string, directory: string): boolean =>
  directory !== root &&
  isWithinDirectory(root, directory) &&
  (isBatchOutput(directory) || isInBatchOutput(root, path.dirname(directory)));

/** Only DICOM is read from a zip archive. One failed entry stands for all other scans in it. */
async function listUnreadZipScans(cohort: Cohort, source: ScanSource): Promise<FoundScan[]> {
  const names = (await findDicomFiles(source.path)).files
    .map(({ name }) => path.basename(name))
    .filter((name) => !name.startsWith('.') && !/\.img$/i.test(name) && isScanFileName(name));
  if (names.length === 0) return [];
  const parameters = { file: source.path, firstName: names[0], fileCount: names.length };
  const error = createDiagnostic('discovery.scan-files-in-zip', parameters);
  return [createSourceEntry(cohort, source, { error })];
}

/** Stored study ids derive from `visit`, so these digests must not change. */
function computeDigests({ study, studyUid }: SeriesSummary): Pick<FoundScan, 'patient' | 'visit'> {
  const name = study.patientName?.toLowerCase().replace(/[^\p{L}\p{N}]+/gu, '');
  const patient = computeShortDigest([study.patientId?.trim(), name, study.birthDate]);
  return { patient, visit: studyUid && computeShortDigest([studyUid, patient]) };
}

interface SummarisedSeries {
  readonly series: DicomSeries | JoinedSeries;
  readonly summary: SeriesSummary;
}

/** The subset for each series: all series of its study and patient at its location. */
function createStudySubsets(
  dicomIndex: DicomIndex,
  entries: readonly SummarisedSeries[],
): Map<SummarisedSeries, DicomSubset> {
  const unreadableFiles = dicomIndex.failures.flatMap(({ file }) => file ?? []);
  const createSubset = createSubsetFactory(dicomIndex);
  const studies = Map.groupBy(entries, ({ summary }) =>
    JSON.stringify([summary.location, computeDigests(summary)]),
  );
  return new Map(
    studies.values().flatMap((study) => {
      const subset = createSubset(
        study.flatMap(({ series }) => ('parts' in series ? series.parts : [series])),
        unreadableFiles.filter((file) => file.startsWith(study[0].summary.location)),
      );
      return study.map((entry) => [entry, subset] as const);
    }),
  );
}

async function listDicomScans(
  cohort: Cohort,
  source: ScanSource,
  isGroupedByStudy: boolean,
): Promise<SourceListing> {
  const dicomIndex = await indexDicom(source.path, ignoreProgress);
  const { failures, archive } = dicomIndex;
  const isInSource = (directory: string): boolean =>
    source.kind === 'tree' ? !isInBatchOutput(cohort.root, directory) : directory === source.path;
  const entries: SummarisedSeries[] = [];
  for (const series of isGroupedByStudy ? getJoinedScans(dicomIndex) : dicomIndex.series) {
    const summary = await summariseSeries(series, archive ? source.path : undefined);
    if (isInSource(summary.location)) entries.push({ series, summary });
  }
  const scans = archive ? await listUnreadZipScans(cohort, source) : [];
  let skipped = 0;
  for (const [{ series, summary }, subset] of createStudySubsets(dicomIndex, entries)) {
    const { location, shape, frames, spacingMm, companion, study, studyUid } = summary;
    // Localisers and screenshots come with most studies, and a dose has no plane of its own.
    if (series.incidental || isOwnFindingsSeries(series) || (companion && !isGroupedByStudy)) {
      skipped++;
      continue;
    }
    const input = toRelativePath(cohort.root, location);
    scans.push({
      id: computeScanId(input, series.uid),
      source: toRelativePath(cohort.root, source.path),
      input,
      series: { id: series.id, uid: series.uid },
      stamp: computeFileStamp(archive ? [source.path] : getSeriesFiles(series)),
      ...computeDigests(summary),
      companion,
      size: spacingMm && { shape, frames, spacingMm, bytesPerVoxel: 4 },
      listing: {
        patient: normalizePatientIdentifiers(study),
        studyUid,
        description: summary.description,
        subset,
      },
    });
  }
  if (scans.length + skipped > 0) return { scans, skipped };
  const failure = failures.find(({ file = '' }) => archive || isInSource(path.dirname(file)));
  if (failure) throw failure;
  const { unreadableFile: file } = source;
  if (file) throw new InputError(createDiagnostic('discovery.unreadable-dicom', { file }));
  return { scans, skipped: 1 };
}

/**
 * An unreadable source is listed as one scan with an `error`. With `isGroupedByStudy`, DICOM
 * segmentations and doses are listed, and the adjacent series of one CT are joined.
 */
export async function listSourceScans(
  cohort: Cohort,
  source: ScanSource,
  isGroupedByStudy = false,
): Promise<SourceListing> {
  const listFailure = (error: Diagnostic): SourceListing => ({
    scans: [createSourceEntry(cohort, source, { error })],
    skipped: 0,
  });
  if (source.error) return listFailure(source.error);
  if (source.kind === 'file') return { scans: [listFileScan(cohort, source)], skipped: 0 };
  return listDicomScans(cohort, source, isGroupedByStudy).catch((error: unknown) =>
    listFailure(withFile(getErrorDiagnostic(error), source.path)),
  );
}
