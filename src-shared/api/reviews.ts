import { z } from 'zod';
import { METHODS } from '../results/plane-result';
import { defineCall } from './contract';
import {
  calliperSchema,
  measuredShiftSchema,
  pitchDegSchema,
  placedCommissuresSchema,
} from './values';
import { planeSchema, planeOptionsSchema, qualitySchema, vectorSchema } from './values';
import type { Review } from '../schemas/review';
import type { Plane } from '../geometry/plane';
import type { Diagnostic } from '../diagnostics/diagnostic';
import { checkCommissureOrder } from '../results/commissures';
import { findingReviewSchema } from '../schemas/finding-review';

export const MAX_NOTE_LENGTH = 20_000;

/** The user's current review of a scan. */
export const reviewStateSchema = z.object({
  /** The plane on the screen. */
  plane: planeSchema,
  pitchDeg: pitchDegSchema,
  /** How the pitch was chosen. */
  pitchMode: z.enum(['keep', 'principal', 'acpc', 'manual']).default('keep'),
  commissures: placedCommissuresSchema.optional(),
  /** The origin of exported scans. If absent, the scanner's origin is kept. */
  origin: vectorSchema.optional(),
  /** The measured midline shift, if it was notable or the user requested it. */
  measuredShift: measuredShiftSchema.optional(),
  /** The calliper as the user placed it. It overrides `measuredShift`. */
  correctedShift: calliperSchema.optional(),
  /** One entry for each series whose asymmetry findings the user has confirmed or edited. */
  findingReviews: z.array(findingReviewSchema).optional(),
  used: z.enum(['automatic', 'manual']),
  /** The detected plane. A complete `PlaneResult` is accepted, and its evidence is dropped. */
  automatic: z
    .object({
      method: z.enum(METHODS),
      plane: planeSchema,
      quality: qualitySchema,
      /** The options that reproduce this plane, including any box. Version 1 did not store them. */
      parameters: planeOptionsSchema.optional(),
    })
    .optional(),
  /** Whether the study's other series are registered to its reference. */
  register: z.boolean().optional(),
  decision: z.enum(['undecided', 'accepted', 'rejected']).default('undecided'),
  note: z.string().max(MAX_NOTE_LENGTH).default(''),
});

export type ReviewState = z.output<typeof reviewStateSchema>;
export type StoredShift = NonNullable<ReviewState['measuredShift']>;

/** The review reasons of commissures that set the pitch or the origin. */
export function checkReviewCommissures({
  plane,
  pitchMode,
  origin,
  commissures,
}: ReviewState): Diagnostic[] {
  const isUsed = commissures && (pitchMode === 'acpc' || origin);
  return isUsed ? checkCommissureOrder(plane, commissures) : [];
}

/** The fields of a measurement that a review stores. */
export const createStoredShift = (
  { shiftMm, uncertaintyMm, towards, quality: { verdict, reasons } }: StoredShift,
  plane: Plane,
): StoredShift => ({ shiftMm, uncertaintyMm, towards, quality: { verdict, reasons }, plane });

/** The review's measured shift, if it is known to have been measured from the review's plane. */
export function getCurrentShift({
  plane,
  measuredShift,
}: Pick<ReviewState, 'plane' | 'measuredShift'>): StoredShift | undefined {
  const listValues = ({ normal, point }: Plane): string => String([normal, point]);
  const isCurrent = measuredShift?.plane && listValues(measuredShift.plane) === listValues(plane);
  return isCurrent ? measuredShift : undefined;
}

/**
 * The `savedAt` of the review that the window last read or wrote, or null if there was none. If the
 * stored review has another, the save fails with `window.review-conflict`.
 */
export const expectedSavedAtSchema = z.string().nullable().optional();

/** The review that applies to a scan. A study has one review, stored under one of its scans. */
export interface StudyReview {
  /** The review's storage key: the scan's own fingerprint, unless the scan is linked to a study. */
  readonly fingerprint: string;
  readonly review?: Review;
  /** The user detached the scan from its study. */
  readonly alone: boolean;
}

export const fingerprintSchema = z.string().regex(/^[0-9a-f]{32}$/);

/** Returns after the review is on disk. It never waits for a running job. */
export const saveReviewCall = defineCall('reviews.save', {
  fingerprint: fingerprintSchema,
  review: reviewStateSchema,
  expectedSavedAt: expectedSavedAtSchema,
}).returning<Review>();

/**
 * Links a scan to another scan's review. A scan that is linked to itself is detached from any
 * study.
 */
export const followReviewCall = defineCall('reviews.follow', {
  fingerprint: fingerprintSchema,
  follows: fingerprintSchema,
}).returning();
