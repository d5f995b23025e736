// Lists the scans in files, directories and zip archives, from their headers.
import path from 'node:path';
import { createDiagnostic, deduplicateDiagnostics } from '@shared/diagnostics/diagnostic';
import { InputError } from '@shared/errors';
import { ignoreProgress, scaleProgress, type Progress } from '@shared/progress';
import { STUDY_REPORT_NAME } from '@shared/results/study-report';
import type { SeriesSummary } from '@shared/scans/series';
import { toRelativePath } from '../../io/cohort/layout';
import { openDicom } from '../../io/dicom/open-dicom';
import { findSources, type ScanSource } from '../../io/discovery/find-sources';
import { getFileIdentity, isPathWithin, statIfExists } from '../../io/output/file-identity';
import { getFilePair, getFormatFromName, getScanStem } from '../../io/scans/file-names';
import { openScan } from '../../io/scans/open-scan';
import { detectScanFormat } from '../../io/scans/read-scan';
import { addInheritedSidecars } from '../../io/sidecars/inheritance';
import { getPatientIdentifiers } from './patient-check';
import {
  createSeriesHeader,
  readFileHeader,
  type DiscoveredStudy,
  type ScanDescriptor,
} from './scan-descriptor';

const MAX_DESCRIPTION_LENGTH = 48;
const SIDECAR_EXTENSION = /\.(json|bvecs?|bvals?|tsv)$/i;

/** True for a path within an input directory that is to be skipped. */
type PathFilter = (file: string) => boolean;

interface InputResult extends Partial<DiscoveredStudy> {
  /** The files of the DICOM series that were found. */
  readonly dicomFiles?: readonly string[];
}

const mergeResults = (results: readonly InputResult[]): DiscoveredStudy => ({
  scans: results.flatMap(({ scans = [] }) => scans),
  warnings: results.flatMap(({ warnings = [] }) => warnings),
});

/** An unreadable scan stays in its study, so that its error is reported with the other results. */
export const describeUnreadableScan = (input: string, error: unknown): ScanDescriptor => ({
  input,
  stem: path.basename(input),
  header: {},
  read: () => Promise.reject(error),
});

const describeFile = async (file: string, outputName: string): Promise<ScanDescriptor> => ({
  input: file,
  stem: getScanStem(outputName),
  header: await readFileHeader(file),
  read: (progress) => openScan(file, { progress }).then(addInheritedSidecars),
});

/** Such as `series-005-T1_MPRAGE`, which is valid on every file system and sorts by series number. */
function createSeriesStem({ id, description = '' }: SeriesSummary): string {
  const words = description.replace(/[^\p{L}\p{N}+]+/gu, '_').slice(0, MAX_DESCRIPTION_LENGTH);
  const paddedId = id.replace(/^\d+/, (digits) => digits.padStart(3, '0'));
  return ['series', paddedId, words.replace(/^_|_$/g, '')].filter(Boolean).join('-');
}

async function discoverDicomSeries(
  input: string,
  progress: Progress,
  isSkipped: PathFilter,
): Promise<InputResult> {
  const dicom = await openDicom(input, progress);
  const summaries = dicom.series.filter(({ location }) => !isSkipped(location));
  const scans = summaries
    .filter(({ unusable }) => !unusable)
    .map((summary): ScanDescriptor => ({
      input,
      series: summary.id,
      stem: createSeriesStem(summary),
      header: createSeriesHeader(summary),
      read: (readProgress) => dicom.read({ series: summary.uid, progress: readProgress }),
    }));
  const warnings = summaries.flatMap(({ id: series, unusable: cause }) =>
    cause ? [createDiagnostic('discovery.series-skipped', { file: input, series, cause })] : [],
  );
  const failure = dicom.failures.find(({ file }) => !file || !isSkipped(file));
  if (failure) scans.push(describeUnreadableScan(failure.file ?? input, failure));
  return { scans, warnings, dicomFiles: dicom.files };
}

const isDicomDirectory = ({ kind, error, path: sourcePath }: ScanSource): boolean =>
  kind !== 'file' && !error && Boolean(statIfExists(sourcePath)?.isDirectory());

/** The subdirectories of `directory` that lead to a source and contain a study report. */
function findEarlierOutputDirectories(directory: string, sources: readonly ScanSource[]): string[] {
  const subdirectories = sources.flatMap((source) =>
    path
      .relative(directory, source.path)
      .split(path.sep)
      .map((_, depth, names) => path.join(directory, ...names.slice(0, depth)))
      .slice(1),
  );
  return [...new Set(subdirectories)].filter((subdirectory) =>
    statIfExists(path.join(subdirectory, STUDY_REPORT_NAME)),
  );
}

