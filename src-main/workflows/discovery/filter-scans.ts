// Resolves the `series` and `reference` options to scans.
import { existsSync } from 'node:fs';
import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import { InputError, UsageError } from '@shared/errors';
import { discoverScans, getScanKey } from './discover-scans';
import { formatScanName, type DiscoveredStudy, type ScanDescriptor } from './scan-descriptor';

type SelectableScan = Pick<ScanDescriptor, 'series' | 'header'>;

/** `selector` is a series UID or number, or all or part of a description or file name. */
export function findMatchingScans<Descriptor extends SelectableScan>(
  scans: readonly Descriptor[],
  selector: string,
): Descriptor[] {
  const text = selector.trim().toLowerCase();
  const getDescription = ({ header }: Descriptor): string =>
    header.description?.toLowerCase() ?? '';
  const isSeriesNumber = /^[\d./+]+[a-z]?$/.test(text);
  // In order of precedence: the first predicate with a match decides.
  const predicates: ((scan: Descriptor) => boolean)[] = [
    ({ header }) => header.uid === selector.trim(),
    (scan) => (isSeriesNumber ? scan.series : getDescription(scan)) === text,
    (scan) =>
      isSeriesNumber
        ? parseInt(scan.series ?? '') === Number(text)
        : getDescription(scan).includes(text),
  ];
  return predicates.map((isMatch) => scans.filter(isMatch)).find(({ length }) => length > 0) ?? [];
}

function requireMatchingScans(
  scans: readonly ScanDescriptor[],
  selector: string,
): ScanDescriptor[] {
  const matches = findMatchingScans(scans, selector);
  if (matches.length > 0) return matches;
  const scanNames = scans.map((scan) => {
    const description = scan.series === undefined ? undefined : scan.header.description;
    return [formatScanName(scan), description].filter(Boolean).join(' ');
  });
  throw new InputError(createDiagnostic('discovery.no-matching-scan', { selector, scanNames }));
}

/** Keeps the selected DICOM series, and every scan that is not DICOM. */
export function filterSeries(
  study: DiscoveredStudy,
  selectors: readonly string[],
): DiscoveredStudy {
  if (selectors.length === 0) return study;
  const dicomScans = study.scans.filter(({ series }) => series !== undefined);
  if (dicomScans.length === 0) {
    throw new UsageError(createDiagnostic('discovery.series-requires-dicom'));
  }
  const selected = new Set(selectors.flatMap((text) => requireMatchingScans(dicomScans, text)));
  const scans = study.scans.filter((scan) => scan.series === undefined || selected.has(scan));
  return { scans, warnings: [] };
}

/** The scans that `selector` matches. If it is a path outside the study, its scans are added. */
export async function resolveReferenceOption(
  study: DiscoveredStudy,
  selector: string,
): Promise<{ study: DiscoveredStudy; candidates: readonly ScanDescriptor[] }> {
  if (!existsSync(selector)) {
    return { study, candidates: requireMatchingScans(study.scans, selector) };
  }
  const scansByKey = new Map(study.scans.map((scan) => [getScanKey(scan), scan]));
  const { scans: scansAtPath } = await discoverScans([selector]);
  const candidates = scansAtPath.map((scan) => scansByKey.get(getScanKey(scan)) ?? scan);
  const scans = [...new Set([...study.scans, ...candidates])];
  return { study: { ...study, scans }, candidates };
}
