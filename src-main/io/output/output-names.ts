import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import { UsageError } from '@shared/errors';
import { getFormatFromName } from '../scans/file-names';
import { checkDistinctOutputs, checkOutputFile } from './output-checks';
import { checkScanOutput, addSourceInputs, type WriteOptions } from '../scans/write-scan';

/** The outputs of one command. An undefined name was not requested. */
export interface OutputNames {
  /** The scan, with its sidecars. It may be a DICOM directory. */
  readonly scan?: string;
  /** Masks, maps and sections, in any format but DICOM. */
  readonly images?: readonly (string | undefined)[];
  readonly files?: readonly (readonly [name: string | undefined, extension?: string])[];
}

/** The options that keep each write of a command from replacing an input or another output. */
export type OutputGuard = Pick<WriteOptions, 'force' | 'inputs' | 'otherOutputs'>;

/**
 * Throws if any output cannot be written. Call it before reading, and again with `source`, whose
 * data files and sidecars are known only then.
 */
export function checkOutputs(
  { scan, images = [], files = [] }: OutputNames,
  { force, inputs, format, source }: Pick<WriteOptions, 'force' | 'inputs' | 'format' | 'source'>,
): OutputGuard {
  const otherOutputs = [...images, ...files.map(([name]) => name)];
  checkDistinctOutputs([scan, ...otherOutputs]);
  if (scan && !format && !getFormatFromName(scan)) {
    throw new UsageError(
      createDiagnostic('output.format-unknown', { file: scan, allowsDicom: true }),
    );
  }
  const guard = { force, inputs: addSourceInputs({ inputs, source }).inputs, otherOutputs };
  if (scan !== undefined) checkScanOutput(scan, { ...guard, format, source, sidecars: true });
  for (const name of images) if (name !== undefined) checkScanOutput(name, guard);
  for (const [name, extension = ''] of files) {
    if (name === undefined) continue;
    if (!name.toLowerCase().endsWith(extension))
      throw new UsageError(
        createDiagnostic('output.wrong-extension', { file: name, extensions: [extension] }),
      );
    if (getFormatFromName(name))
      throw new UsageError(createDiagnostic('output.scan-extension', { file: name }));
    checkOutputFile(name, guard);
  }
  return guard;
}
