import { z } from 'zod';
import type { Diagnostic } from '../diagnostics/diagnostic';
import { studyOutputOptionsSchema } from '../schemas/study-options';
import { defineCall, grantIdSchema } from './contract';
import { meshSurfaceSchema } from './plane';
import { reviewStateSchema } from './reviews';
import { bytesSchema } from './values';
import { brainSourceFields } from './brain';

const { views, thicknessMm } = studyOutputOptionsSchema.shape;
const studyScanIds = z.array(grantIdSchema).min(1).max(1000);

// Each export's `target` comes from `saveAs` in src-renderer/api/files.ts.
const reviewedScanFields = {
  scan: grantIdSchema,
  target: grantIdSchema,
  review: reviewStateSchema,
};

export interface ExportResponse {
  readonly warnings: readonly Diagnostic[];
  /** For a study, the error of each series that was not written. */
  readonly unwritten?: readonly Diagnostic[];
}

/**
 * Writes the straightened scan. The target's extension selects the format, and a directory selects
 * DICOM.
 */
export const exportScanCall = defineCall('exports.scan', {
  ...reviewedScanFields,
  /** The entries of the scan's study. DICOM output takes the patient of the first DICOM one. */
  scans: studyScanIds.optional(),
  ...studyOutputOptionsSchema.omit({
    format: true,
    views: true,
    register: true,
    oneGrid: true,
    findings: true,
  }).shape,
}).returning<ExportResponse>();

/** A study as the ids of its series entries, with the reference first. */
export const reviewedStudyFields = {
  scans: studyScanIds,
  review: reviewStateSchema,
};

/**
 * Writes every scan of a study into a directory with one transform. `review.register` enables
 * registration.
 */
export const exportStudyCall = defineCall('exports.study', {
  ...reviewedStudyFields,
  hidePatientDetails: z.boolean().optional(),
  target: grantIdSchema,
  ...studyOutputOptionsSchema.omit({ views: true, register: true, findings: true }).shape,
}).returning<ExportResponse>();

/** Writes axial, coronal and sagittal DICOM series of every scan of a study into a directory. */
export const exportRoutineSetCall = defineCall('exports.routine', {
  ...reviewedStudyFields,
  hidePatientDetails: z.boolean().optional(),
  target: grantIdSchema,
  views,
  thicknessMm,
}).returning<ExportResponse>();

/** `.json` for the review with its 4×4, which `reorient --plane` reads; `.tfm` for ITK and Slicer. */
export const exportTransformCall = defineCall(
  'exports.transform',
  reviewedScanFields,
).returning<ExportResponse>();

/** The straightened surface, as `.stl`. */
export const exportSurfaceCall = defineCall('exports.surface', {
  ...reviewedScanFields,
  surface: meshSurfaceSchema.default('head'),
}).returning<ExportResponse>();

export const MAX_FINDING_PICTURES = 6;

const picture = z.object({ caption: z.string().max(200), png: bytesSchema });

const report = {
  scan: grantIdSchema,
  review: reviewStateSchema,
  /** The study's other series, from which a map's findings take the brain. */
  others: brainSourceFields.others,
  hidePatientDetails: z.boolean(),
  /** Laid out two to a row, so give them in pairs: as scanned, then straightened. */
  pictures: z.array(picture).max(6),
  /** The slice that shows the midline shift, placed beside the other pictures. */
  shiftPicture: picture.optional(),
  /** A slice through each of the first findings, if the review includes this scan's findings. */
  findingPictures: z.array(picture).max(MAX_FINDING_PICTURES).optional(),
};

/** The report as HTML. */
export const renderReportCall = defineCall('exports.page', report).returning<string>();

/** One printable page with slices before and after: `.html`, or `.pdf` in the desktop program. */
export const exportReportCall = defineCall('report.save', {
  ...report,
  target: grantIdSchema,
}).returning<ExportResponse>();

/** The report as a PDF, which only the desktop program can print. */
export const printReportCall = defineCall('report.print', report).returning<Uint8Array>();

/** Saves bytes that the window generated, such as a view's PNG or a table's CSV. */
export const saveBytesCall = defineCall('files.save', {
  target: grantIdSchema,
  bytes: bytesSchema,
}).returning();
