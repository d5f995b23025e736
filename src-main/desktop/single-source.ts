import path from 'node:path';
import { DETACHED_HEADER } from '@shared/scans/scan-formats';

const getStem = (file: string): string => path.basename(file).split('.')[0];

/**
 * The single path that represents a selection: its only file, or the header of a header and data
 * pair.
 */
export function findSingleSource(paths: readonly string[]): string | undefined {
  if (paths.length === 1) return paths[0];
  const [header, ...others] = paths.filter((file) => DETACHED_HEADER.test(file));
  const isPair =
    header && others.length === 0 && paths.every((file) => getStem(file) === getStem(header));
  return isPair ? header : undefined;
}
