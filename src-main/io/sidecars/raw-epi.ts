import path from 'node:path';
import { getScanStem } from '../scans/file-names';
import type { Scan } from '../scans/scan';
import { countScanFrames } from '../scans/frame-count';
import { readSidecarFields } from './find-sidecars';

const EPI_SUFFIX = /_(bold|cbv|sbref|dwi|epi|asl|m0scan)$/;
/** These entities mark derivatives, which have been corrected already. */
const DERIVED = /_(desc|space)-/;
/** An MR series with fewer frames is more likely one of several echoes. */
const MIN_TIME_POINTS = 20;

/** Whether a scan appears to need slice-timing or distortion correction, which reslicing prevents. */
export function isRawEpi(scan: Scan): boolean {
  const fields = readSidecarFields(scan);
  const name = path.basename(getScanStem(scan.path));
  if (scan.kind === 'labels' || DERIVED.test(name)) return false;
  const isEchoPlanar = /(^|[^A-Z])EP($|[^A-Z])/.test(String(fields.ScanningSequence));
  const frames = countScanFrames(scan);
  const isRun = frames > 1;
  // Converters give anatomical scans a phase-encoding direction too.
  const isEncoded = 'SliceTiming' in fields || 'PhaseEncodingDirection' in fields;
  if (scan.format === 'dicom') {
    return scan.diffusion ? isRun : scan.modality === 'MR' && frames >= MIN_TIME_POINTS;
  }
  return (
    isEchoPlanar ||
    (EPI_SUFFIX.test(name) ? isEncoded || (isRun && name.startsWith('sub-')) : isEncoded && isRun)
  );
}
