import type { PatientIdentifier } from '../../scans/patient-identity';
import { ANY_FILE_FORMAT } from '../../scans/scan-formats';
import { defineMessage, type MessageContext, type NestedDiagnostic } from '../definition';

const IDENTIFIER_NAMES: Readonly<Record<PatientIdentifier, string>> = {
  patientId: 'patient IDs',
  patientIdIssuer: 'patient ID issuers',
  patientName: 'patient names',
  birthDate: 'birth dates',
  bidsSubject: 'BIDS subjects',
};

const CONVERT_NAMES = 'Rename it, for example with: convmv -f latin1 -t utf8 -r --notest DIRECTORY';

const SOURCE_MESSAGES = {
  'discovery.no-scans': defineMessage('error', () => ({
    problem: `it contains no ${ANY_FILE_FORMAT} files, and no DICOM`,
    remedy: 'Check the path',
  })),
  'discovery.empty-study': defineMessage('error', () => ({
    problem: 'the study contains no scan',
    remedy: 'Check the path',
  })),
  'discovery.broken-link': defineMessage('error', () => ({
    problem: 'it is a symbolic link whose target does not exist',
    remedy: 'Repair the link, or remove it',
  })),
  'discovery.name-not-utf8': defineMessage('error', () => ({
    problem: 'its name is not in UTF-8, so it cannot be opened',
    remedy: CONVERT_NAMES,
  })),
  'discovery.slice-names-not-utf8': defineMessage(
    'error',
    ({ fileCount }: { fileCount: number }) => ({
      problem: `the names of ${fileCount} DICOM files in its directory are not in UTF-8, so they cannot be opened`,
      remedy: CONVERT_NAMES,
    }),
  ),
  'discovery.wrong-extension': defineMessage(
    'error',
    ({ extension, hasTrailingSpace }: { extension: string; hasTrailingSpace: boolean }) => ({
      problem: `it is a scan, but its name ${hasTrailingSpace ? 'ends in a space or a line break' : `does not have the extension ${extension}`}`,
      remedy: `Rename it to end in ${extension}`,
    }),
    { extension: 'public' },
  ),
  'discovery.unsupported-archive': defineMessage('error', () => ({
    problem: 'it is an archive, and only zip archives of DICOM are read',
    remedy: 'Extract it, or exclude it from the input',
  })),
  'discovery.unsupported-compression': defineMessage('error', () => ({
    problem: 'it is compressed with another method than gzip',
    remedy: 'Decompress it, or exclude it from the input',
  })),
  'discovery.scan-files-in-zip': defineMessage(
    'error',
    ({ firstName, fileCount }: { firstName: string; fileCount: number }) => ({
      problem: `it contains ${firstName}${fileCount > 1 ? ` and ${fileCount - 1} more scan files` : ''}, and only DICOM is read from a zip archive`,
      remedy: 'Extract it',
    }),
    { firstName: 'identifying' },
  ),
  'discovery.unreadable-dicom': defineMessage('error', () => ({
    problem: 'it has no readable DICOM header',
    remedy: 'Copy or export the file again',
  })),
  'discovery.series-skipped': defineMessage(
    'warning',
    (
      { series, cause }: { series: string; cause: NestedDiagnostic },
      { formatNested }: MessageContext,
    ) => `Series ${series} was skipped. ${formatNested(cause)}`,
    { series: 'public' },
  ),
  'discovery.earlier-results-skipped': defineMessage(
    'warning',
    () => 'The directory contains the outputs of an earlier run, which were skipped.',
  ),
  'discovery.series-removed': defineMessage('error', () => ({
    problem: 'a series was removed after the directory was opened',
    remedy: 'Open the directory again',
  })),
};

