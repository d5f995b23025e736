import {
  accessSync,
  closeSync,
  constants,
  lstatSync,
  openSync,
  readSync,
  readdirSync,
} from 'node:fs';
import path from 'node:path';
import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import { InputError, UsageError } from '@shared/errors';
import { translateWriteError } from '../bytes/file-errors';
import { expandFilePair, getFormatFromName } from '../scans/file-names';
import { isSameFile, isPathWithin, resolveRealPath, statIfExists } from './file-identity';
import { removeAbandonedFiles, isIgnorableEntry } from './temporary-files';

export interface OutputOptions {
  /** Replace an existing output. */
  readonly force?: boolean;
  /** The command's input files and directories. They are never replaced, even with `force`. */
  readonly inputs?: readonly (string | undefined)[];
}

export interface OutputDirectoryOptions extends OutputOptions {
  /** Whether `force` may delete this file. By default: a DICOM image that Midplane wrote. */
  readonly isReplaceable?: (file: string) => boolean;
}

/** A DICOM file's implementation version name is within this many bytes of its start. */
const SIGNATURE_BYTES = 1024;
/** In a directory of DICOM slices, files with these extensions are not slices. */
const NON_DICOM_EXTENSION = /\.(json|png|csv|html|stl|tfm|mat|txt|bvec|bval|pdf|svg)$/i;

const listInputFiles = ({ inputs = [] }: OutputOptions): string[] =>
  inputs.flatMap((input) => (input === undefined ? [] : expandFilePair(input)));

export const createReplacesInputError = (output: string): InputError =>
  new InputError(createDiagnostic('output.replaces-input', { file: output }));

export const createOutputExistsError = (output: string): InputError =>
  new InputError(createDiagnostic('output.exists', { file: output }));

function checkWritable(output: string): void {
  let directory = path.dirname(path.resolve(output));
  while (!statIfExists(directory) && directory !== path.dirname(directory))
    directory = path.dirname(directory);
  try {
    accessSync(path.join(directory, path.sep), constants.W_OK);
    lstatSync(output, { throwIfNoEntry: false });
  } catch (error) {
    throw translateWriteError(output, error);
  }
}

function checkFile(output: string, options: OutputOptions): void {
  checkWritable(output);
  const existing = statIfExists(resolveRealPath(output));
  if (existing?.isDirectory() || /[\\/]$/.test(output)) {
    throw new InputError(createDiagnostic('file.is-directory', { file: output }));
  }
  const maybeSlice = !getFormatFromName(output) && !NON_DICOM_EXTENSION.test(output);
  for (const input of existing ? listInputFiles(options) : []) {
    if (isSameFile(output, input) || (maybeSlice && isPathWithin(input, output))) {
      throw createReplacesInputError(output);
    }
  }
  if (existing && !existing.isFile()) {
    throw new InputError(createDiagnostic('file.is-device', { file: output }));
  }
  const existingEntry = existing ?? lstatSync(output, { throwIfNoEntry: false });
  if (existingEntry && !options.force) throw createOutputExistsError(output);
}

/** Throws if the file `output` cannot be written. Call it before slow work. */
export function checkOutputFile(output: string, options: OutputOptions = {}): void {
  if (output === '') throw new UsageError(createDiagnostic('output.empty-name'));
  for (const file of expandFilePair(output)) checkFile(file, options);
}

/** The name follows the zero high byte of its length field, which no text file contains. */
function isExportedImage(file: string): boolean {
  const leadingBytes = Buffer.alloc(SIGNATURE_BYTES);
  const descriptor = openSync(file, 'r');
  try {
    return leadingBytes.subarray(0, readSync(descriptor, leadingBytes)).includes('\0MIDPLANE');
  } finally {
    closeSync(descriptor);
  }
}

/** An export has no subdirectories, so any subdirectory is unreplaceable. */
const findUnreplaceableEntry = (
  directory: string,
  isReplaceable: (file: string) => boolean,
): string | undefined =>
  readdirSync(directory, { withFileTypes: true }).find((entry) => {
    if (isIgnorableEntry(entry.name)) return false;
    return !entry.isFile() || !isReplaceable(path.join(directory, entry.name));
  })?.name;

function isPlainFile(file: string): boolean {
  try {
    return lstatSync(file).isFile();
  } catch {
    return false;
  }
}

/** Tests each distinct parent directory once, because a series can have thousands of files. */
function containsAnyFile(directory: string, files: readonly string[]): boolean {
  const isDirectory = statIfExists(directory)?.isDirectory();
  const locations = files.map((file) =>
    isDirectory && isPlainFile(file) ? path.dirname(file) : file,
  );
  return [...new Set(locations)].some((location) => isPathWithin(directory, location));
}

/** Throws if the directory `output` cannot be written. An empty directory needs no `force`. */
export function checkOutputDirectory(output: string, options: OutputDirectoryOptions = {}): void {
  if (output === '') throw new UsageError(createDiagnostic('output.empty-name'));
  const target = resolveRealPath(output);
  if (statIfExists(target) && containsAnyFile(target, listInputFiles(options)))
    throw createReplacesInputError(output);
  // Recover any interrupted replacement before inspecting the directory.
  for (const directory of [path.dirname(target), target]) removeAbandonedFiles(directory);
  const existing = statIfExists(target);
  if (existing && !existing.isDirectory()) {
    throw new InputError(createDiagnostic('output.not-a-directory', { file: output }));
  }
  checkWritable(path.join(output, 'file'));
  if (!existing || readdirSync(target).every(isIgnorableEntry)) return;
  const entryName = findUnreplaceableEntry(target, options.isReplaceable ?? isExportedImage);
  if (entryName) {
    throw new InputError(
      createDiagnostic('output.directory-has-other-files', { file: output, entryName }),
    );
  }
  if (!options.force) throw createOutputExistsError(output);
}

/** Fails if two outputs of one command would share a file. */
export function checkDistinctOutputs(outputs: readonly (string | undefined)[]): void {
  const files = outputs.filter((output) => output !== undefined).flatMap(expandFilePair);
  const duplicate = files.find((a, i) => files.slice(i + 1).some((b) => isSameFile(a, b)));
  if (duplicate)
    throw new UsageError(createDiagnostic('output.duplicate-name', { file: duplicate }));
}
