// Finds the entry of a stored report whose transform applies to a file.
import path from 'node:path';
import type { ReportedScan } from '@shared/schemas/report';
import { isNamedAfter, parseScanName } from '../../io/discovery/scan-names';
import { isSameFile } from '../../io/output/file-identity';
import type { Scan } from '../../io/scans/scan';
import { isOnLattice } from './grid-relation';
import { findParentScan } from './parent-scan';

/** The parent of `scan` among the inputs or the outputs of a report, and then its alternatives. */
function findParentEntries(
  entries: readonly ReportedScan[],
  side: 'input' | 'output',
  scan?: Scan,
): ReportedScan[] {
  if (!scan) return [];
  const candidates = entries.map((entry) => ({
    entry,
    name: parseScanName(path.basename(entry[side] ?? '')),
    geometry: entry.grids?.[side],
  }));
  const derived = { name: parseScanName(path.basename(scan.path)), geometry: scan.volume };
  const { parent, relation, alternatives } = findParentScan(derived, candidates, {
    isSinglePatient: true,
  });
  const isCertain = parent && (isOnLattice(relation) || isNamedAfter(derived.name, parent.name));
  return isCertain ? [parent, ...alternatives].map(({ entry }) => entry) : [];
}

/**
 * The entries that match a scan in input space (`before`) or in output space (`after`), best
 * first: the same file, or else its parent scan. Entries differ in transform after registration.
 */
export function findStoredScans(
  entries: readonly ReportedScan[],
  before?: Scan,
  after?: Scan,
): readonly ReportedScan[] {
  const isSameInput = ({ input, series }: ReportedScan): boolean =>
    Boolean(before && input && isSameFile(input, before.path) && series === before.dicom?.seriesId);
  const isAfterPath = (name?: string): boolean =>
    Boolean(after && name && path.resolve(after.path).endsWith(path.sep + path.normalize(name)));
  const isSameOutput = ({ output, views = {} }: ReportedScan): boolean =>
    [output, ...Object.values(views)].some(isAfterPath);
  const matchesByPrecedence = [
    entries.filter(isSameInput),
    findParentEntries(entries, 'input', before),
    entries.filter(isSameOutput),
    findParentEntries(entries, 'output', after),
  ];
  return matchesByPrecedence.find(({ length }) => length > 0) ?? [];
}