const SELECTION_MESSAGES = {
  'discovery.no-matching-scan': defineMessage(
    'error',
    ({ selector, scanNames }: { selector: string; scanNames: string[] }) => ({
      problem: `no scan of the study matches "${selector}"`,
      remedy: `Give a file name, a series number or a series description:${scanNames.map((name) => `\n  ${name}`).join('')}`,
    }),
    { selector: 'identifying', scanNames: 'identifying' },
  ),
  'discovery.series-requires-dicom': defineMessage(
    'error',
    (_, { formatOption }) => `${formatOption('series')} requires DICOM input.`,
  ),
  'discovery.pattern-matches-nothing': defineMessage(
    'warning',
    (
      parameters: { option: 'include' | 'exclude'; pattern: string; examplePath: string },
      { formatOption }: MessageContext,
    ) =>
      `${formatOption(parameters.option, parameters.pattern)} matches no scan. Patterns are paths relative to the input directory, such as ${parameters.examplePath}.`,
    { pattern: 'identifying', examplePath: 'identifying' },
  ),
  'discovery.nothing-selected': defineMessage(
    'error',
    ({ examplePath }: { examplePath: string }, { formatOption }: MessageContext) => ({
      problem: 'no scan in it is selected',
      remedy: `Check ${formatOption('include')} and ${formatOption('exclude')}. Patterns are paths relative to the input directory, such as ${examplePath}`,
    }),
    { examplePath: 'identifying' },
  ),
  'discovery.link-into-output': defineMessage('error', () => ({
    problem: 'it is a link into the output directory',
    remedy: 'Choose another output directory',
  })),
  'discovery.output-contains-inputs': defineMessage(
    'error',
    ({ examplePath }: { examplePath: string }) => ({
      problem: `the output directory contains input scans, such as ${examplePath}`,
      remedy: 'Choose a new output directory',
    }),
    { examplePath: 'identifying' },
  ),
};

const PATIENT_MESSAGES = {
  'discovery.different-patients': defineMessage(
    'error',
    ({ otherScan, identifier }: { otherScan: string; identifier: PatientIdentifier }) => ({
      problem: `it and ${otherScan} are of different patients: their ${IDENTIFIER_NAMES[identifier]} differ`,
      remedy: 'Give scans of one patient, or correct the identifier if it is wrong',
    }),
    { otherScan: 'identifying' },
  ),
  'discovery.different-anatomy': defineMessage(
    'error',
    (
      { reference, cause }: { reference: string; cause: NestedDiagnostic },
      { formatNested }: MessageContext,
    ) => ({
      problem: `it appears to be of another patient than ${reference}. ${formatNested(cause).replace(/\.$/, '')}`,
      remedy: "If it is of the same patient, move it with midplane apply and the study's report",
    }),
    { reference: 'identifying' },
  ),
  'discovery.several-studies': defineMessage(
    'warning',
    () => 'The scans come from several DICOM studies, so the position of the patient may differ.',
  ),
  'discovery.directory-has-several-patients': defineMessage(
    'warning',
    () => 'The directory contains several patients, so each study in it gets its own plane.',
  ),
};

const REGISTRATION_MESSAGES = {
  'discovery.registration-unchecked': defineMessage(
    'warning',
    () => 'It could not be registered to the reference, so it is placed by its header.',
  ),
  'discovery.projection-unchecked': defineMessage(
    'warning',
    () =>
      'It is an intensity projection, which cannot be registered, so it is placed by its header.',
  ),
  'discovery.patient-moved': defineMessage(
    'review',
    ({ movedMm }: { movedMm: number }, { frontEnd, formatOption }) => {
      const movement = `The patient moved by about ${Number(movedMm.toPrecision(2))} mm between this scan and the reference.`;
      return frontEnd === 'window'
        ? movement
        : `${movement} Use ${formatOption('register')} to correct the movement.`;
    },
  ),
  'discovery.registration-weak': defineMessage(
    'review',
    ({ movedMm }: { movedMm: number }) =>
      `Its registration to the reference, a movement of ${Number(movedMm.toPrecision(2))} mm, is a weak fit. Check that the two overlay.`,
  ),
  'discovery.mirror-mismatch': defineMessage(
    'review',
    () =>
      'Only one of this scan and the reference is marked as a mirror image. Check that their left and right sides agree.',
  ),
};

const INFO_MESSAGES = {
  'discovery.no-volume': defineMessage('warning', () => 'None of its series is a volume.'),
  'discovery.single-slice': defineMessage(
    'warning',
    () => 'It is a single slice, which cannot be straightened.',
  ),
  'discovery.non-finite-voxels': defineMessage(
    'warning',
    ({ voxelCount }: { voxelCount: number }) =>
      `Voxels that are NaN or infinite count as background: ${voxelCount} of them.`,
  ),
  'discovery.first-frame-range': defineMessage(
    'warning',
    () => 'The value range is that of the first frame, because the 4D scan is very large.',
  ),
};

export const DISCOVERY_MESSAGES = {
  ...SOURCE_MESSAGES,
  ...SELECTION_MESSAGES,
  ...PATIENT_MESSAGES,
  ...REGISTRATION_MESSAGES,
  ...INFO_MESSAGES,
};
