// The files in a batch's hidden state directory: its manifest, and a record for each scan.
import { z } from 'zod';
import { reviewStateSchema } from '../api/reviews';
import { affineSchema, diagnosticSchema, qualitySchema } from '../api/values';
import { cohortScanIdSchema } from '../api/worklist';
import { castAffine } from '../geometry/affine';
import type { Grid } from '../geometry/grid';
import type { CohortRow } from '../results/cohort';
import type { RegionRow } from '../results/region-result';
import type { ReviewedFinding } from '../results/reviewed-findings';

/** Version 2 added studies. Version 3 stores diagnostics as data, and has a new `madeFrom`. */
export const BATCH_VERSION = 3;

const versionSchema = z.literal([1, 2, BATCH_VERSION]);
const settingsSchema = z.record(z.string(), z.json());

/** A record must not be able to name a file outside the batch's directories. */
const relativePath = z
  .string()
  .refine((name) => !/^[\\/]/.test(name) && !name.split(/[\\/]/).includes('..'));

const gridSchema = z
  .object({ shape: z.tuple([z.number(), z.number(), z.number()]), affine: affineSchema })
  .transform(({ shape, affine }): Grid => ({ shape, affine: castAffine(affine) }));

const cohortScanSchema = z.object({
  id: cohortScanIdSchema,
  source: relativePath,
  input: relativePath,
  series: z.object({ id: z.string(), uid: z.string() }).optional(),
  /** A digest of the sizes and modification times of its input files. */
  stamp: z.string(),
  /** Why it could not be listed. */
  error: diagnosticSchema.optional(),
  /** For DICOM: digests of its patient, and of that patient with the study's UID. */
  patient: z.string().optional(),
  visit: z.string().optional(),
  /** A DICOM segmentation or dose, which has no plane of its own. */
  companion: z.boolean().optional(),
  /** The prefix of each of its output paths. It never changes once it has outputs. */
  stem: relativePath,
  /** Absent in a batch that is grouped by scan. */
  study: z.object({ id: cohortScanIdSchema, name: z.string() }).optional(),
  /** Review reasons from discovery or the listener. Versions 1 and 2 stored one sentence. */
  doubt: z
    .union([z.array(diagnosticSchema), diagnosticSchema.transform((text) => [text])])
    .optional(),
  /** Metadata that is stored so that resuming does not read the file again. */
  facts: z.object({ labels: z.boolean(), grid: gridSchema.optional() }).optional(),
});

const rowSchema = z
  .looseObject({
    input: z.string(),
    ...qualitySchema.shape,
    warnings: z.array(diagnosticSchema),
    error: diagnosticSchema.optional(),
  })
  .transform((row) => row as CohortRow);

/** A scan's rows in one of the cohort's tables. A record stores them as the workflow returned them. */
const createMeasurementSchema = <Row>(): z.ZodObject<{
  quality: typeof qualitySchema;
  rows: z.ZodArray<z.ZodCustom<Row, Row>>;
}> =>
  z.object({
    quality: qualitySchema,
    rows: z.array(z.custom<Row>((row) => typeof row === 'object' && row !== null)),
  });

const measurementsSchema = z.object({
  findings: createMeasurementSchema<ReviewedFinding>()
    .extend({ isChecked: z.boolean().optional() })
    .optional(),
  regions: createMeasurementSchema<RegionRow>().optional(),
  /** The scan is a label map or another derived file, which has no rows. */
  isExcluded: z.boolean().optional(),
});

const digestedFile = z.object({ name: relativePath, digest: z.string() });

export const scanRecordSchema = z.object({
  version: versionSchema.transform((): typeof BATCH_VERSION => BATCH_VERSION),
  scan: cohortScanSchema,
  /** A digest of everything that the result depends on. Absent after an error, which is retried. */
  madeFrom: z.string().optional(),
  row: rowSchema,
  measurements: measurementsSchema.optional(),
  /** The plane in use, and the fingerprint of the voxels that it belongs to. */
  review: reviewStateSchema.optional(),
  fingerprint: z.string().optional(),
  /** The id of its study's reference. */
  follows: cohortScanIdSchema.optional(),
  /** The id of the scan on which the plane was detected, which may have been removed since. */
  planeFrom: cohortScanIdSchema.optional(),
  files: z.array(digestedFile.extend({ stamp: z.string() })),
  /** Versions 1 and 2 only: the previous result's files, which a kill may have left. */
  replaces: z.array(digestedFile).optional(),
  /** An output that a user has changed, and that is therefore never replaced. */
  edited: relativePath.optional(),
  /** The scan is no longer in the input. */
  gone: z.boolean().optional(),
});

export const batchManifestSchema = z.object({
  version: versionSchema,
  /** Relative to the output, and absolute. One of them still holds after a directory is moved. */
  input: z.object({ relative: z.string(), absolute: z.string() }),
  bids: z.boolean(),
  settings: settingsSchema,
  /** The settings as version 1 or 2 stored them, which its records' digests depend on. */
  version2Settings: settingsSchema.optional(),
});

export type ScanMeasurements = z.infer<typeof measurementsSchema>;
export type StoredCohortScan = z.infer<typeof cohortScanSchema>;
export type StoredScanRecord = z.infer<typeof scanRecordSchema>;
