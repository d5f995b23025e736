import { z } from 'zod';
import type { Diagnostic } from '../diagnostics/diagnostic';
import type { ScanFormat } from '../scans/scan-formats';
import type { Space } from '../geometry/affine';
import type { Grid } from '../geometry/grid';
import type { ScanKind } from '../scans/scan-kind';
import type { SubjectSize } from '../results/subject-size';
import { defineCall, grantIdSchema } from './contract';
import type { Review } from '../schemas/review';
import type { StudyReview } from './reviews';

/** One frame for display, possibly downsampled. */
export interface DisplayVolume<In extends Space = 'world'> extends Grid<In> {
  /** A voxel's value is `stored × slope + intercept`. */
  readonly data: Uint8Array | Int16Array;
  readonly slope: number;
  readonly intercept: number;
  /** The lowest and highest values. */
  readonly range: readonly [number, number];
  /** The values to show as black and white at first. */
  readonly window: readonly [number, number];
  /** For a label map: its values other than 0, in order. */
  readonly labels?: readonly number[];
}

/** Everything here identifies a person, so it is hidden when patient details are. */
export interface PatientDetails {
  readonly name?: string;
  readonly id?: string;
  readonly studyDate?: string;
  readonly studyTime?: string;
}

export interface OpenedScan {
  /** Identifies this scan in every other call. */
  readonly id: string;
  /** The base name of the file or directory, which can identify the patient. */
  readonly name: string;
  /** A digest of the voxels and their geometry, the same wherever the file is kept. */
  readonly fingerprint: string;
  readonly format: ScanFormat;
  readonly modality?: string;
  readonly kind: ScanKind;
  /** Left and right have been exchanged in it. */
  readonly mirrored: boolean;
  /** True for CT, also where the file does not say so but its values do. */
  readonly hounsfield: boolean;
  readonly description?: string;
  readonly patient: PatientDetails;
  /** The scan's own grid. */
  readonly grid: Grid;
  readonly frames: number;
  readonly orientationKnown: boolean;
  readonly warnings: readonly Diagnostic[];
  readonly display: DisplayVolume;
  /** The index of the frame in `display`: the first, unless that is empty. */
  readonly frame: number;
  /** Present when `measure` was asked for. A plane's result has it too. */
  readonly subject?: SubjectSize;
  /** The review saved for this scan's content, if there is one. */
  readonly review?: Review;
  readonly studyReview: StudyReview;
}

export interface SeriesEntry {
  /** The id to pass to `openScanCall` or `getThumbnailCall`. */
  readonly id: string;
  readonly label: string;
  /** The number of a DICOM series as warnings print it, such as "3" or "4b". */
  readonly series?: string;
  /** Such as "CT · 512×512×28 · axial". */
  readonly detail: string;
  /** The patient and date, or the directory. It can identify the patient. */
  readonly study: string;
  /** Equal for entries whose headers and names indicate the same patient and visit. */
  readonly visit: string;
  /** True if the file has no patient identifiers, so that only its anatomy can be compared. */
  readonly unnamed: boolean;
  /** Its suitability as the reference scan. The best has rank 0. */
  readonly rank: number;
  /** Its position in the scanner's or the directory's order. */
  readonly index: number;
  /** The id of the entry from which it was derived, as a label map is from its scan. */
  readonly parentId?: string;
  /** True if it was displayed when this source was last open. */
  readonly picked: boolean;
  /** The read error, if it is already known. */
  readonly problem?: Diagnostic;
}

/** Lists the scans in a file or directory, best reference first. It reads only headers. */
export const listScansCall = defineCall('series.list', { source: grantIdSchema }).returning<
  SeriesEntry[]
>();

/**
 * As `listScansCall`. Scans that can belong to the same visit as the entry `to` are assigned
 * `visit`.
 */
export const addScansCall = defineCall('series.add', {
  source: grantIdSchema,
  to: grantIdSchema,
  visit: grantIdSchema,
}).returning<SeriesEntry[]>();

/** A middle slice in grey, with square pixels, row by row from the top. */
export const getThumbnailCall = defineCall('series.thumbnail', { scan: grantIdSchema }).returning<{
  readonly width: number;
  readonly height: number;
  readonly pixels: Uint8Array;
}>();

/** A larger volume is downsampled for display. Fewer voxels transfer faster. */
const maxVoxels = z.int().min(4096).optional();

/** Reads a scan without detecting its plane. `source` is a grant id or a series entry's id. */
export const openScanCall = defineCall('scans.open', {
  source: grantIdSchema,
  maxVoxels,
  /** Whether to add the scan to the recent files. */
  remember: z.boolean().default(true),
  /** Whether to measure the subject's size, which delays the answer a little. */
  measure: z.boolean().default(false),
}).returning<OpenedScan>();

export interface OpenedReference {
  /** The candidate that was selected. */
  readonly referenceId: string;
  readonly reference: OpenedScan;
  /** No candidate shows anatomy, so a label map or another derived scan was selected. */
  readonly isDerived: boolean;
  readonly unreadable: readonly { readonly id: string; readonly problem: Diagnostic }[];
}

/** Opens the best reference among `candidates`, which are series ids in order of rank. */
export const openReferenceCall = defineCall('scans.open-reference', {
  candidates: z.array(grantIdSchema).min(1),
  maxVoxels,
}).returning<OpenedReference>();

/** Another frame of a 4D scan, or finer voxels than `openScan` gave. */
export const displayScanCall = defineCall('scans.display', {
  scan: grantIdSchema,
  frame: z.int().min(0).default(0),
  maxVoxels,
}).returning<DisplayVolume>();

/** A thick-slice scan with slices interpolated along its anatomy. Other scans give undefined. */
export const interpolateScanCall = defineCall('scans.interpolate', {
  scan: grantIdSchema,
}).returning<DisplayVolume | undefined>();

/**
 * Evicts a scan and its cached results. Its id stays valid, and the next use reads the scan again.
 */
export const closeScanCall = defineCall('scans.close', { scan: grantIdSchema }).returning();