async function discoverDirectory(
  directory: string,
  progress: Progress,
  isInOutput: PathFilter,
): Promise<DiscoveredStudy> {
  const allSources = findSources([directory]).filter((source) => !isInOutput(source.path));
  const earlierDirectories = findEarlierOutputDirectories(directory, allSources);
  const earlierOutputs = earlierDirectories.length
    ? earlierDirectories.flatMap((await import('../study/earlier-outputs')).listEarlierOutputs)
    : [];
  const isSkipped: PathFilter = (file) =>
    isInOutput(file) || earlierOutputs.some((output) => isPathWithin(output, file));
  const sources = allSources.filter((source) => !isSkipped(source.path));
  const results: InputResult[] = [];
  // One index of the whole directory gives each series the id that the `series` option takes.
  if (sources.some(isDicomDirectory)) {
    results.push(await discoverDicomSeries(directory, progress, isSkipped));
  }
  for (const file of earlierDirectories) {
    results.push({ warnings: [createDiagnostic('discovery.earlier-results-skipped', { file })] });
  }
  for (const { path: file, kind, error } of sources.filter((source) => !isDicomDirectory(source))) {
    if (error) {
      results.push({ scans: [describeUnreadableScan(file, new InputError(error))] });
    } else if (kind === 'file') {
      results.push({ scans: [await describeFile(file, toRelativePath(directory, file))] });
    } else {
      results.push(await discoverInput(file, ignoreProgress, isSkipped));
    }
  }
  return mergeResults(results);
}

async function discoverInput(
  input: string,
  progress: Progress,
  isSkipped: PathFilter,
): Promise<InputResult> {
  try {
    let result: InputResult | undefined;
    if (statIfExists(input)?.isDirectory()) {
      result = await discoverDirectory(input, progress, isSkipped);
    } else if (!getFormatFromName(input) && (await detectScanFormat(input)) === 'dicom') {
      result = await discoverDicomSeries(input, progress, isSkipped);
    }
    // For an input without a volume, `read` reports the cause.
    return result?.scans?.length
      ? result
      : { scans: [await describeFile(input, path.basename(input))] };
  } catch (error) {
    if (error instanceof InputError) return { scans: [describeUnreadableScan(input, error)] };
    throw error;
  }
}

/** Equal for one scan under any path. Anonymisers give one series UID to several patients. */
export function getScanKey(scan: ScanDescriptor): string {
  const { uid, studyUid, study } = scan.header;
  if (uid !== undefined) {
    return JSON.stringify([uid, studyUid, getPatientIdentifiers({ input: '', header: { study } })]);
  }
  const file = getFilePair(scan.input)?.header ?? scan.input;
  return getFileIdentity(file) ?? path.resolve(file);
}

export interface DiscoveryOptions {
  /** Skipped if it is inside an input directory. */
  readonly outputDirectory?: string;
  readonly progress?: Progress;
}

/** Lists each scan in `inputs` once. The outputs of earlier studies in a directory are skipped. */
export async function discoverScans(
  inputs: readonly string[],
  { outputDirectory, progress = ignoreProgress }: DiscoveryOptions = {},
): Promise<DiscoveredStudy> {
  // A shell wildcard also matches the scans' sidecars.
  const scanInputs = inputs.filter((input) => !SIDECAR_EXTENSION.test(input));
  const results: InputResult[] = [];
  const listedFiles = new Set<string>();
  for (const [index, input] of (scanInputs.length > 0 ? scanInputs : inputs).entries()) {
    // One slice stands for its whole series, so the series' other slices need no index of their own.
    if (listedFiles.has(path.resolve(input))) continue;
    const isInOutput: PathFilter = (file) =>
      outputDirectory !== undefined &&
      !isPathWithin(outputDirectory, input) &&
      isPathWithin(outputDirectory, file);
    const inputProgress = scaleProgress(
      progress,
      index / inputs.length,
      (index + 1) / inputs.length,
    );
    const result = await discoverInput(input, inputProgress, isInOutput);
    for (const file of result.dicomFiles ?? []) listedFiles.add(path.resolve(file));
    results.push(result);
  }
  const { scans, warnings } = mergeResults(results);
  return {
    scans: Array.from(Map.groupBy(scans, getScanKey).values(), ([first]) => first),
    warnings: deduplicateDiagnostics(warnings),
  };
}
