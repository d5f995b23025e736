// Why a DICOM series is not a volume, and why no single series could be selected.
import { ANY_FILE_FORMAT } from '../../scans/scan-formats';
import { defineMessage, type MessageContext, type NestedDiagnostic } from '../definition';

const OBJECT_NAMES = {
  dicomdir: 'a media index (DICOMDIR)',
  'mr-spectrum': 'an MR spectrum',
  waveform: 'a waveform, such as an ECG',
  'presentation-state': 'a presentation state',
  'raw-data': "a scanner's raw data",
  registration: 'a registration',
  fiducials: 'a set of fiducial points',
  'surface-mesh': 'a surface mesh',
  tractography: 'a tractography result',
  'value-mapping': 'a real-world value mapping',
  'key-images': 'a key image selection',
  'dose-report': 'a dose report',
  'structured-report': 'a structured report',
  pdf: 'a PDF document',
  'clinical-document': 'a clinical document',
  '3d-model': 'a 3D model',
  'rt-dose-without-grid': 'an RT dose without a grid',
  'rt-plan': 'an RT plan',
  'rt-record': 'an RT treatment record',
  'siemens-private': "Siemens' private data, such as a spectrum or a tensor",
  unknown: 'a DICOM object without pixels',
} as const;
export type NonImageType = keyof typeof OBJECT_NAMES;

const PICTURE_NAMES = {
  mammogram: 'a mammogram',
  radiograph: 'a radiograph',
  'ultrasound-volume': 'an ultrasound volume without patient coordinates',
  ultrasound: 'an ultrasound image',
  'secondary-capture': 'a screen capture or a scanned picture without patient coordinates',
  angiogram: 'an X-ray angiogram or fluoroscopy',
  video: 'a video',
  microscopy: 'a microscope image',
  photograph: 'a photograph or another optical image',
  'rt-image': 'an RT portal or planning image',
  'spect-projections': 'a set of SPECT projections, not a reconstruction',
  scintigram: 'a planar scintigram',
} as const;
export type PictureType = keyof typeof PICTURE_NAMES;

export type PlacementAttribute =
  'ImagePositionPatient' | 'ImageOrientationPatient' | 'PixelSpacing';
export type IdentityAttribute =
  'PatientID' | 'IssuerOfPatientID' | 'PatientName' | 'PatientBirthDate' | 'StudyInstanceUID';

/** The name of the option that selects a series, as the library spells it. */
export type SeriesOptionName = 'series' | 'likeSeries' | 'baselineSeries' | 'followUpSeries';

type SeriesList = {
  /** `dicom.series-entry` diagnostics. */
  readonly entries: readonly NestedDiagnostic[];
  readonly unlistedCount: number;
};
type SeriesChoices = SeriesList & { readonly option: SeriesOptionName };

type SeriesEntry = {
  readonly id: string;
  readonly modality?: string;
  readonly description?: string;
  readonly subdirectory?: string;
  readonly dimensions: readonly number[];
  readonly unusable?: NestedDiagnostic;
};

function formatList({ entries, unlistedCount }: SeriesList, context: MessageContext): string {
  const lines = entries.map(context.formatNested);
  if (unlistedCount > 0) lines.push(`and ${unlistedCount} more`);
  return lines.map((line) => `\n  ${line}`).join('');
}

const formatChoices = (choices: SeriesChoices, context: MessageContext): string =>
  context.frontEnd === 'window'
    ? 'Select one in the list of series'
    : `Select one with ${context.formatOption(choices.option)}:${formatList(choices, context)}`;

/** A reason is a lower-case clause without a period, since other messages embed it. */
const defineReason = (clause: string): ReturnType<typeof defineMessage<object>> =>
  defineMessage('info', () => clause);

const VOLUME_REQUIRED = 'Midplane needs a volume of two or more parallel slices';
const SUPPORTED_INPUTS = `Give a ${ANY_FILE_FORMAT} file, or DICOM images as a directory, a zip or one file of the series`;

