import { defineMessage, type MessageContext } from '../definition';

export const EXPORT_MESSAGES = {
  'export.options-conflict': defineMessage(
    'error',
    (
      { option, otherOption }: { option: string; otherOption: string },
      { formatOption }: MessageContext,
    ) => `${formatOption(option)} cannot be combined with ${formatOption(otherOption)}.`,
    { option: 'public', otherOption: 'public' },
  ),
  'export.option-needs-dicom': defineMessage(
    'error',
    ({ option }: { option: string }, { formatOption }: MessageContext) =>
      `${formatOption(option)} applies only to ${formatOption('format', 'dicom')}.`,
    { option: 'public' },
  ),
  'export.header-only-dicom': defineMessage(
    'error',
    (_, { formatOption }) =>
      `A DICOM series is always resampled, so ${formatOption('headerOnly')} needs another format.`,
  ),
  'export.mirror-dicom': defineMessage(
    'error',
    (_, { formatOption }) =>
      `${formatOption('mirror')} cannot be combined with DICOM, where viewers would put L and R on the wrong sides.`,
  ),
  'export.transform-file-dicom': defineMessage(
    'error',
    ({ option }: { option: string }, { formatOption }: MessageContext) =>
      `${formatOption(option)} would not fit DICOM output, which keeps the scanner's coordinates and needs no transform. Omit it, or write NIfTI.`,
    { option: 'public' },
  ),
  'export.dicom-keeps-origin': defineMessage(
    'warning',
    () =>
      "DICOM keeps the scanner's coordinates, so the origin moves only in the report's transform.",
  ),
  'export.raw-epi-header-only': defineMessage(
    'warning',
    (_, { formatOption }) =>
      `This is raw EPI, so only its header was changed, and its slice timing and distortion can still be corrected. To resample it, choose a grid with ${formatOption('voxelMm')}.`,
  ),
  'export.itk-may-misplace': defineMessage(
    'warning',
    () =>
      'The ITK transform may not fit, because ITK-based programs can misplace a scan that is sheared or whose qform and sform disagree. Move such files with midplane apply.',
  ),
  'export.dicom-source-missing': defineMessage(
    'error',
    ({ input }: { input: string }) => ({
      problem: `the DICOM output needs the patient and study of ${input}, which is missing or has changed since this report was made`,
      remedy:
        'Run the command in the directory where the report was made, or write both scans with midplane study',
    }),
    { input: 'identifying' },
  ),
  'export.no-plane': defineMessage('error', (_, { frontEnd }) => ({
    problem: 'no plane was found',
    remedy:
      frontEnd === 'window' ? 'Set the plane by hand, then export' : 'Give a plane of your own',
  })),
  'export.no-surface': defineMessage('error', ({ surface }: { surface: 'head' | 'skull' }) => ({
    problem: `no ${surface} surface was found in it`,
    remedy: 'Check the scan',
  })),
  'export.reference-not-written': defineMessage('error', () => ({
    problem: 'the reference could not be written',
    remedy: 'Choose another reference',
  })),

  'apply.ambiguous-scan': defineMessage(
    'warning',
    ({ scan }: { scan: string }) =>
      `The study's scans were registered, and this file does not show which one it belongs to. It follows ${scan}.`,
    { scan: 'identifying' },
  ),
  'apply.no-overlap': defineMessage(
    'error',
    ({ inverse }: { inverse: boolean }, { formatOption }: MessageContext) => ({
      problem: "after the transform, none of it lies on the output's grid",
      remedy: `Check that the result belongs to it${inverse ? '' : `, or add ${formatOption('inverse')}`}`,
    }),
  ),
  'apply.outside-source-scan': defineMessage(
    'warning',
    () => 'It lies outside the scan that the result was made on.',
  ),
  'apply.assumed-mirrored': defineMessage(
    'warning',
    () =>
      'It is not marked as a mirror image, but lies on the grid of one, so it is assumed to have been made on that. If it was not, the output has left and right exchanged.',
  ),

  'library.invalid-mask': defineMessage(
    'error',
    () => 'mask: give a volume, or the scan that readScan returns for the file.',
  ),
  'library.invalid-shape': defineMessage(
    'error',
    ({ shape }: { shape: string }) => ({
      problem: `its shape is ${shape}, and must be three positive integers`,
      remedy: 'Give the number of voxels along each axis',
    }),
    { shape: 'public' },
  ),
  'library.invalid-data': defineMessage('error', () => ({
    problem: 'its data is not a typed array of numbers',
    remedy: 'Use a typed array such as Float32Array',
  })),
  'library.data-length-mismatch': defineMessage(
    'error',
    ({ valueCount, voxelCount }: { valueCount: number; voxelCount: number }) => ({
      problem: `its data has ${valueCount} values, which does not fit its shape`,
      remedy: `Give ${voxelCount} values for each frame`,
    }),
  ),
  'library.invalid-affine': defineMessage('error', () => ({
    problem: 'its affine is singular or not finite',
    remedy: 'Give four rows that map voxel indices to RAS millimetres',
  })),
};
