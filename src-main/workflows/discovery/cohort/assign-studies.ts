import { deduplicateDiagnostics, type Diagnostic } from '@shared/diagnostics/diagnostic';
import { formatRowName } from '@shared/results/cohort';
import type { CohortScan } from '../../../io/cohort/records';
import { computeShortDigest } from '../../../io/cohort/stamps';
import type { Batch } from '../../batch/manifest/settings';
import {
  formatGroupingKey,
  getCommonDirectory,
  groupScansIntoStudies,
  type StudyGroup,
} from '../group-studies';
import type { DescribedFile } from './describe-files';

function describeListedScan({
  id,
  input,
  source,
  visit,
  size,
  listing,
}: CohortScan): DescribedFile {
  if (!listing) return { id, path: input, patient: {}, isUnreadable: true };
  return {
    id,
    path: input,
    patient: listing.patient,
    dicom: { source, studyUid: listing.studyUid, studyKey: visit },
    geometry: size && { shape: size.shape },
  };
}

function identifyStudy(
  { key, scans }: StudyGroup<DescribedFile>,
  { input, series }: CohortScan,
): CohortScan['study'] {
  const id = computeShortDigest(formatGroupingKey(key));
  if (key.kind === 'scan') return { id, name: formatRowName({ input, series: series?.id }) };
  // One directory may contain several DICOM studies.
  if (key.kind === 'dicom') return { id, name: `${getCommonDirectory(scans)} (${id.slice(0, 6)})` };
  return { id, name: key.value };
}

/**
 * Sets the study of each of `scans`. `files` are all scan files of the batch, including those of
 * other shards. A study with only DICOM segmentations and doses is omitted.
 */
export function assignStudies(
  { settings: { group = 'scan' } }: Batch,
  scans: readonly CohortScan[],
  files: readonly DescribedFile[] = [],
): { scans: CohortScan[]; warnings: Diagnostic[] } {
  const scansById = new Map(scans.map((scan) => [scan.id, scan]));
  const fileIds = new Set(files.map(({ id }) => id));
  const inputs = [...files, ...scans.filter(({ id }) => !fileIds.has(id)).map(describeListedScan)];
  const studies = groupScansIntoStudies(inputs, group)
    .map((study) => ({
      warnings: study.warnings,
      scans: study.scans.flatMap(({ scan: { id, metadata }, reviewReason }) => {
        const scan = scansById.get(id);
        return scan
          ? [{ ...scan, facts: metadata, doubt: reviewReason ? [reviewReason] : undefined }]
          : [];
      }),
      group: study,
    }))
    .filter((study) => study.scans.some(({ companion }) => !companion));
  return {
    scans: studies.flatMap(({ group: studyGroup, scans: members }) => {
      const study = identifyStudy(studyGroup, members[0]);
      return members.map((scan) => ({ ...scan, study }));
    }),
    warnings: deduplicateDiagnostics(studies.flatMap(({ warnings }) => warnings)),
  };
}
