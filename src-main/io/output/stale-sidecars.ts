import { readdirSync } from 'node:fs';
import path from 'node:path';
import { createDiagnostic, type Diagnostic } from '@shared/diagnostics/diagnostic';
import { expandFilePair, getFormatFromName, getScanStem } from '../scans/file-names';
import { tryReadSidecar } from '../sidecars/json-sidecar';
import { isSameFile, resolveRealPath, statIfExists } from './file-identity';

const GRADIENT_EXTENSIONS = ['.bvec', '.bval', '.bvecs', '.bvals'];
/** BIDS capitalises its field names. Midplane's reports and users' notes have none like these. */
const ACQUISITION_FIELD =
  /^(?=[A-Z]).*(Time|Timing|Echo|Encoding|Slice|Flip|Field|Modality|Manufacturer|Series|Sequence|Protocol|Image|Patient|Tracer|Units|Conversion|Sources|ComponentAxes)/;

const describesAcquisition = (file: string): boolean =>
  Object.keys(tryReadSidecar(file) ?? {}).some((key) => ACQUISITION_FIELD.test(key));

/** The files that other programs would read as sidecars of `scan`, except those in `kept`. */
function listUnclaimedSidecars(scan: string, kept: readonly (string | undefined)[]): string[] {
  const stem = getScanStem(scan);
  return [...GRADIENT_EXTENSIONS, '.json']
    .map((extension) => stem + extension)
    .filter((file) => statIfExists(file)?.isFile())
    .filter((file) => !kept.some((other) => other && isSameFile(file, other)))
    .filter((file) => !file.endsWith('.json') || describesAcquisition(file));
}

/** Another scan whose sidecars have the same names, as x.nii has beside x.nii.gz. */
function findScanWithSameStem(scan: string): string | undefined {
  const directory = resolveRealPath(path.dirname(scan));
  const stem = getScanStem(scan);
  const isOther = (file: string): boolean =>
    !expandFilePair(scan).some((scanFile) => isSameFile(scanFile, file));
  return readdirSync(directory)
    .filter((name) => getFormatFromName(name))
    .filter((name) => getScanStem(name).toLowerCase() === path.basename(stem).toLowerCase())
    .find((name) => isOther(path.join(directory, name)));
}

/**
 * Finds an earlier output's sidecars, which would be read as those of the new `scan`. With `force`
 * they are listed for removal, unless another scan has the same stem. Each one that stays gets
 * a warning.
 */
export function findStaleSidecars(
  scan: string,
  { force, kept }: { force?: boolean; kept: readonly (string | undefined)[] },
): { staleFiles: string[]; warnings: Diagnostic[] } {
  const unclaimed = listUnclaimedSidecars(scan, kept);
  if (unclaimed.length === 0) return { staleFiles: [], warnings: [] };
  const otherScan = findScanWithSameStem(scan);
  if (force && statIfExists(scan) && !otherScan) return { staleFiles: unclaimed, warnings: [] };
  const scanName = path.basename(scan);
  const warnings = unclaimed.map((file) =>
    createDiagnostic('output.stale-sidecar', { file, scanName, otherScanName: otherScan }),
  );
  return { staleFiles: [], warnings };
}
