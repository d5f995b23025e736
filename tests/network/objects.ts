// Small objects in every syntax, with private tags, and a way to compare them byte for byte.
import { readFileSync, readdirSync } from 'node:fs';
import path from 'node:path';
import { expect } from 'vitest';
import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import { ObjectRefusedError } from '../../src-main/io/network/incoming';
import { BIG_ENDIAN, EXPLICIT, IMPLICIT, encodeTestDicom, type Tags } from '../dicom/dicom-bytes';
import { createSlices } from '../dicom/series';
import { runProgram } from '../support/archives';
import { COMMAND } from '../support/command';
import { catchDiagnostic } from '../support/diagnostics';

export const STUDY_UID = '2.25.1';

const PRIVATE = {
  '00290010 LO': 'SIEMENS CSA HEADER',
  '00291010 OB': Buffer.from('private\r\n--\0bytes!'),
  '00310010 LO': 'ACME',
  '00311001 SQ': [{ '00310010 LO': 'ACME', '00311002 US': 513 }],
};

export const createImages = (count: number, extra: Tags = {}, series = 4) =>
  createSlices({ series, depths: [...Array(count).keys()] }, { ...PRIVATE, ...extra });

export const createDicomFiles = (count: number, extra: Tags = {}, series = 4) =>
  createImages(count, extra, series).map((image) => encodeTestDicom(image));

const ENCAPSULATED = '4.50 4.51 4.57 4.70 4.80 4.81 4.90 4.91 5'.split(' ');
const SYNTAXES = [
  EXPLICIT,
  IMPLICIT,
  BIG_ENDIAN,
  ...ENCAPSULATED.map((end) => `${IMPLICIT}.${end}`),
];

/** No transfer decodes pixels, so the compressed fragments need not be valid. */
export const createFilesInEverySyntax = () =>
  createImages(SYNTAXES.length).map((image, getPath) =>
    encodeTestDicom(image, {
      syntax: SYNTAXES[getPath],
      fragments: getPath > 2 ? [[Buffer.from(`fragment ${getPath}`)]] : undefined,
    }),
  );

export const getDataSetBytes = (file: Buffer) => file.subarray(144 + file.readUInt32LE(140));

const readSyntax = (file: Buffer) => {
  const getPath = file.indexOf('\x02\0\x10\0UI', 132, 'latin1');
  return file.toString('latin1', getPath + 8, getPath + 8 + file[getPath + 6]).replace('\0', '');
};

/** Equal for two lists of files only if their syntaxes and data sets are. */
export const getComparableContents = (files: Buffer[]) =>
  files.map((file) => `${readSyntax(file)} ${getDataSetBytes(file).toString('hex')}`).sort();

export const readFilesIn = (directory: string) =>
  readdirSync(directory).map((name) => readFileSync(path.join(directory, name)));

export const runPacsCommand = (args: (string | number)[], env = {}) =>
  runProgram(process.execPath, [COMMAND, 'pacs', ...args], env);

export const getRejection = (promise: Promise<unknown>) =>
  promise.then(
    () => Promise.reject(new Error('Expected a rejection.')),
    (error) => error,
  );

/** Matches a diagnostic by its code, and by any given parameters. */
export const withCode = (code: string, parameters = {}) =>
  expect.objectContaining({ code, parameters: expect.objectContaining(parameters) });

export const expectErrorCode = async (action: Promise<unknown> | (() => unknown), code: string) =>
  expect(await catchDiagnostic(typeof action === 'function' ? action : () => action)).toEqual(
    withCode(code),
  );

/** The error with which a test receiver refuses an object. */
export const createRefusal = (status: number, text: string) =>
  new ObjectRefusedError(status, createDiagnostic('general.stored-text', { text }));
