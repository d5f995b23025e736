// Batch directories of versions 1 and 2. Their records need no conversion: version 2 added optional
// fields, and version 3 stores diagnostics as data, where a sentence is read as stored text.
import { hasCode, type Diagnostic } from '@shared/diagnostics/diagnostic';
import { computeShortDigest } from '../cohort/stamps';

export type StoredBatchSettings = Readonly<Record<string, unknown>>;

/** Converts the settings of a version 1 or 2 manifest to version 3. */
export function migrateBatchSettings(stored: StoredBatchSettings): StoredBatchSettings {
  const { interpolation, ...settings } = stored;
  return {
    // Version 1 had no studies.
    group: 'scan',
    // DICOM slices were axial by default, and the scans still to be written must match.
    ...(stored.format === 'dicom' && !stored.planesOnly && { orientation: 'axial' }),
    // `cubic` was stored whenever no interpolation was given.
    ...(interpolation !== undefined && interpolation !== 'cubic' && { interpolation }),
    ...settings,
  };
}

export interface Version2DigestScan {
  readonly id: string;
  readonly stamp: string;
  /** The content of its review file. */
  readonly review?: string;
  /** As its record stores it. */
  readonly doubt?: readonly Diagnostic[];
}

/** What versions 1 and 2 stored as `madeFrom`, by which their finished studies stay finished. */
export const computeVersion2Digest = (
  settings: StoredBatchSettings,
  scans: readonly Version2DigestScan[],
  removedScanReviews: readonly string[],
): string =>
  computeShortDigest([
    ...scans.flatMap(({ stamp, review }) => [stamp, settings, review]),
    ...scans.flatMap(({ id }) => (scans.length > 1 ? id : [])),
    ...scans
      .flatMap(({ doubt = [] }) => doubt)
      .map((reason) => (hasCode(reason, 'general.stored-text') ? reason.parameters.text : reason)),
    ...removedScanReviews,
  ]);
