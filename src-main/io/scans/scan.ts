import type { SeriesOptionName } from '@shared/diagnostics/messages/dicom-selection';
import type { HeaderField } from '@shared/scans/header-field';
import type { Diagnostic } from '@shared/diagnostics/diagnostic';
import type { Progress } from '@shared/progress';
import type { Vec3 } from '@shared/geometry/vector';
import type { ScanFormat } from '@shared/scans/scan-formats';
import type { ScanKind } from '@shared/scans/scan-kind';
import type { StudyDetails } from '@shared/scans/series';
import type { FieldComponents } from '../../core/volume/vector-field';
import type { Volume } from '../../core/volume/volume';
import type { VoxelStream } from '../../core/volume/voxel-stream';
import type { DicomSource } from '../dicom/source';
import type { MghMetadata } from '../mgh/footer';
import type { NiftiMetadata } from '../nifti/metadata';
import type { NrrdMetadata } from '../nrrd/metadata';
import type { KeyValue } from './key-values';

export type { ScanFormat };
export type WideType = 'int64' | 'uint64';

export interface ReadOptions {
  /** Which series of a DICOM directory to read, as `midplane info` lists them. */
  readonly series?: string;
  /** The option that gave `series`, for messages. The default is `series`. */
  readonly seriesOption?: SeriesOptionName;
  readonly progress?: Progress;
}

/** One entry for each frame. Directions are unit vectors in world space, and zero at b = 0. */
export interface Diffusion {
  readonly bValues: readonly number[];
  readonly directions: readonly Vec3[];
}

/**
 * The paths and merged JSON fields of a scan's sidecars, which BIDS allows in parent directories.
 */
export interface InheritedSidecars {
  readonly bvec?: string;
  readonly bval?: string;
  /** An ASL run's `_aslcontext.tsv`, or a segmentation's `_dseg.tsv`. */
  readonly table?: string;
  readonly fields?: Readonly<Record<string, unknown>>;
  /** The output that defines the new space, as a BIDS URI. */
  readonly spatialReference?: string;
}

/** The DICOM UIDs that the file states. */
export interface ScanIdentity {
  readonly studyUid?: string;
  readonly seriesUid?: string;
  /**
   * Unreliable: scanners assign new ones to series that overlay, and keep one when patients move.
   */
  readonly frameOfReferenceUid?: string;
}

/** A volume read from a file, with the file's metadata. */
export interface Scan {
  readonly path: string;
  readonly format: ScanFormat;
  readonly volume: Volume;
  /**
   * All frames of a long run that `openScan` left on disk; `readScan` never sets it. `volume` is
   * then the first frame, followed by the mean of any `referenceFrames`.
   */
  readonly run?: VoxelStream & { readonly referenceFrames?: readonly number[] };
  /** False when the file does not say which side is the patient's left. */
  readonly orientationKnown: boolean;
  /** True when the header has two geometries that disagree about left and right. */
  readonly mirroredHeader?: boolean;
  /** True when Midplane exchanged left and right on purpose. */
  readonly mirrored?: boolean;
  readonly warnings: readonly Diagnostic[];
  /** The DICOM code, such as CT, MR or PT, where the file gives one. */
  readonly modality?: string;
  /** Set by a format's reader if the header states it. Otherwise `readScan` infers it. */
  readonly kind?: ScanKind;
  /** True for a maximum or minimum intensity projection. */
  readonly projection?: boolean;
  /** For vectors and tensors: what each frame holds. */
  readonly components?: FieldComponents;
  /** Set for a CT whose file holds Hounsfield units plus this constant. `volume` is in Hounsfield units. */
  readonly hounsfieldOffset?: number;
  readonly identity?: ScanIdentity;
  readonly description?: string;
  readonly secondsPerFrame?: number;
  /** The files that were read, where they are not `path` alone. */
  readonly files?: readonly string[];
  /** How the file is stored, such as "NIfTI-1, gzip". */
  readonly encoding?: string;
  /** The part of the header that gave the affine, such as "sform". */
  readonly placedBy?: string;
  /** The file's own type, where `volume` holds it as float64. */
  readonly wideType?: WideType;
  /** The dimensions after the third, whose product is the number of frames. */
  readonly frameShape?: readonly number[];
  /** From the scan's own header. A NIfTI file keeps these in sidecars instead. */
  readonly diffusion?: Diffusion;
  readonly sidecars?: InheritedSidecars;
  readonly study?: StudyDetails;
  readonly dicom?: DicomSource;
  readonly nifti?: NiftiMetadata;
  readonly nrrd?: NrrdMetadata;
  readonly mgh?: MghMetadata;
  readonly metaImage?: { readonly channels: number };
  /** The free fields of an NRRD or MetaImage header, such as the names of segments. */
  readonly keyValues?: readonly KeyValue[];
  /** The header fields that no other format can store. */
  readonly formatSpecificFields?: readonly HeaderField[];
  /**
   * Present when the slices were unevenly spaced. `volume` is then interpolated onto even slices,
   * and straightening reads these instead, so that nothing is resampled twice. `positions` rises,
   * and gives each acquired slice's third voxel coordinate in `volume`.
   */
  readonly acquired?: { readonly data: Volume['data']; readonly positions: readonly number[] };
}
