// Links each label map and phase image among many patients' files to its parent scan.
import path from 'node:path';
import { createDiagnostic, type Diagnostic } from '@shared/diagnostics/diagnostic';
import { getMagnitudeStem, isNamedAfter, parseScanName } from '../../io/discovery/scan-names';
import { getScanStem } from '../../io/scans/file-names';
import { classifyGridRelation } from './grid-relation';
import type { GroupingInput } from './grouping-input';
import { findParentScan, type ParentEvidence, type ParentSearchOptions } from './parent-scan';
import { getDicomSourceName, indexDicomSources, indexFileScopes } from './search-scopes';

export interface ParentLink<Input> {
  readonly parent?: Input;
  /** Why the parent may be the wrong one, or could not be chosen. */
  readonly reviewReason?: Diagnostic;
}

interface Candidate<Input> extends ParentEvidence {
  readonly path: string;
  readonly scan: Input;
}

const createCandidate = <Input extends GroupingInput>(
  scan: Input,
  name = path.posix.basename(scan.path),
): Candidate<Input> => ({
  scan,
  path: scan.path,
  name: parseScanName(name),
  geometry: scan.geometry,
});

/** Undefined if no candidate matches, so that the next scope is searched. */
function linkToFile<Input extends GroupingInput>(
  labelMap: ParentEvidence,
  candidates: readonly Candidate<Input>[],
  options?: ParentSearchOptions,
): ParentLink<Input> | undefined {
  const { parent, alternatives } = findParentScan(labelMap, candidates, options);
  if (!parent) {
    const reviewReason = createDiagnostic('labels.parent-undetermined');
    return alternatives.length > 0 ? { reviewReason } : undefined;
  }
  if (alternatives.length === 0) return { parent: parent.scan };
  const paths = { parent: parent.path, alternative: alternatives[0].path };
  return { parent: parent.scan, reviewReason: createDiagnostic('labels.parent-ambiguous', paths) };
}

/** Several series may match, provided that they are of one study. */
function linkToDicomStudy<Input extends GroupingInput>(
  labelMap: ParentEvidence,
  candidates: readonly Candidate<Input>[],
  getStudy: (scan: Input) => unknown,
): ParentLink<Input> | undefined {
  const { parent, alternatives } = findParentScan(labelMap, candidates, { isSinglePatient: true });
  if (!parent) return undefined;
  const sameShape = candidates.filter(
    ({ geometry }) => classifyGridRelation(labelMap.geometry, geometry) !== 'unrelated',
  );
  const otherMatches = isNamedAfter(labelMap.name, parent.name) ? alternatives : sameShape;
  return otherMatches.every(({ scan }) => getStudy(scan) === getStudy(parent.scan))
    ? { parent: parent.scan }
    : { reviewReason: createDiagnostic('labels.parent-undetermined') };
}

function linkPhaseImages<Input extends GroupingInput>(
  files: readonly Input[],
): Map<Input, ParentLink<Input>> {
  const filesByStem = new Map(files.map((file) => [getScanStem(file.path), file]));
  const links = new Map<Input, ParentLink<Input>>();
  for (const file of files) {
    const stem = getScanStem(file.path);
    const parent = filesByStem.get(getMagnitudeStem(stem));
    if (parent && getMagnitudeStem(stem) !== stem) links.set(file, { parent });
  }
  return links;
}

/** `getDicomStudy` returns the same value for the series of one study. */
export function linkDerivedFiles<Input extends GroupingInput>(
  scans: readonly Input[],
  getDicomStudy: (scan: Input) => unknown,
): Map<Input, ParentLink<Input>> {
  const files = scans.filter((scan) => !scan.dicom && !scan.isUnreadable && !scan.bidsSession);
  const links = linkPhaseImages(files);
  const unlinked = files.filter((file) => !links.has(file));
  const findFileScopes = indexFileScopes(
    unlinked.filter(({ isLabelMap }) => !isLabelMap).map((file) => createCandidate(file)),
  );
  const seriesBySource = Map.groupBy(
    scans.filter(({ dicom }) => dicom),
    ({ dicom }) => dicom?.source ?? '',
  );
  const findDicomSources = indexDicomSources([...seriesBySource.keys()]);

  function linkLabelMap(file: Input): ParentLink<Input> {
    const labelMap = createCandidate(file);
    const scopes = findFileScopes(file.path);
    const isOnSameGrid = ({ geometry }: ParentEvidence): boolean =>
      classifyGridRelation(file.geometry, geometry) === 'identical';
    const listSeries = (source: string): Candidate<Input>[] => {
      const name = source === path.posix.dirname(file.path) ? '' : getDicomSourceName(source);
      return (seriesBySource.get(source) ?? []).map((series) => createCandidate(series, name));
    };
    const link =
      linkToFile(labelMap, scopes.sameDirectory) ??
      linkToFile(labelMap, scopes.pairedDirectories, { isStrict: true }) ??
      linkToDicomStudy(labelMap, findDicomSources(file.path).flatMap(listSeries), getDicomStudy);
    if (link) return link;
    if (scopes.sameDirectory.length === 0) {
      return linkToFile(labelMap, scopes.sameSubjectNearby.filter(isOnSameGrid)) ?? {};
    }
    // The scans on its grid were rejected because their names give another patient.
    return scopes.sameDirectory.some(isOnSameGrid)
      ? { reviewReason: createDiagnostic('labels.parent-undetermined') }
      : {};
  }
  for (const file of unlinked) if (file.isLabelMap) links.set(file, linkLabelMap(file));
  return links;
}
