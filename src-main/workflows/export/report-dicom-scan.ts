import path from 'node:path';
import { createDiagnostic, hasCode } from '@shared/diagnostics/diagnostic';
import type { Quality } from '@shared/diagnostics/quality';
import { InputError } from '@shared/errors';
import type { ReportedScan } from '@shared/schemas/report';
import { isBatchOutput } from '../../io/cohort/layout';
import { readBatchManifest } from '../../io/cohort/records';
import { statIfExists } from '../../io/output/file-identity';
import { readReportFile } from '../../io/results/report-file';
import { getFormatFromName } from '../../io/scans/file-names';
import { isSameGrid } from '../../io/scans/provenance';
import { readScan } from '../../io/scans/read-scan';
import type { Scan } from '../../io/scans/scan';
import { withoutVoxels } from '../study/loaded-scan';

function findBatchOutputDirectory(directory: string): string | undefined {
  if (isBatchOutput(directory)) return directory;
  const parent = path.dirname(directory);
  return parent === directory ? undefined : findBatchOutputDirectory(parent);
}

/** The first scan at `name` under any of `baseDirectories` that is the expected one. */
async function readExpectedScan(
  { name, series }: { readonly name: string; readonly series?: string },
  baseDirectories: readonly string[],
  isExpected: (scan: Scan) => boolean,
): Promise<Scan | undefined> {
  const candidates = new Set(baseDirectories.map((directory) => path.resolve(directory, name)));
  for (const candidate of [...candidates].filter((file) => statIfExists(file))) {
    try {
      const scan = await readScan(candidate, { series });
      if (isExpected(scan)) return withoutVoxels(scan);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
    }
  }
  return undefined;
}

/**
 * The DICOM scan that a report was made on, without its voxels. In DICOM output, `scan` takes its
 * patient and study, unless `scan` is DICOM itself or `quality` says that it does not fit the report.
 * For a label map it is the straightened series, if the report names one that still exists.
 */
export async function findReportDicomScan(
  reportFile: string,
  scan: Scan,
  quality: Quality | undefined,
): Promise<Scan | undefined> {
  const isMismatch = quality?.reasons.some((reason) =>
    hasCode(
      reason,
      'alignment.stored-plane-asymmetric',
      'alignment.stored-plane-differs',
      'alignment.plane-outside-scan',
    ),
  );
  if (scan.dicom || isMismatch) return undefined;
  const stored = readReportFile(reportFile);
  const entries = stored.scans.length > 0 ? stored.scans : [stored];
  const isReference = ({ grids }: ReportedScan): boolean =>
    Boolean(grids && stored.grids && isSameGrid(grids.input, stored.grids.input));
  const dicomEntries = entries
    .filter(({ input, grids }) => input && grids && !getFormatFromName(input))
    .toSorted((first, second) => Number(isReference(second)) - Number(isReference(first)));
  if (dicomEntries.length === 0) return undefined;

  const reportDirectory = path.dirname(path.resolve(reportFile));
  const batchOutput = findBatchOutputDirectory(reportDirectory);
  // The paths in a batch's reports are relative to its input or its output directory.
  const batchInput = batchOutput && readBatchManifest(batchOutput)?.root;
  const baseDirectories = ['.', reportDirectory, path.dirname(reportDirectory)];
  const [{ input = '', series, grids, output }] = dicomEntries;
  // The same relative path may now hold another patient, so the grid has to be the recorded one.
  const recordedScan = await readExpectedScan(
    { name: input, series },
    batchInput ? [batchInput] : baseDirectories,
    ({ volume }) => grids !== undefined && isSameGrid(volume, grids.input),
  );
  if (!recordedScan) {
    throw new InputError(
      createDiagnostic('export.dicom-source-missing', { file: reportFile, input }),
    );
  }
  const studyUid = recordedScan.identity?.studyUid;
  if (!recordedScan.dicom) return undefined;
  if (scan.kind !== 'labels' || !studyUid || !output || !grids?.output || getFormatFromName(output))
    return recordedScan;
  const alignedSeries = await readExpectedScan(
    { name: output },
    batchOutput ? [batchOutput] : baseDirectories,
    ({ identity, kind }) => identity?.studyUid === studyUid && kind !== 'labels',
  );
  return alignedSeries ?? recordedScan;
}
