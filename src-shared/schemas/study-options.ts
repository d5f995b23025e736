// The options of reorient, study, batch, apply and convert, for the command line, the library and
// the window's API. The names are the library's.
import { z } from 'zod';
import { planeOptionsSchema } from '../api/values';
import { ORIGINS, PITCH_RULES } from '../geometry/pitch';
import { GROUPINGS } from '../results/cohort';
import { VOXEL_RANGE_MM } from '../results/subject-size';
import { INTERPOLATIONS } from '../scans/interpolation';
import { SCAN_FORMATS } from '../scans/scan-formats';
import { ORIENTATIONS } from '../scans/series';

const nonEmptyString = z.string().min(1, 'must not be empty');
const lengthMm = z.number().min(VOXEL_RANGE_MM[0]).max(VOXEL_RANGE_MM[1]);
const stringList = z.array(nonEmptyString).readonly();

export const alignmentOptionsSchema = z
  .strictObject({
    /** The parameters of plane detection. */
    search: planeOptionsSchema.strict(),
    /** A report, a review or a typed plane file, which is used instead of detection. */
    plane: nonEmptyString,
    /** A file whose nonzero voxels are the only ones that detection uses. */
    mask: nonEmptyString,
    /** Detection uses the voxels that `mask` does not mark. */
    invertMask: z.boolean(),
    /** By default the pitch is unchanged, or is the one in `plane`. */
    pitch: z.union([z.enum(PITCH_RULES), z.number().min(-180).max(180)]),
    /** By default the origin is unchanged, or is the one in `plane`. */
    origin: z.enum(ORIGINS),
    /** A markups file with the AC and PC for `pitch` and `origin`. */
    commissures: nonEmptyString,
    /** Exchange left and right after the alignment. */
    mirror: z.boolean(),
  })
  .partial();

export const resliceOptionsSchema = z
  .strictObject({
    interpolation: z.enum(INTERPOLATIONS),
    /** Cubic voxels of this size, instead of the scan's own spacing. */
    voxelMm: lengthMm,
    /** Change the affine and no voxel. By default that is done for raw EPI only. */
    headerOnly: z.boolean(),
  })
  .partial();

export const outputFormatOptionsSchema = z
  .strictObject({
    format: z.enum(SCAN_FORMATS),
    /** DICOM only. By default the slices have the orientation in which they were acquired. */
    orientation: z.enum(ORIENTATIONS),
    /** DICOM only. */
    thicknessMm: lengthMm,
  })
  .partial();

/** The paths of the files that are saved besides the scans. */
export const artifactOptionsSchema = z
  .strictObject({
    /** The result as JSON. */
    report: nonEmptyString,
    /** A PNG of the slices before and after. */
    picture: nonEmptyString,
    /** The transform, in the format of each of these tools. */
    itk: nonEmptyString,
    fsl: nonEmptyString,
    mrtrix: nonEmptyString,
  })
  .partial();

/** How the scans of a study are written. */
export const studyOutputOptionsSchema = z
  .strictObject({
    ...resliceOptionsSchema.shape,
    ...outputFormatOptionsSchema.shape,
    /** Write the routine DICOM series of these views, cropped to the head. */
    views: z.array(z.enum(ORIENTATIONS)).min(1).readonly(),
    /** With `views`: add key images, a segmentation and a measurement report of the reference. */
    findings: z.boolean(),
    /** Correct the patient's movement between the scans. */
    register: z.boolean(),
    /** Resample every scan onto the reference's grid. */
    oneGrid: z.boolean(),
  })
  .partial();

export const studyOptionsSchema = z
  .strictObject({
    ...alignmentOptionsSchema.shape,
    ...studyOutputOptionsSchema.shape,
    ...artifactOptionsSchema.shape,
    /** The scan to detect the plane on: a path, or a series number or description. */
    reference: nonEmptyString,
    /** Only these DICOM series. */
    series: stringList,
    force: z.boolean(),
  })
  .partial();

