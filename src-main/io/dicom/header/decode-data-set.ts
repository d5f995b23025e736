// Loading dcmjs takes longer than reading a series, so this module is only imported dynamically.
import { constants, data, log, type TaggedDataSet } from 'dcmjs';
import { EXTRA_CHARACTER_SETS } from './character-set';

Object.assign(constants.encodingMapping, EXTRA_CHARACTER_SETS);
// dcmjs would log damaged elements to the console.
for (const logger of [log, ...Object.values(log.getLoggers())]) logger.disableAll();

/** The elements of a DICOM file, which needs no preamble. Undefined if any of them is damaged. */
export function decodeDataSet(file: ArrayBuffer): TaggedDataSet | undefined {
  try {
    return data.DicomMessage.readFile(file, { allowMissingHeader: true }).dict;
  } catch {
    return undefined;
  }
}
