// The one implementation that decides which scans form a study, and so share a plane.
import { createDiagnostic, type Diagnostic } from '@shared/diagnostics/diagnostic';
import type { Grouping } from '@shared/results/cohort';
import { getScanDirectory, type GroupingInput } from './grouping-input';
import { linkDerivedFiles, type ParentLink } from './link-derived-files';
import { partitionByAttributes } from './partition';
import { findPatientConflict } from './patient-check';
import { groupBySharedKeys } from './shared-keys';
import { mergeIntoVisits } from './visit-policy';

/**
 * - `scan`: each scan alone.
 * - `study`: a DICOM study, a BIDS session, or a scan file, each with its derived files.
 * - `folder`: also merges those of one directory, unless they are of several patients.
 * - `visit`: also merges those whose headers and names allow one patient and one visit.
 */
export type GroupingPolicy = Grouping | 'visit';

/** Identifies a study between runs, also when it gains or loses scans. */
export interface GroupingKey {
  readonly kind: 'scan' | 'files' | 'dicom' | 'session' | 'folder';
  readonly value: string;
}

export interface GroupedScan<Input> extends ParentLink<Input> {
  readonly scan: Input;
}

export interface StudyGroup<Input> {
  readonly key: GroupingKey;
  readonly scans: readonly GroupedScan<Input>[];
  readonly warnings: readonly Diagnostic[];
}

/** The text of a key. Batch records store its digest, so this format must not change. */
export const formatGroupingKey = ({ kind, value }: GroupingKey): string => `${kind} ${value}`;

/** Anonymisers give one study UID to many patients, so each UID is partitioned by patient. */
function getDicomStudyKeys<Input extends GroupingInput>(
  scans: readonly Input[],
  policy: GroupingPolicy,
): Map<Input, string> {
  const seriesByUid = Map.groupBy(
    scans.filter(({ dicom }) => dicom?.studyUid),
    ({ dicom }) => dicom?.studyUid,
  );
  const getDate = ({ dicom }: Input): string | undefined =>
    policy === 'visit' ? dicom?.studyDate : undefined;
  const studies = [...seriesByUid.values()].flatMap((series) =>
    partitionByAttributes(series, {
      getAttributes: (scan) => ({ ...scan.patient, studyDate: getDate(scan) }),
    }),
  );
  return new Map(
    studies.flatMap((series) => {
      const [first] = series;
      const key = first.dicom?.studyKey ?? first.id;
      return series.map((scan) => [scan, key]);
    }),
  );
}

function groupByStudy<Input extends GroupingInput>(
  scans: readonly Input[],
  policy: GroupingPolicy,
): StudyGroup<Input>[] {
  const dicomKeys = getDicomStudyKeys(scans, policy);
  const links = linkDerivedFiles(scans, (scan) => dicomKeys.get(scan) ?? scan);
  function getKey(scan: Input): GroupingKey {
    const parent = links.get(scan)?.parent;
    if (parent) return getKey(parent);
    const dicomKey = dicomKeys.get(scan);
    if (dicomKey) return { kind: 'dicom', value: dicomKey };
    if (scan.dicom || scan.isUnreadable) return { kind: 'scan', value: scan.id };
    return { kind: 'files', value: scan.bidsSession ?? scan.path };
  }
  const scansByKey = Map.groupBy(scans, (scan) => formatGroupingKey(getKey(scan)));
  return Array.from(scansByKey.values(), (members) => ({
    key: getKey(members[0]),
    scans: members.map((scan) => ({ scan, ...links.get(scan) })),
    warnings: [],
  }));
}

/** With one plane for all merged scans, the choice between them as parents no longer matters. */
function mergeGroups<Input>(
  groups: readonly StudyGroup<Input>[],
  key: GroupingKey,
): StudyGroup<Input> {
  const scans = groups.flatMap((group) => group.scans);
  return { key, scans: scans.map(({ scan, parent }) => ({ scan, parent })), warnings: [] };
}

function getDirectoryKeys({ scans }: StudyGroup<GroupingInput>): GroupingKey[] {
  return scans
    .filter(({ scan, parent }) => !scan.isUnreadable && !parent)
    .map(({ scan }) =>
      scan.bidsSession
        ? { kind: 'session', value: scan.bidsSession }
        : { kind: 'folder', value: getScanDirectory(scan) },
    );
}

function chooseMergedKey(groups: readonly StudyGroup<GroupingInput>[]): GroupingKey {
  const keys = groups
    .flatMap((group) => [group.key, ...getDirectoryKeys(group)])
    .sort((a, b) => (a.value < b.value ? -1 : 1));
  const [preferred] = ['session', 'dicom', 'folder'].flatMap((kind) =>
    keys.filter((key) => key.kind === kind),
  );
  return preferred ?? keys[0];
}

/** The deepest directory that contains all of `scans`. */
export function getCommonDirectory(scans: readonly GroupedScan<GroupingInput>[]): string {
  const [first, ...others] = scans.map(({ scan }) => getScanDirectory(scan).split('/'));
  const depth = first.findIndex((name, index) => others.some((other) => other[index] !== name));
  return (depth < 0 ? first : first.slice(0, depth)).join('/') || '.';
}

function mergeByDirectory<Input extends GroupingInput>(
  studies: readonly StudyGroup<Input>[],
): StudyGroup<Input>[] {
  const directories = groupBySharedKeys(studies, (study) =>
    getDirectoryKeys(study).map(formatGroupingKey),
  );
  return directories.flatMap((groups) => {
    const merged = mergeGroups(groups, chooseMergedKey(groups));
    if (!findPatientConflict(merged.scans.map(({ scan }) => scan.patient))) return merged;
    const file = getCommonDirectory(merged.scans);
    const warnings = [createDiagnostic('discovery.directory-has-several-patients', { file })];
    return groups.map((group) => ({ ...group, warnings }));
  });
}

export function groupScansIntoStudies<Input extends GroupingInput>(
  scans: readonly Input[],
  policy: GroupingPolicy,
): StudyGroup<Input>[] {
  if (policy === 'scan') {
    return scans.map((scan) => ({
      key: { kind: 'scan', value: scan.id },
      scans: [{ scan }],
      warnings: [],
    }));
  }
  const studies = groupByStudy(scans, policy);
  if (policy === 'study') return studies;
  if (policy === 'folder') return mergeByDirectory(studies);
  const getPrimaryScan = (study: StudyGroup<Input>): Input =>
    (study.scans.find(({ parent }) => !parent) ?? study.scans[0]).scan;
  return mergeIntoVisits(studies, getPrimaryScan).map((visit) => mergeGroups(visit, visit[0].key));
}
