import type { Diagnostic } from '@shared/diagnostics/diagnostic';
import type { SeekableFile } from '../files/seekable-file';
import type { FrameMetadata } from '../source';
import type { DiffusionWeighting } from './diffusion';
import type { ImageIdentity } from './identity';
import type { PixelLayout } from './pixel-layout';
import type { SlicePlacement } from './placement';

/** The attributes of a DICOM segmentation. */
export interface SegmentationMetadata {
  /** Each frame holds one segment's mask, one segment's fractions, or the labels themselves. */
  readonly type: 'binary' | 'fractional' | 'label map';
  /** The stored value of a pixel that a segment fills. */
  readonly maxValue: number;
  /** The same for all the files that one segmentation was split into. */
  readonly uid: string;
  /** True for the outlines of Midplane's findings. */
  readonly isOwnFindings: boolean;
}

/** The attributes of one DICOM file that the index retains. */
export interface DicomImage {
  readonly file: SeekableFile;
  readonly body: SeekableFile;
  readonly classUid: string;
  readonly instanceUid: string;
  readonly seriesUid: string;
  readonly studyUid?: string;
  readonly frameOfReferenceUid?: string;
  readonly identity: ImageIdentity;
  /**
   * Equal for images of one patient, study date and modality, even if an anonymiser changed their
   * UIDs.
   */
  readonly visitKey: string;
  /** The undecoded SeriesDescription, used only for grouping. */
  readonly seriesName?: string;
  readonly seriesNumber?: number;
  readonly instanceNumber: number;
  readonly modality?: string;
  readonly layout: PixelLayout;
  readonly segmentation?: SegmentationMetadata;
  /** An RT structure set has no pixels. It is indexed as one slice with an empty layout. */
  readonly isStructureSet: boolean;
  /** The series that a segmentation or structure set was drawn on. */
  readonly referencedSeriesUid?: string;
  /** False when the file is shorter than its pixels. */
  readonly isComplete: boolean;
}

/** The reconstruction settings of a CT slice. Blocks that differ in them are not joined. */
export interface CtTechnique {
  readonly kernel?: string;
  /** A key of the contrast agent, the body part and the first ImageType term. */
  readonly contentKey: string;
}

/** One plane of pixels: a classic image, a frame of a multi-frame one, or a tile of a mosaic. */
export interface DicomSlice {
  readonly image: DicomImage;
  readonly frame: number;
  /** The index of its first pixel in its frame. */
  readonly firstPixel: number;
  readonly columns: number;
  readonly rows: number;
  readonly placement?: SlicePlacement;
  readonly missingPlacementReason?: Diagnostic;
  /** True when the header does not say which way the slices of its file run. */
  readonly orderAssumed?: boolean;
  readonly thicknessMm?: number;
  /** SpacingBetweenSlices. Slice positions take precedence over it. */
  readonly declaredSpacingMm?: number;
  readonly slope: number;
  readonly intercept: number;
  /** If true, the table replaces the rescaling, so `slope` is 1 and `intercept` is 0. */
  readonly hasModalityLut: boolean;
  readonly kind: string;
  readonly timePoint: number;
  readonly acquisition: number;
  readonly metadata: FrameMetadata;
  readonly diffusion?: DiffusionWeighting;
  readonly technique?: CtTechnique;
  /** The number of the segment that a segmentation's frame shows. */
  readonly segment?: number;
}

export const withoutPlacement = (slice: DicomSlice, reason: Diagnostic): DicomSlice => ({
  ...slice,
  placement: undefined,
  missingPlacementReason: reason,
});
