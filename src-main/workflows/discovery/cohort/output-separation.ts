// Keeps a batch's outputs apart from its inputs, also through links and mounts.
import { existsSync } from 'node:fs';
import path from 'node:path';
import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import { InputError } from '@shared/errors';
import {
  RECORDS_DIRECTORY,
  isBatchOutput,
  isWithinDirectory,
  toRelativePath,
} from '../../../io/cohort/layout';
import type { ScanSource } from '../../../io/discovery/find-sources';
import { getFileIdentity, isPathWithin, resolveRealPath } from '../../../io/output/file-identity';
import type { Batch } from '../../batch/manifest/settings';

/** The directory of a source after links are resolved. It may be outside the input directory. */
const getRealDirectory = ({ path: file, kind }: ScanSource): string =>
  kind === 'file' ? path.dirname(resolveRealPath(file)) : resolveRealPath(file);

/** Throws if an input scan is in the output directory, where an output could replace it. */
export function assertOutputSeparate(
  { root, output }: Batch,
  sources: readonly ScanSource[],
): void {
  const isRootInOutput = isPathWithin(output, root);
  const readable = sources.filter(({ error }) => error === undefined);
  const filesByDirectory = new Map(
    readable.map((source) => [getRealDirectory(source), source.path]),
  );
  for (const [directory, file] of filesByDirectory) {
    if (!isPathWithin(output, directory)) continue;
    if (!isPathWithin(root, directory)) {
      throw new InputError(createDiagnostic('discovery.link-into-output', { file }));
    }
    if (isRootInOutput) continue;
    const examplePath = toRelativePath(root, file);
    throw new InputError(
      createDiagnostic('discovery.output-contains-inputs', { file: output, examplePath }),
    );
  }
}

/** Returns a predicate for the batch's own outputs, if the output directory is inside the input. */
export function createOutputFilter({ root, output }: Batch): (source: ScanSource) => boolean {
  // `findSources` skips outputs by their manifest, which may be missing or not yet written.
  const hasStarted = isBatchOutput(output) || existsSync(path.join(output, RECORDS_DIRECTORY));
  if (!hasStarted || !isPathWithin(root, output)) return () => false;
  return (source) => isWithinDirectory(output, source.path);
}

/** Returns a predicate for directories that contain input scans, under any name. */
export function createInputDirectoryFilter(
  sources: readonly ScanSource[],
): (directory: string) => boolean {
  const directories = new Set(sources.map(getRealDirectory));
  const identities = new Set(Array.from(directories, (directory) => getFileIdentity(directory)));
  identities.delete(undefined);
  return (directory) => identities.has(getFileIdentity(directory));
}
