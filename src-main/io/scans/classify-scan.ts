// Decides what a scan is: its kind, its modality, and its units.
import path from 'node:path';
import { isProjectionTerm, type ScanKind } from '@shared/scans/scan-kind';
import { looksLikePhase } from '../../core/resample/phase';
import { findLabelValues } from '../../core/volume/labels';
import { findReferenceFrames } from '../../core/volume/reference-frame';
import { getFrame, type Volume } from '../../core/volume/volume';
import { getScanStem } from './file-names';
import { resolveCtUnits } from './ct-units';
import { applyMirrorMark } from './mirror-mark';
import type { Scan } from './scan';

/** A frame that shows anatomy. The first frames of a dynamic scan may be empty. */
const getRepresentativeFrame = (volume: Volume): Volume =>
  getFrame(volume, findReferenceFrames(volume).at(-1) ?? 0);

/** The kind that the header declares, or else the one that the values suggest. */
export function getScanKind({ kind, volume }: Pick<Scan, 'kind' | 'volume'>): ScanKind {
  if (kind) return kind;
  const frame = getRepresentativeFrame(volume);
  if (findLabelValues(frame)?.length) return 'labels';
  return looksLikePhase(frame) ? 'phase' : 'intensities';
}

/** What a file name declares: a modality as its BIDS suffix, and a projection as any of its words. */
export function classifyScanName(file: string): Pick<Scan, 'modality' | 'projection'> {
  const words = path
    .basename(getScanStem(file))
    .toUpperCase()
    .split(/[-_. ]/);
  const suffix = words.at(-1);
  const modality = suffix === 'PET' ? 'PT' : suffix === 'SPECT' ? 'NM' : undefined;
  return { modality, projection: words.some(isProjectionTerm) || undefined };
}

/** Sets the scan's kind, modality and units, so that no later step has to infer them. */
export function classifyScan(scan: Scan): Scan {
  const kind = getScanKind(scan);
  const named = scan.format === 'dicom' ? {} : classifyScanName(scan.path);
  const modality = scan.modality ?? named.modality;
  const isIntensity = kind === 'intensities';
  const projection = isIntensity ? (scan.projection ?? named.projection) : undefined;
  const classified = { ...applyMirrorMark(scan), kind, modality, projection };
  return isIntensity
    ? resolveCtUnits(classified, getRepresentativeFrame(scan.volume))
    : { ...classified, volume: { ...scan.volume, hounsfield: false } };
}
