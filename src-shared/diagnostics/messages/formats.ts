import { ANY_FILE_FORMAT, getFormatName, type ScanFormat } from '../../scans/scan-formats';
import { defineMessage, type ErrorText } from '../definition';

const COPY_AGAIN = 'Copy or export the scan again';
const CONVERT_TO_SCALARS = 'Convert it to one integer or float per voxel';
const MAX_QUOTED_LENGTH = 60;

const quote = (text: string | number): string => `"${String(text).slice(0, MAX_QUOTED_LENGTH)}"`;
const corrupt = (problem: string): ErrorText => ({ problem, remedy: COPY_AGAIN });

export const formatWithArticle = (format: ScanFormat): string =>
  `${format === 'nrrd' || format === 'mgh' ? 'an' : 'a'} ${getFormatName(format)} file`;

type Dimensions = {
  dimensions: readonly number[];
};

/** Errors and warnings from reading NIfTI, NRRD, MGH and MetaImage. */
export const FORMATS_MESSAGES = {
  'formats.empty-file': defineMessage('error', () => corrupt('the file is empty')),
  'formats.wrong-format': defineMessage('error', ({ format }: { format: ScanFormat }) => ({
    problem: `it is not ${formatWithArticle(format)}`,
    remedy: `Give a ${ANY_FILE_FORMAT} file, or DICOM images`,
  })),
  'formats.not-pfm': defineMessage('error', () => corrupt('it is not a grey PFM image')),
  'formats.gzipped-header': defineMessage('error', ({ format }: { format: ScanFormat }) => ({
    problem: `it is ${formatWithArticle(format)} that was gzipped together with its header`,
    remedy: 'Decompress it first',
  })),
  'formats.truncated': defineMessage(
    'error',
    ({ part, dimensions }: { part: 'header' | 'data' | 'compressed-data' } & Partial<Dimensions>) =>
      corrupt(
        dimensions
          ? `it is truncated: it holds fewer than the ${dimensions.join('×')} voxels that its header declares`
          : `it is truncated within its ${part.replace('-', ' ')}`,
      ),
  ),
  'formats.data-too-long': defineMessage('error', ({ dimensions }: Dimensions) => ({
    problem: `it holds more data than the ${dimensions.join('×')} voxels that its header declares`,
    remedy: 'Correct the size, data type or data offset in the header, or export the scan again',
  })),
  'formats.corrupt-compression': defineMessage('error', () =>
    corrupt('its compressed data is corrupt'),
  ),
  'formats.invalid-size': defineMessage('error', ({ dimensions }: Dimensions) =>
    corrupt(`its header declares the size ${dimensions.join('×')}, which is not positive integers`),
  ),
  'formats.volume-too-large': defineMessage(
    'error',
    ({ dimensions, maxBytes }: Dimensions & { maxBytes: number }) => ({
      problem: `${dimensions.join('×')} voxels is beyond the limit of ${Math.round(maxBytes / 2 ** 30)} GB`,
      remedy: 'Crop it, or split its frames into several files',
    }),
  ),
  'formats.header-field-missing': defineMessage(
    'error',
    ({ field }: { field: string }) => corrupt(`its header has no "${field}" field`),
    { field: 'public' },
  ),
  'formats.header-field-invalid': defineMessage(
    'error',
    ({ field, value }: { field: string; value: string }) =>
      corrupt(`its header field "${field}" has the invalid value ${quote(value)}`),
    { field: 'public', value: 'identifying' },
  ),
  'formats.header-field-out-of-range': defineMessage(
    'error',
    ({ field, value, min, max }: { field: string; value: number; min: number; max: number }) =>
      corrupt(
        `its header field "${field}" is ${value}, and must be an integer from ${min} to ${max}`,
      ),
    { field: 'public' },
  ),
  'formats.header-field-count': defineMessage(
    'error',
    ({ field, count, expectedCount }: { field: string; count: number; expectedCount: number }) =>
      corrupt(
        `its header field "${field}" has ${count} numbers, and its dimension requires ${expectedCount}`,
      ),
    { field: 'public' },
  ),
  'formats.header-line-invalid': defineMessage(
    'error',
    ({ line }: { line: string }) => corrupt(`its header line ${quote(line)} is not a field`),
    { line: 'identifying' },
  ),
  'formats.header-too-long': defineMessage('error', ({ maxBytes }: { maxBytes: number }) =>
    corrupt(`its header is longer than the limit of ${maxBytes / 2 ** 20} MB`),
  ),
  'formats.unsupported-data-type': defineMessage(
    'error',
    ({ dataType }: { dataType: string }) => ({
      problem: `its data type, ${dataType.slice(0, MAX_QUOTED_LENGTH)}, is not supported`,
      remedy: CONVERT_TO_SCALARS,
    }),
    { dataType: 'public' },
  ),
  'formats.complex-voxels': defineMessage('error', () => ({
    problem: 'its voxels are complex numbers',
    remedy: 'Split it into magnitude and phase',
  })),
  'formats.unsupported-encoding': defineMessage(
    'error',
    ({ encoding }: { encoding: string }) => ({
      problem: `its encoding, ${quote(encoding)}, is not supported`,
      remedy: 'Save it as raw or compressed binary data',
    }),
    { encoding: 'public' },
  ),
  'formats.text-data-too-large': defineMessage('error', ({ maxBytes }: { maxBytes: number }) => ({
    problem: `its text-encoded voxels exceed the limit of ${maxBytes / 2 ** 20} MB`,
    remedy: 'Save it with raw or gzip encoding',
  })),
  'formats.voxel-not-a-number': defineMessage(
    'error',
    ({ value }: { value: string }) => corrupt(`its voxel value ${quote(value)} is not a number`),
    { value: 'identifying' },
  ),
  'formats.data-file-missing': defineMessage(
    'error',
    ({ name }: { name: string }) => ({
      problem: `its companion file, ${name.slice(0, 200)}, is missing`,
      remedy: 'Put the header and its data in one directory',
    }),
    { name: 'identifying' },
  ),
  'formats.data-file-count': defineMessage(
    'error',
    ({ fileCount, voxelCount }: { fileCount: number; voxelCount: number }) =>
      corrupt(
        `its ${voxelCount} voxels cannot be divided evenly among its ${fileCount} data files`,
      ),
  ),
  'formats.file-outside-upload': defineMessage(
    'error',
    ({ name }: { name: string }) => ({
      problem: `it names ${name.slice(0, 80)}, which is outside the files that you chose`,
      remedy: 'Choose it with its data, or start with: midplane open FILE',
    }),
    { name: 'identifying' },
  ),
  'formats.not-a-volume': defineMessage('error', () => ({
    problem: 'it holds a single slice or a list, not a volume',
    remedy: 'Give a scan with three spatial dimensions',
  })),
  'formats.surface-data': defineMessage(
    'error',
    ({ container }: { container: 'CIFTI' | 'MGH' }) => ({
      problem: `this ${container} file holds values on a surface, not on a voxel grid`,
      remedy: 'Give the scan that it was made from',
    }),
  ),
  'formats.singular-affine': defineMessage('error', () => ({
    problem: 'its affine is singular or not finite, so its voxels have no position',
    remedy: 'Convert the scan again from its source, or repair the header',
  })),
  'formats.orientation-unknown': defineMessage(
    'warning',
    () => "The file gives no orientation, so the patient's left and right are unknown.",
  ),
  'formats.forms-differ': defineMessage(
    'warning',
    ({ distanceMm }: { distanceMm: number }) =>
      `The qform and the sform disagree by up to ${distanceMm.toFixed(1)} mm. The sform was used.`,
  ),
  'formats.forms-mirrored': defineMessage(
    'warning',
    () =>
      'The qform and the sform disagree: one is the mirror image of the other. The sform was used; check left and right.',
  ),
  'formats.sform-singular': defineMessage(
    'warning',
    () => 'The sform is singular or not finite. The qform was used.',
  ),
  'formats.orientation-letters-disagree': defineMessage(
    'warning',
    ({ letters }: { letters: string }) =>
      `Its AnatomicalOrientation, ${letters}, disagrees with its TransformMatrix. The matrix was used, as ITK does; check left and right.`,
    { letters: 'public' },
  ),
  'formats.mirrored-input': defineMessage(
    'warning',
    () => "It is a mirror image: the patient's left lies on the right.",
  ),
};
