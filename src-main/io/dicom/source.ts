import type { Vec3 } from '@shared/geometry/vector';
import type { SlicePlacement } from './header/placement';

/** The suffix of an export's description when its source does not state which side is left. */
export const SIDES_UNKNOWN = 'L/R UNKNOWN';

/** The attributes that distinguish the frames of a 4D series. */
export interface FrameMetadata {
  readonly echoTimeMs?: number;
  readonly repetitionTimeMs?: number;
  readonly inversionTimeMs?: number;
  readonly flipAngleDeg?: number;
  readonly triggerTimeMs?: number;
  /** PET: FrameReferenceTime and ActualFrameDuration. */
  readonly referenceTimeMs?: number;
  readonly durationMs?: number;
  readonly decayFactor?: number;
  /** As DICOM writes it, HHMMSS.FFFFFF. */
  readonly acquisitionTime?: string;
  readonly contentTime?: string;
}

/**
 * A linear mapping from rescaled values to a physical quantity, with its range of rescaled values.
 */
export interface ValueMapping {
  readonly slope: number;
  readonly intercept: number;
  readonly minValue?: number;
  readonly maxValue?: number;
}

/** The attributes needed to interpret one slice's values. They can differ between slices. */
export interface SliceValueMetadata {
  /** The first pixel, in LPS millimetres. */
  readonly position?: Vec3;
  /** As DICOM writes them, YYYYMMDDHHMMSS.FFFFFF. */
  readonly acquiredAt?: string;
  readonly referenceAt?: string;
  readonly referenceTimeMs?: number;
  readonly durationMs?: number;
  readonly decayFactor?: number;
  readonly inversionTimeMs?: number;
  /** One entry for each real-world value mapping, undefined for a look-up table. */
  readonly mappings: readonly (ValueMapping | undefined)[];
  /** Philips PET: the factors from rescaled counts to SUV and to Bq/ml. */
  readonly suvFactor?: number;
  readonly activityFactor?: number;
  /** Philips MR: the divisor that makes rescaled values comparable between series. */
  readonly signalDivisor?: number;
}

export interface InstanceReference {
  readonly classUid: string;
  readonly instanceUid: string;
}

/** A classic image, or one frame of a multi-frame image. */
export interface SourceImage extends InstanceReference {
  /** Starts at 1. A classic image has none. */
  readonly frameNumber?: number;
  readonly placement: SlicePlacement;
}

export interface SourceFrame extends FrameMetadata {
  /**
   * One entry per slice if the slices may differ. Otherwise one entry, or none if there is no such
   * metadata.
   */
  readonly sliceMetadata?: readonly SliceValueMetadata[];
  /** The images that hold the frame's slices. */
  readonly instances: readonly InstanceReference[];
}

/** The metadata that places a derived series in its source's study. */
export interface DicomSource {
  /** The `id` of its `SeriesSummary`. */
  readonly seriesId: string;
  readonly frameOfReferenceUid?: string;
  /**
   * The first slice's public elements, with functional groups flattened, encoded as a DICOM file.
   */
  readonly header: Uint8Array;
  readonly frames: readonly SourceFrame[];
  /** The first frame's slices, in order. Absent if they are tiles of larger images. */
  readonly images?: readonly SourceImage[];
  /** True when the values were inverted on reading, so that the stored window no longer fits. */
  readonly inverted: boolean;
  /** Such as "phase" or "real", from whichever attribute the vendor keeps that in. */
  readonly imageKind?: string;
  /** PET: the time that values are decay-corrected to, from GE's or Siemens' private attribute. */
  readonly vendorDecayTime?: { readonly vendor: 'GE' | 'Siemens'; readonly dateTime: string };
}
