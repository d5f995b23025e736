import { crc32 } from 'node:zlib';
import { deserializeDiagnostics, serializeDiagnostics } from '@shared/diagnostics/serialize';
import type { WithDiagnosticText } from '@shared/diagnostics/serialize';
import type { Volume, VoxelArray } from '../core/volume/volume';
import { readScan as readInternalScan } from '../io/scans/read-scan';
import type { ReadOptions, Scan } from '../io/scans/scan';
import { startThreads } from '../workers/thread-pool';
import { checkVolume } from './checked-volume';

type Warnings = Pick<Scan, 'warnings'>;

/** A scan as the library's callers see it: `warnings` holds text, and `diagnostics` the codes. */
export type PublicScan = Omit<Scan, 'warnings'> & WithDiagnosticText<Warnings>;

/** Reads a scan from a file, or from a DICOM directory. */
export async function readScan(path: string, options?: ReadOptions): Promise<PublicScan> {
  startThreads();
  const { warnings, ...scan } = await readInternalScan(path, options);
  return { ...scan, ...serializeDiagnostics({ warnings }) };
}

const analysedVolumes = new WeakMap<VoxelArray, { fingerprint: string; volume: Volume }>();

/**
 * Analyses are cached by a volume's identity. This returns the same object for as long as the
 * caller has changed neither the voxels nor any other field, so that calls share their analyses.
 */
function getStableVolume({ data, ...fields }: Volume): Volume {
  const fingerprint = JSON.stringify([fields, crc32(data)]);
  const cached = analysedVolumes.get(data);
  if (cached?.fingerprint === fingerprint) return cached.volume;
  const volume = { ...structuredClone(fields), data };
  analysedVolumes.set(data, { fingerprint, volume });
  return volume;
}

/** Validates a scan that a caller has passed back, and may have modified. */
export function toInternalScan({ warnings = [], diagnostics, ...scan }: PublicScan): Scan {
  checkVolume(scan.path, scan.volume);
  const volume = getStableVolume(scan.volume);
  return { ...scan, volume, ...(deserializeDiagnostics({ warnings, diagnostics }) as Warnings) };
}

/** A copy with its diagnostics as text. The caller may modify it without affecting a cached analysis. */
export const toPublicResult = <Result>(result: Result): WithDiagnosticText<Result> =>
  structuredClone(serializeDiagnostics(result));
