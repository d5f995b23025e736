import path from 'node:path';
import { checkScanCall, type ScanCheck } from '@shared/api/study';
import { hasCode } from '@shared/diagnostics/diagnostic';
import { InputError } from '@shared/errors';
import { getScanStem } from '../../io/scans/file-names';
import type { Scan } from '../../io/scans/scan';
import { computeFingerprint } from '../../io/store/fingerprint';
import { resolveStudyReview } from '../../io/store/study-links';
import {
  MAX_UNCORRECTED_MOVEMENT_MM,
  checkRegistration,
  createRegistrationReference,
  type RegistrationCheck,
  type RegistrationReference,
} from '../../workflows/discovery/check-registration';
import { hasPatientIdentifier } from '../../workflows/discovery/patient-check';
import type { ScanDescriptor } from '../../workflows/discovery/scan-descriptor';
import {
  MIN_COHORT_OTHER_PATIENTS,
  findSeparationReason,
} from '../../workflows/discovery/study-membership';
import { defineRoute, type JobContext } from '../route';

/** What this thread keeps between the checks of one study. */
interface StudyChecks {
  readonly reference: RegistrationReference;
  readonly referenceFingerprint: string;
  readonly checksById: Map<string, RegistrationCheck>;
  readonly otherPatientIds: Set<string>;
}

/** Does not cache the scan, so that a study needs the memory of only one. */
const readUncached = (job: JobContext, id: string): Promise<Scan> =>
  job.loadScan(id).finally(() => job.evict(id));

function describeLoadedScan(job: JobContext, id: string, scan: Scan): ScanDescriptor {
  const input = job.getSourcePath(id);
  const series = scan.dicom?.seriesId;
  return {
    input,
    series,
    stem: series === undefined ? getScanStem(path.basename(input)) : `series-${series}`,
    header: { study: scan.study, description: scan.description, uid: scan.identity?.seriesUid },
    read: () => readUncached(job, id),
  };
}

async function createStudyChecks(job: JobContext, referenceId: string): Promise<StudyChecks> {
  const scan = await readUncached(job, referenceId);
  return {
    reference: createRegistrationReference(describeLoadedScan(job, referenceId, scan), scan),
    referenceFingerprint: computeFingerprint(scan.volume),
    checksById: new Map(),
    otherPatientIds: new Set(),
  };
}

/** Undefined if the scan is of another patient. */
function recordCheck(
  study: StudyChecks,
  id: string,
  descriptor: ScanDescriptor,
  scan: Scan,
): RegistrationCheck | undefined {
  study.checksById.delete(id);
  const options = { register: true, previousChecks: [...study.checksById.values()] };
  try {
    const check = checkRegistration(study.reference, descriptor, scan, options);
    study.checksById.set(id, check);
    return check;
  } catch (error) {
    if (!(
      error instanceof InputError && hasCode(error.diagnostic, 'discovery.different-anatomy')
    )) {
      throw error;
    }
    study.otherPatientIds.add(id);
    return undefined;
  }
}

export const routes = [
  defineRoute(
    checkScanCall,
    async ({ reference, scan: id, isRejoined }, job): Promise<ScanCheck> => {
      const study = await job.memoise(`study of ${reference}`, 'check', () =>
        createStudyChecks(job, reference),
      );
      const scan = await readUncached(job, id);
      job.progress('Checking the series', 0.9);
      const descriptor = describeLoadedScan(job, id, scan);
      const check = recordCheck(study, id, descriptor, scan);
      const { movedMm, referenceFromScan, diagnostics: warnings = [] } = check ?? {};
      const scaledMovementMm = (movedMm ?? 0) / study.reference.scale;
      const moved = scaledMovementMm > MAX_UNCORRECTED_MOVEMENT_MM;
      const fingerprint = computeFingerprint(scan.volume);
      const studyReview = resolveStudyReview(fingerprint);
      const sharesReview =
        studyReview.fingerprint === resolveStudyReview(study.referenceFingerprint).fingerprint;
      return {
        fingerprint,
        studyReview,
        isDerived: Boolean(check?.isDerived),
        movedMm,
        moved,
        referenceFromScan,
        warnings,
        overlays: movedMm !== undefined && !moved && warnings.length === 0,
        separationReason: findSeparationReason({
          isDifferentPatient: !check,
          isMirrorMismatch: Boolean(scan.mirrored) !== study.reference.isMirrored,
          hasPatientIdentifier: hasPatientIdentifier(descriptor),
          scaledMovementMm,
          ownReview: sharesReview ? undefined : studyReview,
          isRejoined,
        }),
        isCohort: !check && study.otherPatientIds.size >= MIN_COHORT_OTHER_PATIENTS,
      };
    },
  ),
];
