// Finds the DICOM scan whose patient and study a scan from another format takes in DICOM output.
import { InputError } from '@shared/errors';
import type { Scan } from '../../io/scans/scan';
import { checkRegistration, type RegistrationReference } from '../discovery/check-registration';
import { classifyGridRelation } from '../discovery/grid-relation';
import type { ScanDescriptor } from '../discovery/scan-descriptor';
import { withoutVoxels } from './loaded-scan';
import type { StudyPlan } from './plan-study';

/** The written DICOM scan that `scan` was derived or converted from, among several DICOM studies. */
export function findDicomParentScan(
  scan: Scan,
  parentDescriptor: ScanDescriptor | undefined,
  outcomes: readonly {
    descriptor: ScanDescriptor;
    scan?: Scan;
    registration?: { referenceFromScan?: unknown };
  }[],
): Scan | undefined {
  if (scan.dicom) return undefined;
  const dicomOutcomes = outcomes.filter((outcome) => outcome.scan?.dicom);
  const parent =
    dicomOutcomes.find(({ descriptor }) => descriptor === parentDescriptor) ??
    dicomOutcomes.find(
      (other) => classifyGridRelation(scan.volume, other.scan?.volume) === 'identical',
    );
  if (!parent?.scan) return undefined;
  return parent.registration?.referenceFromScan
    ? withoutFrameOfReference(parent.scan)
    : parent.scan;
}

/** After a correction, the scan's coordinates are no longer those of its frame of reference. */
const withoutFrameOfReference = (scan: Scan): Scan => ({
  ...scan,
  dicom: scan.dicom && { ...scan.dicom, frameOfReferenceUid: undefined },
});

/** The reference if it is DICOM, and otherwise the first DICOM scan that shows the same head. */
export async function findDicomStudyScan(
  { scans, options }: StudyPlan,
  reference: Scan,
  registrationReference: RegistrationReference,
): Promise<Scan | undefined> {
  if (options.format !== 'dicom') return undefined;
  if (reference.dicom) return withoutVoxels(reference);
  for (const descriptor of scans.filter(({ series }) => series !== undefined)) {
    try {
      const scan = await descriptor.read();
      const { referenceFromScan } = checkRegistration(registrationReference, descriptor, scan, {
        register: options.register ?? false,
        previousChecks: [],
      });
      return withoutVoxels(referenceFromScan ? withoutFrameOfReference(scan) : scan);
    } catch (error) {
      // `writeStudy` meets the same error and reports it.
      if (!(error instanceof InputError)) throw error;
    }
  }
  return undefined;
}
