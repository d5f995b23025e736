// The options of the listener, and the files of its queue.
import { z } from 'zod';
import { diagnosticSchema } from '../api/values';
import { PITCH_RULES } from '../geometry/pitch';
import { ORIENTATIONS } from '../scans/series';
import { tlsFilesSchema } from './archive-node';

export const listenerOptionsSchema = z
  .strictObject({
    host: z.string(),
    /** 0 selects any free port. */
    port: z.int().min(0).max(65535),
    aet: z.string(),
    allow: z.array(z.string()).readonly(),
    /** Receives over TLS. */
    tls: tlsFilesSchema.strict(),
    maxAssociations: z.int().min(1).max(1000),
    maxObjectBytes: z
      .number()
      .positive()
      .max(2 ** 32),
    /** A study is processed after this long without a new image. */
    settleSeconds: z.number().min(0).max(86_400),
    /** How long a study that was sent, rejected or ignored is kept. */
    keepDays: z.number().min(0).max(36_500),
    views: z.array(z.enum(ORIENTATIONS)).min(1).readonly(),
    thicknessMm: z.number().min(0.1).max(20),
    pitch: z.union([z.enum(PITCH_RULES), z.number().min(-180).max(180)]),
    register: z.boolean(),
    /** Also send key images, a segmentation and a measurement report. */
    findings: z.boolean(),
  })
  .partial();

export type ListenerSettings = z.infer<typeof listenerOptionsSchema>;

export const LISTENER_TASK_VERSION = 2;

/** One series of a result. `folder` is its directory, relative to the study's results. */
const outgoingSeriesSchema = z.object({
  folder: z.string().refine((name) => !/^[\\/]|^\w:|(^|[\\/])\.\.([\\/]|$)/.test(name)),
  uid: z.string(),
});

export const listenerTaskSchema = z.object({
  version: z.literal(LISTENER_TASK_VERSION),
  outcome: z.enum(['released', 'held', 'rejected', 'ignored']),
  /** Why the classification of its series requires a review. */
  reasons: z.array(diagnosticSchema).readonly(),
  /** Why its results are not all in the archive. The listener retries at its next start. */
  trouble: z.object({ reasons: z.tuple([diagnosticSchema]) }).optional(),
  changedAt: z.iso.datetime(),
  /** The stamps of the images and reviews from which `outcome` was decided. */
  images: z.string().optional(),
  reviews: z.string(),
  /** The IDs of the reference scans of its results. */
  references: z.array(z.string()),
  unsent: z.array(outgoingSeriesSchema),
  sent: z.array(outgoingSeriesSchema),
});

export type OutgoingSeries = z.infer<typeof outgoingSeriesSchema>;
export type ListenerTask = z.infer<typeof listenerTaskSchema>;

/** What is known to be incomplete in a received study. Keys and names are those of its files. */
export const completenessSchema = z.object({
  version: z.literal(1),
  /**
   * `interrupted`: an association that carried the series ended abnormally. `resumed`: a later one
   * added images and was released, but did not send the whole series.
   */
  series: z.record(z.string(), z.enum(['interrupted', 'resumed'])),
  /** Objects that were announced and not stored. The series is absent if it could not be read. */
  missingObjects: z.array(z.object({ instance: z.string(), series: z.string().optional() })),
});

export type Completeness = z.infer<typeof completenessSchema>;
