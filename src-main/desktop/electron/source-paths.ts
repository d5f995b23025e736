import { statSync } from 'node:fs';
import path from 'node:path';
import { getFormatFromName } from '../../io/scans/file-names';
import { findSingleSource } from '../single-source';

/** The PATH of `midplane-desktop PATH`, or of `electron APP_DIRECTORY PATH`. */
export function getCommandLinePath(argv: readonly string[], directory: string): string | undefined {
  const positionals = argv
    .slice(1)
    .filter((argument, i) => !argument.startsWith('-') && argv[i] !== '-r');
  const input = positionals[process.defaultApp ? 1 : 0];
  return input === undefined ? undefined : path.resolve(directory, input);
}

const SIDECAR_PATTERN = /\.(json|bvecs?|bvals?|tsv|txt|raw|zraw|raw\.gz)$/i;

const isStandaloneScan = (file: string): boolean =>
  getFormatFromName(file) !== undefined || /\.zip$/i.test(file) || statSync(file).isDirectory();

/**
 * The paths to open for a selection. Sidecars are dropped, and DICOM slices are replaced by their
 * directory.
 */
export function selectSourcePaths(paths: readonly string[]): string[] {
  const singleSource = findSingleSource(paths);
  if (singleSource) return [singleSource];
  const slices = paths.filter((file) => !isStandaloneScan(file) && !SIDECAR_PATTERN.test(file));
  const sources = [...paths.filter(isStandaloneScan), ...slices.map((file) => path.dirname(file))];
  return sources.length > 0 ? [...new Set(sources)] : paths.slice(0, 1);
}
