import { Option } from 'commander';
import { INTERPOLATIONS } from '@shared/scans/interpolation';
import { ANY_FILE_FORMAT, SCAN_FORMATS, formatExtensionList } from '@shared/scans/scan-formats';
import { ORIENTATIONS } from '@shared/scans/series';
import { VOXEL_RANGE_MM } from '@shared/results/subject-size';
import { createRangeParser } from './option-values';

// Options that several commands share: `command.addOption(createSeriesOption())`.

export const SCAN_ARGUMENT = `a ${ANY_FILE_FORMAT} file, or a DICOM directory, file or zip`;

export const SCAN_OUTPUT = `${formatExtensionList()}; a directory with --format dicom`;

export const createSeriesOption = (flags = '--series <series>'): Option =>
  new Option(flags, 'which DICOM series to read, as `midplane info` lists them');

export const createForceOption = (): Option =>
  new Option('-f, --force', 'replace an existing output');

export const createJsonOption = (): Option => new Option('--json', 'print the result as JSON');

export const createFormatOption = (): Option =>
  new Option('--format <format>', 'what to write; dicom is a directory of slices').choices(
    SCAN_FORMATS,
  );

export const createOrientationOption = (defaultOrientation = 'axial'): Option =>
  new Option(
    '--orientation <slices>',
    `DICOM: the slices to write (default: ${defaultOrientation})`,
  ).choices(ORIENTATIONS);

export const createThicknessOption = (): Option =>
  new Option('--thickness <mm>', 'DICOM: average the slices into slabs this thick').argParser(
    createRangeParser(...VOXEL_RANGE_MM),
  );

export const createInterpolationOption = (): Option =>
  new Option(
    '--interpolation <kind>',
    "between voxels; auto suits the scan's kind and slice spacing",
  )
    .choices(INTERPOLATIONS)
    .default('auto');

export const createItkOption = (): Option =>
  new Option('--itk <file.tfm>', 'save the transform for ITK, Slicer and ANTs');

export const createFslOption = (): Option =>
  new Option('--fsl <file.mat>', 'save the transform as an FSL matrix');

export const createMrtrixOption = (): Option =>
  new Option('--mrtrix <file.txt>', 'save the transform as the plain matrix that MRtrix reads');
