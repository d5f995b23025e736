import { z } from 'zod';
import type { CohortRow } from '../results/cohort';
import { defineCall, grantIdSchema } from './contract';
import {
  fingerprintSchema,
  reviewStateSchema,
  type ReviewState,
  expectedSavedAtSchema,
} from './reviews';
import type { Review } from '../schemas/review';
import type { PatientDetails } from './scans';

export const cohortScanIdSchema = z.string().regex(/^[0-9a-f]{20}$/);

/** How much of a received study is in the archive. `unsent` is a held, rejected or ignored study. */
export type DeliveryStatus = 'unsent' | 'waiting' | 'partly-sent' | 'sent' | 'refused';

/** One study, which has one decision. Its id is that of its reference scan. */
export interface WorklistEntry {
  readonly id: string;
  /** The reference scan's row, with the review reasons of every scan. */
  readonly row: CohortRow;
  /** Each scan's own row, the reference's first. Absent for a study of one. */
  readonly scans?: readonly CohortRow[];
  /** Present for a study that a listener received. */
  readonly delivery?: DeliveryStatus;
}

export interface Worklist {
  /** Sorted with the entries that most need review first. */
  readonly entries: readonly WorklistEntry[];
  /** The ids of studies whose saved review has not yet been applied to their outputs. */
  readonly behind: readonly string[];
}

/** Whether a source is a batch's output directory. An uploaded copy of one is rejected. */
export const isBatchCall = defineCall('files.is-batch', {
  source: grantIdSchema,
}).returning<boolean>();

const entry = { directory: grantIdSchema, id: cohortScanIdSchema };

/** The input to give `openScan`, and the plane to show on it if there is one. */
export const findEntryCall = defineCall('batch.entry', entry).returning<{
  readonly source: string;
  readonly review?: ReviewState;
  /** Of the entry's review file, or null without one. */
  readonly savedAt: string | null;
  /** Whether the batch reports the midline shift, which a decision then covers. */
  readonly measuresShift: boolean;
}>();

/** The patient of a DICOM entry. It reads the headers, because records hold no patient details. */
export const getEntryPatientCall = defineCall(
  'worklist.patient',
  entry,
).returning<PatientDetails>();

/** Returns after the review is on disk. It never waits for a running rewrite. */
export const saveDecisionCall = defineCall('batch.decide', {
  ...entry,
  fingerprint: fingerprintSchema,
  review: reviewStateSchema,
  expectedSavedAt: expectedSavedAtSchema,
}).returning<Review>();

/**
 * Replaces a decision by the `review` that preceded it, or deletes the review file if there was
 * none. It refuses to undo an acceptance once a listener has sent a series of the study.
 */
export const undoDecisionCall = defineCall('batch.undo', {
  ...entry,
  fingerprint: fingerprintSchema,
  review: reviewStateSchema.optional(),
  expectedSavedAt: expectedSavedAtSchema,
}).returning<{ readonly savedAt: string | null }>();

/** A value that changes when a listener or a batch modifies the worklist. It is cheap to poll. */
export const getWorklistVersionCall = defineCall('batch.stamp', {
  directory: grantIdSchema,
}).returning<string>();

export const openWorklistCall = defineCall('worklist.open', {
  directory: grantIdSchema,
}).returning<Worklist>();

/** Applies the saved reviews of these studies to their outputs and rows. */
export const applyDecisionsCall = defineCall('worklist.apply', {
  directory: grantIdSchema,
  ids: z.array(cohortScanIdSchema),
}).returning<WorklistEntry[]>();
