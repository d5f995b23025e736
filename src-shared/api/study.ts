import { z } from 'zod';
import type { Diagnostic } from '../diagnostics/diagnostic';
import type { Affine } from '../geometry/affine';
import { defineCall, grantIdSchema } from './contract';
import type { StudyReview } from './reviews';

/** Why a series has its own plane, although its header and name put it in a study. */
export type SeparationReason =
  'different-patient' | 'different-visit' | 'cohort' | 'mirrored' | 'reviewed' | 'user';

/** The result of checking one series of a study against the study's reference. */
export interface ScanCheck {
  readonly fingerprint: string;
  readonly studyReview: StudyReview;
  /** It takes the correction of its parent scan, which must therefore be checked first. */
  readonly isDerived: boolean;
  /** Absent if the movement could not be measured. */
  readonly movedMm?: number;
  /** The movement is visible in an overlay. */
  readonly moved: boolean;
  /** The correction that registering the study applies to it. */
  readonly referenceFromScan?: Affine<'world', 'world'>;
  /** Why it may not overlay the reference, even after registration. */
  readonly warnings: readonly Diagnostic[];
  /** The study's plane is known to be valid for it without a correction. */
  readonly overlays: boolean;
  /** Present if it must leave the study. */
  readonly separationReason?: SeparationReason;
  /** The files are of many patients, so the unchecked ones that name no patient must leave too. */
  readonly isCohort: boolean;
}

export const checkScanCall = defineCall('study.check', {
  reference: grantIdSchema,
  scan: grantIdSchema,
  /** The user has put the series back into the study. */
  isRejoined: z.boolean().default(false),
}).returning<ScanCheck>();
