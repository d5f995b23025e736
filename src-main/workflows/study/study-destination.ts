import type { Diagnostic } from '@shared/diagnostics/diagnostic';
import { InputError } from '@shared/errors';
import type { OutputGuard } from '../../io/output/output-names';
import type { Scan } from '../../io/scans/scan';

/** Where `writeStudy` puts the scans. */
export interface StudyDestination {
  /** If absent, the scans are checked and not written. If empty, each name is a whole path. */
  readonly directory?: string;
  /** If `directory` is a staging directory: the final one, which messages name instead. */
  readonly finalDirectory?: string;
  readonly guard?: OutputGuard;
  /** The BIDS URI of the reference's output, for each JSON sidecar. */
  readonly spatialReference?: string;
  /** A DICOM scan outside the plan, whose patient and study DICOM outputs take. */
  readonly dicomStudyScan?: Scan;
}

/** Replaces `prefix` by `replacement` in the paths that the diagnostics hold. */
export const replacePathPrefix = (
  diagnostics: readonly Diagnostic[],
  prefix: string,
  replacement: string,
): readonly Diagnostic[] =>
  JSON.parse(JSON.stringify(diagnostics), (_, value: unknown) =>
    typeof value === 'string' ? value.replaceAll(prefix, () => replacement) : value,
  ) as Diagnostic[];

/** Makes the diagnostics name the final directory instead of the staging directory. */
export function relocateDiagnostics(
  diagnostics: readonly Diagnostic[],
  { directory, finalDirectory }: StudyDestination,
): readonly Diagnostic[] {
  if (directory === undefined || finalDirectory === undefined) return diagnostics;
  return replacePathPrefix(diagnostics, directory, finalDirectory);
}

export function relocateError(error: unknown, destination: StudyDestination): unknown {
  if (!(error instanceof InputError) || destination.finalDirectory === undefined) return error;
  return new InputError(relocateDiagnostics([error.diagnostic], destination)[0]);
}
