// Walks directory trees for scan files and DICOM directories, and reads almost no headers.
import { lstatSync, readdirSync, statSync, type Dirent } from 'node:fs';
import path from 'node:path';
import { createDiagnostic, type Diagnostic } from '@shared/diagnostics/diagnostic';
import { getErrorDiagnostic } from '@shared/errors';
import { translateReadError } from '../bytes/file-errors';
import { isBatchOutput } from '../cohort/layout';
import { getFileIdentity, statIfExists } from '../output/file-identity';
import { getFilePair, getFormatFromName } from '../scans/file-names';
import { joinSplitSeries, probeDicomDirectory, type DicomDirectory } from './dicom-directories';
import { diagnoseNonUtf8Names } from './non-utf8-names';
import { diagnoseUnsupportedFile, mayBeScanFileName } from './unsupported-files';

/** A path that contains scans. Shards divide the sources, so that none reads all DICOM headers. */
export interface ScanSource {
  readonly path: string;
  /** A `folder` contains its own DICOM files. A `tree` is a zip, a disc, or a series in several directories. */
  readonly kind: 'file' | 'folder' | 'tree';
  /** Why it cannot be read or listed. */
  readonly error?: Diagnostic;
  /** A file in it that is named or marked as DICOM, and has no readable header. */
  readonly unreadableFile?: string;
}

interface SearchResults {
  readonly sources: ScanSource[];
  readonly dicomDirectories: DicomDirectory[];
}

/** Node decodes each byte of a file name that is not UTF-8 as this character. */
const REPLACEMENT_CHARACTER = '\uFFFD';

function isDirectoryEntry(file: string, entry: Dirent): boolean {
  try {
    return entry.isSymbolicLink() ? statSync(file).isDirectory() : entry.isDirectory();
  } catch {
    // A broken link with a scan's name is listed as a file, and fails when it is read.
    return false;
  }
}

const isPairDataFile = (file: string): boolean => getFilePair(file)?.data === file;
const getPairStem = (file: string): string => file.replace(/\.(hdr|img)(\.gz)?$/i, '');

const createFailedSource = (error: Diagnostic): ScanSource => ({
  path: error.parameters.file ?? '',
  kind: 'file',
  error,
});

/** A broken link without an extension may be a subject's directory on a disk that is not mounted. */
function diagnoseBrokenLink(file: string): Diagnostic | undefined {
  const isBroken =
    !path.extname(file) && !statIfExists(file) && lstatSync(file, { throwIfNoEntry: false });
  return isBroken ? createDiagnostic('discovery.broken-link', { file }) : undefined;
}

function addFiles(directory: string, files: readonly string[], results: SearchResults): void {
  const scanFiles = files.filter((file) => getFormatFromName(file) && !isPairDataFile(file));
  const headerStems = new Set(scanFiles.map(getPairStem));
  const lacksHeader = (file: string): boolean =>
    isPairDataFile(file) && !headerStems.has(getPairStem(file));
  // Some scanners give their DICOM slices the extension .img.
  const otherFiles = files.filter((file) => !getFormatFromName(file) || lacksHeader(file));
  const dicomDirectory = probeDicomDirectory(directory, otherFiles);
  if (dicomDirectory) results.dicomDirectories.push(dicomDirectory);
  for (const file of [...scanFiles, ...(dicomDirectory ? [] : otherFiles.filter(lacksHeader))]) {
    results.sources.push({ path: file, kind: 'file' });
  }
  for (const file of otherFiles) {
    if (/\.zip$/i.test(file.trimEnd())) results.sources.push({ path: file, kind: 'tree' });
    // Among thousands of DICOM slices, only files whose names suggest another scan are opened.
    if (lacksHeader(file) || (dicomDirectory && !mayBeScanFileName(path.basename(file)))) continue;
    const error = diagnoseUnsupportedFile(file) ?? diagnoseBrokenLink(file);
    if (error) results.sources.push(createFailedSource(error));
  }
}

/** `ancestorIdentities` detects cycles of links. */
function walkDirectory(
  directory: string,
  ancestorIdentities: readonly (string | undefined)[],
  results: SearchResults,
): void {
  const identity = getFileIdentity(directory);
  if (identity && ancestorIdentities.includes(identity)) return;
  let entries: Dirent[];
  try {
    entries = readdirSync(directory, { withFileTypes: true });
  } catch (cause) {
    const error = getErrorDiagnostic(translateReadError(directory, cause));
    results.sources.push({ path: directory, kind: 'folder', error });
    return;
  }
  if (entries.some(({ name }) => name.includes(REPLACEMENT_CHARACTER))) {
    results.sources.push(...diagnoseNonUtf8Names(directory).map(createFailedSource));
    entries = entries.filter(
      ({ name }) =>
        !name.includes(REPLACEMENT_CHARACTER) || statIfExists(path.join(directory, name)),
    );
  }
  const files: string[] = [];
  for (const entry of entries.filter(({ name }) => !/^(\.|__MACOSX$)/.test(name))) {
    const file = path.join(directory, entry.name);
    if (!isDirectoryEntry(file, entry)) files.push(file);
    else if (!isBatchOutput(file)) walkDirectory(file, [...ancestorIdentities, identity], results);
  }
  addFiles(directory, files.sort(), results);
}

/** Every source under `directories`, in the same order on any machine. Batch outputs are skipped. */
export function findSources(directories: readonly string[]): ScanSource[] {
  const results: SearchResults = { sources: [], dicomDirectories: [] };
  for (const directory of directories) {
    walkDirectory(directory, [getFileIdentity(path.dirname(directory))], results);
  }
  const dicomSources = joinSplitSeries(results.dicomDirectories).map(
    ({ directory, isRecursive, unreadableFile }): ScanSource => ({
      path: directory,
      kind: isRecursive ? 'tree' : 'folder',
      unreadableFile,
    }),
  );
  return [...results.sources, ...dicomSources].sort((a, b) => (a.path < b.path ? -1 : 1));
}
