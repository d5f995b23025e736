import path from 'node:path';
import type { Diagnostic } from '@shared/diagnostics/diagnostic';
import type { Progress } from '@shared/progress';
import type { SeriesSummary } from '@shared/scans/series';
import { hasLabelWord, isFieldMapStem } from '../../io/discovery/scan-names';
import { classifyScanName, getScanKind } from '../../io/scans/classify-scan';
import { openScan } from '../../io/scans/open-scan';
import type { Scan } from '../../io/scans/scan';
import { readDeclaredSize, type ScanSize } from '../../io/scans/scan-size';
import { addInheritedSidecars } from '../../io/sidecars/inheritance';

/** What is known of a scan before its voxels are read. */
export interface ScanHeader extends Partial<Omit<SeriesSummary, 'shape' | 'frames' | 'spacingMm'>> {
  readonly size?: Pick<ScanSize, 'shape' | 'frames' | 'spacingMm'>;
}

/** One scan, without its voxels. `read` loads them each time and does not retain them. */
export interface ScanDescriptor {
  /** The path and the series that select this scan on the command line. */
  readonly input: string;
  readonly series?: string;
  /** The default output name: a relative path with forward slashes and no extension. */
  readonly stem: string;
  readonly header: ScanHeader;
  read(progress?: Progress): Promise<Scan>;
}

/** Scans that are expected to share one world coordinate system. */
export interface DiscoveredStudy {
  readonly scans: readonly ScanDescriptor[];
  /** The inputs that were skipped, such as localisers. */
  readonly warnings: readonly Diagnostic[];
}

export const formatScanName = ({
  input,
  series,
}: Pick<ScanDescriptor, 'input' | 'series'>): string =>
  series === undefined ? input : `${input} (series ${series})`;

export const readFileHeader = async (file: string): Promise<ScanHeader> => ({
  size: await readDeclaredSize(file),
  description: path.basename(file),
  ...classifyScanName(file),
});

export function createSeriesHeader(summary: SeriesSummary): ScanHeader {
  const { shape, frames, spacingMm, ...fields } = summary;
  return { ...fields, size: spacingMm && { shape, frames, spacingMm } };
}

export const createSingleScanStudy = (input: string, series?: string): DiscoveredStudy => ({
  scans: [
    {
      input,
      stem: '',
      header: {},
      read: (progress) => openScan(input, { series, progress }).then(addInheritedSidecars),
    },
  ],
  warnings: [],
});

/** True for a scan that cannot be registered, and so takes the transform of its parent scan. */
export const isDerivedScan = ({ stem }: ScanDescriptor, scan: Scan): boolean =>
  getScanKind(scan) !== 'intensities' || Boolean(scan.projection) || isFieldMapStem(stem);

/** Estimates `isDerivedScan` from headers and names, so that few derived scans are read twice. */
export function sortDerivedScansLast<Descriptor extends ScanDescriptor>(
  scans: readonly Descriptor[],
): Descriptor[] {
  const isProbablyDerived = ({ stem, header: { kind, projection } }: Descriptor): boolean =>
    (kind ? kind !== 'intensities' : hasLabelWord(path.basename(stem))) ||
    Boolean(projection) ||
    isFieldMapStem(stem);
  return scans.toSorted((a, b) => Number(isProbablyDerived(a)) - Number(isProbablyDerived(b)));
}
