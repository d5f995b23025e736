import type { Shift } from '@shared/results/midline-result';
import { findMidline, type Midline } from '../../src-main/core/midline/find-midline';
import { findPlane } from '../../src-main/core/plane/find-plane';
import type { Volume } from '../../src-main/core/volume/volume';

/** What the `midline` command finds in a volume. */
export const detectMidline = (volume: Volume): Midline =>
  findMidline(volume, findPlane(volume, { tracesFissure: false }).plane);

/** Positive to the patient's right, and NaN where nothing was measured. */
export const getSignedShiftMm = (shift?: Pick<Shift, 'shiftMm' | 'towards'>): number =>
  shift ? shift.shiftMm * (shift.towards === 'right' ? 1 : -1) : NaN;
