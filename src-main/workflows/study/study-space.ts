import type { Affine } from '@shared/geometry/affine';
import { computeAlignmentTransform } from '@shared/geometry/alignment';
import type { Grid } from '@shared/geometry/grid';
import { computeHeadBox, type HeadBox } from '../../core/reslice/routine-views';
import { computeReferenceFrame } from '../../core/volume/reference-frame';
import { createSeriesSet, type SeriesSet } from '../../io/dicom/write/series-set';
import type { Scan } from '../../io/scans/scan';
import {
  createRegistrationReference,
  type RegistrationReference,
} from '../discovery/check-registration';
import type { ScanDescriptor } from '../discovery/scan-descriptor';
import { planReslice } from '../export/reslice-plan';
import type { AlignedStudy } from './align-study';
import { findDicomStudyScan } from './dicom-study-scan';
import { withoutVoxels } from './loaded-scan';
import type { StudyPlan } from './plan-study';

/** What the reference determines for every scan of its study. It holds none of its voxels. */
export interface StudySpace {
  /** The reference's world to the output's. */
  readonly transform: Affine<'world', 'aligned'>;
  readonly reference: Scan;
  /** With `oneGrid`: the grid of every output. */
  readonly grid?: Grid<'aligned'>;
  /** With `views`: the region that they are cropped to. */
  readonly headBox?: HeadBox;
  /** Absent for a study of one scan. */
  readonly registrationReference?: RegistrationReference;
  readonly seriesSet: SeriesSet;
  /** The DICOM scan whose patient and study the scans from other formats take. */
  readonly dicomStudyScan?: Scan;
}

/** Numbers the DICOM series of one study, avoiding the numbers of its source series. */
export const createStudySeriesSet = (scans: readonly ScanDescriptor[]): SeriesSet =>
  createSeriesSet(scans.flatMap(({ series }) => (series ? [parseInt(series)] : [])));

/** For one series. If it joins the study of `studyScan`, it avoids that scan's number and 1 to 9. */
export const createSingleSeriesSet = (studyScan?: Scan): SeriesSet =>
  createSeriesSet(studyScan ? [1, parseInt(studyScan.dicom?.seriesId ?? '') || 1] : []);

export async function createStudySpace(
  plan: StudyPlan,
  { reference, loadedReference: { scan }, alignment }: AlignedStudy,
  externalStudyScan?: Scan,
): Promise<StudySpace> {
  const { options, scans } = plan;
  const transform = computeAlignmentTransform(alignment);
  const registrationReference =
    scans.length > 1 ? createRegistrationReference(reference, scan) : undefined;
  return {
    transform,
    reference: withoutVoxels(scan),
    grid: options.oneGrid ? planReslice(scan, transform, options).grid : undefined,
    headBox: options.views && computeHeadBox(computeReferenceFrame(scan.volume), transform),
    registrationReference,
    seriesSet: externalStudyScan
      ? createSingleSeriesSet(externalStudyScan)
      : createStudySeriesSet(scans),
    dicomStudyScan:
      externalStudyScan ??
      (registrationReference && (await findDicomStudyScan(plan, scan, registrationReference))),
  };
}
