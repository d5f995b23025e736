import { InputError } from '@shared/errors';
import { transformPoint, transformVector, invertAffine } from '@shared/geometry/affine';
import { getGridCentre } from '@shared/geometry/grid';
import { createPlane } from '@shared/geometry/plane';
import { scaleProgress, ignoreProgress, type Progress } from '@shared/progress';
import {
  computeShiftChange,
  type ShiftChange,
  type VisitShift,
} from '@shared/results/shift-change';
import { findMidline, createFailedMidline, type Midline } from '../../core/midline/find-midline';
import { checkTemplateSize } from '../../core/plane/subject-size';
import type { WorldTransform } from '../../core/registration/matcher';
import { computeReferenceFrame } from '../../core/volume/reference-frame';
import type { Scan } from '../../io/scans/scan';
import type { Visits } from './compare-scans';
import { showsAnatomy } from '../alignment/detect-plane';
import { measureScanMidline } from '../midline/midline';

const mayBeHead = (scan: Scan): boolean =>
  showsAnatomy(scan) && checkTemplateSize(computeReferenceFrame(scan.volume)) === undefined;

/** An input error gives a failed midline, because such scans can still be compared. */
const measureMidlineOrFail = (scan: Scan, progress: Progress): Promise<Midline> =>
  measureScanMidline(scan, undefined, progress).catch((error: unknown) => {
    if (!(error instanceof InputError)) throw error;

    return createFailedMidline(
      { normal: [1, 0, 0], point: getGridCentre(scan.volume) },
      error.diagnostic,
    );
  });

/**
 * Whether the follow-up has a fissure at the baseline's plane. This is cheaper than a plane search.
 */
function showsFissure({ volume }: Scan, { plane }: Midline, transform: WorldTransform): boolean {
  const followUpFromBaseline = invertAffine(transform);
  const followUpPlane = createPlane(
    transformPoint(followUpFromBaseline, plane.point),
    transformVector(followUpFromBaseline, plane.normal),
  );
  return findMidline(computeReferenceFrame(volume), followUpPlane).surface !== undefined;
}

const toVisitShift = ({ shift, quality: { verdict, reasons } }: Midline): VisitShift => ({
  ...(shift && {
    shiftMm: shift.shiftMm,
    uncertaintyMm: shift.uncertaintyMm,
    towards: shift.towards,
  }),
  quality: { verdict, reasons },
});

/** The shift at two visits that match, each as `midline` gives it. Undefined if they show no head. */
export async function compareShifts(
  { baseline, followUp }: Visits,
  transform: WorldTransform,
  progress: Progress = ignoreProgress,
): Promise<ShiftChange | undefined> {
  if (!mayBeHead(baseline) && !mayBeHead(followUp)) return undefined;
  const before = await measureMidlineOrFail(baseline, scaleProgress(progress, 0, 0.5));
  if (!before.surface && !showsFissure(followUp, before, transform)) return undefined;
  const after = await measureMidlineOrFail(followUp, scaleProgress(progress, 0.5, 1));
  if (!before.surface && !after.surface) return undefined;
  return computeShiftChange(toVisitShift(before), toVisitShift(after));
}
