import type { HeaderField, NamedHeaderField } from '../../scans/header-field';
import { getFormatName, type ScanFormat } from '../../scans/scan-formats';
import { defineMessage } from '../definition';

const FIELD_NAMES: Readonly<Record<NamedHeaderField, string>> = {
  description: 'the description',
  'dim-info': 'the encoding axes (dim_info)',
  qform: 'the qform',
  'sample-units': "the values' units",
  'sequence-timing': 'the sequence timing',
  'slice-thickness': 'the slice thickness',
  'slice-timing': 'the slice timing',
  'tensor-extras': "all but the tensors' lower triangle",
  'time-offset': 'the time offset',
};

const NIFTI_EXTENSION_NAMES: Readonly<Record<number, string>> = {
  2: 'the DICOM extension',
  4: 'the AFNI extension',
  6: 'the comment extension',
  14: 'the FreeSurfer extension',
  30: 'the Caret extension',
};

const MGH_TAG_NAMES: Readonly<Record<number, string>> = {
  1: 'the colour table',
  3: 'the command history',
  30: 'the link to the Talairach transform',
  31: 'the link to the Talairach transform',
  33: 'the AutoAlign matrix',
  41: 'the phase-encoding direction',
  42: "the frames' details",
  43: 'the field strength',
};

function describeHeaderField(field: HeaderField): string {
  switch (field.type) {
    case 'nifti-intent':
      return `the intent (code ${field.code})`;
    case 'nifti-extension':
      return NIFTI_EXTENSION_NAMES[field.code] ?? `extension ${field.code}`;
    case 'mgh-tag':
      return MGH_TAG_NAMES[field.code] ?? `tag ${field.code}`;
    case 'key':
      return `the field ${field.name}`;
    case 'keys':
      return `${field.count} fields, such as ${field.firstName ?? "the segments' names"}`;
    case 'frame-kind':
      return `the frames' kind, ${field.name}`;
    default:
      return FIELD_NAMES[field.type];
  }
}

const listFields = (fields: readonly HeaderField[]): string =>
  [...new Set(fields.map(describeHeaderField))].join('; ');

/** What an output format cannot represent. */
export const ENCODING_MESSAGES = {
  'encoding.fields-invalidated': defineMessage(
    'warning',
    ({ fields }: { fields: readonly HeaderField[] }) =>
      `Omitted from the header, because the transform invalidates it: ${listFields(fields)}.`,
  ),
  'encoding.fields-unsupported': defineMessage(
    'warning',
    ({ fields, format }: { fields: readonly HeaderField[]; format: ScanFormat }) =>
      `Omitted from the header, because it cannot be stored in ${getFormatName(format)}: ${listFields(fields)}.`,
  ),
  'encoding.sheared-grid': defineMessage(
    'warning',
    ({ shearDeg, format }: { shearDeg: number; format: ScanFormat }, { formatOption, frontEnd }) =>
      `The grid is sheared by ${Number(shearDeg.toPrecision(3))}°. ${format === 'mgh' ? 'FreeSurfer and ' : ''}ITK-based programs, such as ANTs and plastimatch, may refuse the file or misplace it.` +
      (frontEnd === 'window'
        ? ''
        : ` For an orthogonal grid, use convert ${formatOption('square')}.`),
  ),
  'encoding.mgh-values-rounded': defineMessage(
    'warning',
    () => 'MGH has no type that holds these values exactly, so they were rounded to float32.',
  ),
  'encoding.mirrored-dicom': defineMessage('error', () => ({
    problem:
      'a mirror image is never written as DICOM, where viewers would put L and R on the wrong sides',
    remedy: 'Write NIfTI or NRRD',
  })),
};