export const reorientOptionsSchema = studyOptionsSchema
  .omit({ reference: true, register: true, oneGrid: true, findings: true })
  .extend({ series: nonEmptyString.optional() });

const { pitch, origin, mirror } = alignmentOptionsSchema.shape;

/** The options that determine a batch's results, as its manifest stores them. */
export const batchSettingsSchema = z
  .strictObject({
    ...planeOptionsSchema.shape,
    ...studyOutputOptionsSchema.shape,
    pitch,
    origin,
    mirror,
    /** Prefer as each study's reference the scan with this name, series number or description. */
    reference: nonEmptyString,
    /** Save each scan's transform beside it, in the format of each of these tools. */
    itk: z.boolean(),
    fsl: z.boolean(),
    mrtrix: z.boolean(),
    /** Write each scan's asymmetry map and findings, and a table of all findings. */
    asymmetry: z.boolean(),
    /** Write each scan's region labels and measurements, and a table of all regions. */
    regions: z.boolean(),
    /** Measure each study's midline shift. */
    midline: z.boolean(),
    /** Which scans share a transform. */
    group: z.enum(GROUPINGS),
    /** Write no scans. The listener sets this, and writes a study when it may be sent. */
    planesOnly: z.boolean(),
  })
  .partial();

export const batchOptionsSchema = batchSettingsSchema
  .omit({ planesOnly: true, ...selectKeys(planeOptionsSchema.shape) })
  .extend({
    search: alignmentOptionsSchema.shape.search,
    /** Patterns for paths relative to the input directory. */
    include: stringList,
    exclude: stringList,
    /** Only these DICOM series of each study. */
    series: stringList,
    /** Process only shard `index` of `count`. `index` starts at 1. */
    shard: z
      .strictObject({ index: z.int().min(1), count: z.int().min(1) })
      .refine(({ index, count }) => index <= count, 'index must not exceed count'),
    /** The default is half of the machine's or container's memory. */
    memoryGb: z.number().min(0.1).max(4096),
    threads: z.int().min(1),
    force: z.boolean(),
  })
  .partial();

export const applyOptionsSchema = z
  .strictObject({
    /** Transform from the result's output space back to its input space. */
    inverse: z.boolean(),
    /** The scan whose grid to use, instead of the one that the result records. */
    like: nonEmptyString,
    series: nonEmptyString,
    likeSeries: nonEmptyString,
    interpolation: resliceOptionsSchema.shape.interpolation,
    headerOnly: resliceOptionsSchema.shape.headerOnly,
    format: outputFormatOptionsSchema.shape.format,
    force: z.boolean(),
  })
  .partial();

export const convertOptionsSchema = outputFormatOptionsSchema
  .extend({
    series: nonEmptyString,
    /** Resample a sheared grid onto an orthogonal one. Any other grid is unchanged. */
    square: z.boolean(),
    force: z.boolean(),
  })
  .partial();

function selectKeys<Shape extends object>(shape: Shape): Record<keyof Shape, true> {
  const entries = Object.keys(shape).map((key) => [key, true]);
  return Object.fromEntries(entries) as Record<keyof Shape, true>;
}

export type AlignmentOptions = z.infer<typeof alignmentOptionsSchema>;
export type ResliceOptions = z.infer<typeof resliceOptionsSchema>;
export type ArtifactOptions = z.infer<typeof artifactOptionsSchema>;
export type StudyOutputOptions = z.infer<typeof studyOutputOptionsSchema>;
export type StudyOptions = z.infer<typeof studyOptionsSchema>;
export type ReorientOptions = z.infer<typeof reorientOptionsSchema>;
export type BatchSettings = z.infer<typeof batchSettingsSchema>;
export type BatchOptions = z.infer<typeof batchOptionsSchema>;
export type ApplyOptions = z.infer<typeof applyOptionsSchema>;
export type ConvertOptions = z.infer<typeof convertOptionsSchema>;
export type Shard = NonNullable<BatchOptions['shard']>;
