import type { Diagnostic } from '../diagnostics/diagnostic';
import type { ScanKind } from './scan-kind';

/** The patient and study attributes. Empty attributes are absent. Dates are YYYY-MM-DD. */
export interface StudyDetails {
  readonly patientName?: string;
  readonly patientId?: string;
  readonly patientIdIssuer?: string;
  readonly birthDate?: string;
  readonly sex?: string;
  readonly studyDate?: string;
  /** HH:MM:SS. */
  readonly studyTime?: string;
  readonly studyDescription?: string;
  readonly institution?: string;
}

/** A small grey picture with square pixels, row by row from the top. */
export interface Thumbnail {
  readonly width: number;
  readonly height: number;
  readonly pixels: readonly number[];
}

export const ORIENTATIONS = ['axial', 'coronal', 'sagittal'] as const;
export type Orientation = (typeof ORIENTATIONS)[number];

/** One DICOM series, or one of the volumes in a series that holds several. */
export interface SeriesSummary {
  /**
   * The series number, with a letter if several volumes share it. The `series` option accepts it.
   */
  readonly id: string;
  /**
   * A selector that does not depend on other series: the series UID, with `/2` for a second volume
   * and `#digest` if another patient or study uses the UID.
   */
  readonly uid: string;
  readonly studyUid?: string;
  /** The deepest directory, or the zip archive, that contains all of its files. */
  readonly location: string;
  readonly modality?: string;
  /** The kind of its values, if the header declares it. */
  readonly kind?: ScanKind;
  /** True for a maximum or minimum intensity projection. */
  readonly projection?: boolean;
  readonly description?: string;
  readonly study: StudyDetails;
  readonly files: number;
  /** Columns, rows and slices of the volume as it is read, with any gaps filled in. */
  readonly shape: readonly [number, number, number];
  /** Echoes, time points or diffusion directions. */
  readonly frames: number;
  readonly spacingMm?: readonly [number, number, number];
  readonly orientation?: Orientation;
  /** The reason why it is not a volume. Absent for a volume. */
  readonly unusable?: Diagnostic;
  /** The series that a segmentation or an RT structure set was drawn on. */
  readonly referencedSeriesUid?: string;
  /**
   * True for a segmentation, structure set or dose, which is read only if it is selected or is the
   * only volume.
   */
  readonly companion?: boolean;
  readonly thumbnail?: Thumbnail;
}
