import { defineMessage } from '../definition';

const METADATA_NAMES = {
  'philips-scale': "Philips' floating-point scale",
  'slice-timing': 'the slice timing',
  'phase-encoding': 'the phase-encoding direction',
  'gate-timing': 'the timing of the gates',
  'segment-names': "the segments' names",
  'multi-energy': 'the multi-energy description',
  overlays: 'the overlays',
} as const;
export type DroppedMetadata = keyof typeof METADATA_NAMES;

const WRITE_OTHER_FORMAT = 'Write NIfTI or NRRD';

export const DICOM_EXPORT_MESSAGES = {
  'dicom-export.unsupported-kind': defineMessage(
    'error',
    ({ kind }: { kind: 'vectors' | 'tensors' }) => ({
      problem: `the scan contains ${kind}, whose components DICOM viewers would show as time points`,
      remedy: WRITE_OTHER_FORMAT,
    }),
  ),
  'dicom-export.slice-too-large': defineMessage(
    'error',
    ({ columns, rows, maxSide }: { columns: number; rows: number; maxSide: number }) => ({
      problem: `a slice of ${columns}×${rows} pixels exceeds DICOM's limit of ${maxSide} pixels per side`,
      remedy: WRITE_OTHER_FORMAT,
    }),
  ),
  'dicom-export.too-many-slices': defineMessage(
    'error',
    (slices: { thicknessMm: number; sliceCount: number; maxCount: number }, { formatOption }) => ({
      problem: `a slice thickness of ${Number(slices.thicknessMm.toPrecision(3))} mm gives ${slices.sliceCount} slices, and the limit for this scan is ${slices.maxCount}`,
      remedy: `Choose a larger ${formatOption('thicknessMm')}`,
    }),
  ),
  'dicom-export.slice-too-thick': defineMessage(
    'error',
    ({ thicknessMm, maxMm }: { thicknessMm: number; maxMm: number }, { formatOption }) => ({
      problem: `a slice thickness of ${thicknessMm} mm exceeds the limit of ${Math.floor(maxMm)} mm for this scan`,
      remedy: `Choose a smaller ${formatOption('thicknessMm')}`,
    }),
  ),
  'dicom-export.too-many-files': defineMessage(
    'error',
    ({ fileCount, maxCount }: { fileCount: number; maxCount: number }) => ({
      problem: `the series would have ${fileCount} files, and the limit is ${maxCount}`,
      remedy: 'Choose thicker slices, or write NIfTI or NRRD',
    }),
  ),
  'dicom-export.segmentation-too-large': defineMessage(
    'error',
    ({ segmentCount, frameCount }: { segmentCount: number; frameCount: number }) => ({
      problem: `${segmentCount} labels in ${frameCount} frames are too large for a DICOM segmentation`,
      remedy: WRITE_OTHER_FORMAT,
    }),
  ),
  'dicom-export.segmentation-without-images': defineMessage(
    'warning',
    () =>
      'The segmentation lies on no known DICOM images, which some viewers require. Export the label map together with its scan, as one study.',
  ),
  'dicom-export.invalid-picture': defineMessage(
    'error',
    ({ byteCount, width, height }: { byteCount: number; width: number; height: number }) => ({
      problem: `${byteCount} bytes are not a valid DICOM picture of ${width}×${height} pixels`,
      remedy: 'Give three bytes for each pixel, and 1 to 65535 pixels per side',
    }),
  ),
  'dicom-export.invalid-pdf': defineMessage('error', () => ({
    problem: 'the document is not a PDF',
    remedy: 'Give the bytes of a PDF file',
  })),
  'dicom-export.modality-assumed': defineMessage(
    'warning',
    ({ modality }: { modality: string }) =>
      `The scan does not state its modality, so it is written as ${modality}.`,
    { modality: 'public' },
  ),
  'dicom-export.unknown-character-set': defineMessage(
    'warning',
    ({ characterSet }: { characterSet: string }) =>
      `The character set ${characterSet} is unknown, so names were read as Latin-1 and copied unchanged. Check them.`,
    { characterSet: 'public' },
  ),
  'dicom-export.spect-as-secondary-capture': defineMessage(
    'warning',
    () =>
      'SPECT is written as secondary captures, which some viewers cannot fuse or measure uptake on.',
  ),
  'dicom-export.pet-rescaled': defineMessage(
    'warning',
    () =>
      "Values were rescaled so that the first bed position's times and factors apply to every slice. SUV is unchanged.",
  ),
  'dicom-export.values-rounded': defineMessage(
    'warning',
    ({ step }: { step: number }) =>
      `DICOM pixels have 16 bits, so values are rounded to steps of ${step}.`,
  ),
  'dicom-export.mappings-dropped': defineMessage(
    'warning',
    ({ labels }: { labels: string[] }) =>
      `The new slices cannot keep the real-world value mapping ${labels.join(', ')}.`,
    { labels: 'public' },
  ),
  'dicom-export.metadata-dropped': defineMessage(
    'warning',
    ({ items }: { items: DroppedMetadata[] }) =>
      `The new slices cannot keep ${new Intl.ListFormat('en-GB').format(items.map((item) => METADATA_NAMES[item]))}.`,
  ),
  'dicom-export.sides-unknown': defineMessage(
    'warning',
    () => 'Viewers will label this series L and R, but the scan does not state which side is left.',
  ),
};