export const DICOM_SELECTION_MESSAGES = {
  'dicom.single-slice': defineReason('it is a single slice'),
  'dicom.localiser': defineReason('it is a localiser'),
  'dicom.mixed-orientations': defineReason(
    'it is a localiser, or has images in several orientations',
  ),
  'dicom.irregular-positions': defineReason('its slice positions do not form a volume'),
  'dicom.colour-image': defineReason('its pixels are colours, not grey values'),
  'dicom.unsupported-bit-depth': defineMessage(
    'info',
    ({ bitsAllocated }: { bitsAllocated: number }) =>
      `its BitsAllocated is ${bitsAllocated}, and only 1, 8, 16 and 32 are supported`,
  ),
  'dicom.not-tomographic': defineMessage(
    'info',
    ({ pictureType }: { pictureType: PictureType }) => `it is ${PICTURE_NAMES[pictureType]}`,
  ),
  'dicom.missing-placement': defineMessage(
    'info',
    ({ attribute }: { attribute: PlacementAttribute }) => `its ${attribute} is missing or invalid`,
  ),
  'dicom.missing-frame-positions': defineReason(
    'its header does not give a position for each frame',
  ),
  'dicom.missing-tile-layout': defineMessage(
    'info',
    ({ vendor }: { vendor: 'Siemens' | 'United Imaging' }) =>
      `it is a ${vendor} mosaic whose header does not give the tile layout`,
  ),
  'dicom.segmentation-irregular': defineReason(
    'it is a segmentation whose frames do not form a volume',
  ),
  'dicom.segmentation-unplaced': defineReason(
    'it is a segmentation whose frames have no patient coordinates',
  ),
  'dicom.structure-set-without-series': defineReason(
    "it is an RT structure set, and the same patient's image series that it references was not found",
  ),

  'dicom.series-entry': defineMessage(
    'info',
    (entry: SeriesEntry, { formatNested }: MessageContext) => {
      const { id, modality, description, dimensions, subdirectory, unusable } = entry;
      const fields = [
        modality,
        description && `"${description}"`,
        dimensions.join('×'),
        subdirectory && `in ${subdirectory}`,
      ];
      const reason = unusable ? `; ${formatNested(unusable)}` : '';
      return `${id}: ${fields.filter(Boolean).join(' ')}${reason}`;
    },
    { id: 'public', modality: 'public', description: 'identifying', subdirectory: 'identifying' },
  ),
  'dicom.directory-of-other-scans': defineMessage(
    'error',
    ({ example }: { example: string }, { frontEnd }: MessageContext) => ({
      problem: 'the directory contains no DICOM images',
      remedy: `Give one of its scans, such as ${example}${frontEnd === 'cli' ? ', or use midplane batch for all of them' : ''}`,
    }),
    { example: 'identifying' },
  ),
  'dicom.no-images': defineMessage('error', ({ objectTypes }: { objectTypes: NonImageType[] }) => {
    const objects = objectTypes.map((type) => OBJECT_NAMES[type]).join(', ');
    return {
      problem: `it contains no DICOM images${objects && `, only ${objects}`}`,
      remedy: SUPPORTED_INPUTS,
    };
  }),
  'dicom.not-an-image': defineMessage('error', ({ objectType }: { objectType?: NonImageType }) => ({
    problem: objectType
      ? `it is ${OBJECT_NAMES[objectType]}, not an image`
      : 'it is not an image that Midplane reads',
    remedy: SUPPORTED_INPUTS,
  })),
  'dicom.not-a-volume': defineMessage(
    'error',
    ({ reason }: { reason: NestedDiagnostic }, { formatNested }) => ({
      problem: formatNested(reason),
      remedy:
        reason.code === 'dicom.structure-set-without-series'
          ? 'Put the structure set in the directory of its images'
          : VOLUME_REQUIRED,
    }),
  ),
  'dicom.no-volumes': defineMessage('error', (list: SeriesList, context) => ({
    problem: 'none of its series is a volume',
    remedy: `${VOLUME_REQUIRED}:${formatList(list, context)}`,
  })),
  'dicom.series-not-found': defineMessage(
    'error',
    (choices: SeriesChoices & { selector: string }, context: MessageContext) => ({
      problem: `it has no series "${choices.selector}"`,
      remedy: formatChoices(choices, context),
    }),
    { selector: 'identifying' },
  ),
  'dicom.ambiguous-series': defineMessage(
    'error',
    (choices: SeriesChoices & { volumeCount: number }, context) => ({
      problem: `it contains ${choices.volumeCount} volumes`,
      remedy: formatChoices(choices, context),
    }),
  ),
  'dicom.identity-conflict': defineMessage(
    'error',
    (choices: SeriesChoices & { attributes: IdentityAttribute[] }, context) => ({
      problem: `images with the same series UID differ in ${choices.attributes.join(', ')}, so they may be of different patients and were not joined`,
      remedy: formatChoices(choices, context),
    }),
  ),
};
