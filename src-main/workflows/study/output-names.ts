import path from 'node:path';
import { FILE_FORMATS, type ScanFormat } from '@shared/scans/scan-formats';
import { getFormatFromName, getScanExtension } from '../../io/scans/file-names';
import type { ScanDescriptor } from '../discovery/scan-descriptor';

/** Unless `format` is given, a file keeps its format, and DICOM (no `inputFile`) becomes NIfTI. */
export function getOutputExtension(inputFile: string | undefined, format?: ScanFormat): string {
  if (format === 'dicom') return '';
  const inputFormat = inputFile && getFormatFromName(inputFile);
  if (inputFormat && inputFormat === (format ?? inputFormat)) return getScanExtension(inputFile);
  return `.${FILE_FORMATS[format ?? 'nifti'].extensions[0]}`;
}

/**
 * Each scan's path relative to the output directory. Stems are unique, ignoring case, because
 * t1.nii and t1.nrrd would otherwise share their sidecars.
 */
export function assignOutputNames(
  scans: readonly ScanDescriptor[],
  format?: ScanFormat,
  hidePatientDetails = false,
): Map<ScanDescriptor, string> {
  const scansByStem = Map.groupBy(scans, ({ stem }) => stem.toLowerCase());
  const usedStems = new Set<string>();
  return new Map(
    scans.map((descriptor, index) => {
      const { stem, input, series } = descriptor;
      const inputFile = series === undefined ? input : undefined;
      const isAmbiguous = scansByStem.get(stem.toLowerCase())?.length !== 1;
      const directoryName = path.basename(path.dirname(path.resolve(input)));
      const namedStem = isAmbiguous && inputFile ? `${directoryName}_${stem}` : stem;
      const anonymousStem = inputFile ? `scan-${index + 1}` : `series-${series}`;
      const baseStem = hidePatientDetails ? anonymousStem : namedStem;
      let uniqueStem = baseStem;
      for (let suffix = 2; usedStems.has(uniqueStem.toLowerCase()); suffix++) {
        uniqueStem = `${baseStem}_${suffix}`;
      }
      usedStems.add(uniqueStem.toLowerCase());
      return [descriptor, uniqueStem + getOutputExtension(inputFile, format)];
    }),
  );
}
