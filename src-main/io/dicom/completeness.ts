import { hasCode, type Diagnostic } from '@shared/diagnostics/diagnostic';
import { InputError } from '@shared/errors';

/** Whether a warning of `Scan.warnings` means that images of the series may be missing. */
export const isIncompleteSeriesWarning = (warning: Diagnostic): boolean =>
  hasCode(
    warning,
    'dicom.missing-slices',
    'dicom.incomplete-frames',
    'dicom.unreadable-files',
    'dicom.series-continues-elsewhere',
    'dicom.series-uid-shared',
  );

/** Whether reading failed because the series has only one slice. */
export const isSingleSliceError = (error: unknown): boolean =>
  error instanceof InputError &&
  hasCode(error.diagnostic, 'dicom.not-a-volume') &&
  error.diagnostic.parameters.reason.code === 'dicom.single-slice';
