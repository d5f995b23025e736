import { createDiagnostic, type Diagnostic } from '@shared/diagnostics/diagnostic';
import { InputError } from '@shared/errors';
import {
  GENERATED_PATIENT_ID_PREFIX,
  findDifferingIdentifier,
  normalizePatientIdentifiers,
  type PatientIdentifier,
  type PatientIdentifiers,
} from '@shared/scans/patient-identity';
import { getBidsSubject } from '../../io/discovery/scan-names';
import type { Scan } from '../../io/scans/scan';
import { formatScanName, type ScanDescriptor } from './scan-descriptor';

type IdentifiedScan = Pick<ScanDescriptor, 'input' | 'series' | 'header'>;

/** The identifiers in a scan's header and file name, normalized. */
export const getPatientIdentifiers = ({ input, header }: IdentifiedScan): PatientIdentifiers =>
  normalizePatientIdentifiers({ ...header.study, bidsSubject: getBidsSubject(input) });

/** False for most files that are not DICOM. */
export const hasPatientIdentifier = (scan: IdentifiedScan): boolean =>
  Object.values(getPatientIdentifiers(scan)).some(Boolean);

export function haveSamePatientId(a: IdentifiedScan, b: IdentifiedScan): boolean {
  const { patientId } = getPatientIdentifiers(a);
  return patientId !== undefined && patientId === getPatientIdentifiers(b).patientId;
}

interface PatientConflict {
  readonly indices: readonly [number, number];
  readonly identifier: PatientIdentifier;
}

/** The first two entries that are of different patients. */
export function findPatientConflict(
  patients: readonly PatientIdentifiers[],
): PatientConflict | undefined {
  const distinctIndices = new Map<string, number>();
  for (const [index, patient] of patients.entries()) {
    for (const earlierIndex of distinctIndices.values()) {
      const identifier = findDifferingIdentifier(patients[earlierIndex], patient);
      if (identifier) return { indices: [earlierIndex, index], identifier };
    }
    const key = JSON.stringify(patient);
    distinctIndices.set(key, distinctIndices.get(key) ?? index);
  }
  return undefined;
}

/** Throws for scans of several patients, and warns of several DICOM studies. */
export function checkSamePatient(scans: readonly IdentifiedScan[]): Diagnostic[] {
  const conflict = findPatientConflict(scans.map(getPatientIdentifiers));
  if (conflict) {
    const [otherScan, file] = conflict.indices.map((index) => formatScanName(scans[index]));
    const { identifier } = conflict;
    throw new InputError(
      createDiagnostic('discovery.different-patients', { file, otherScan, identifier }),
    );
  }
  const studyUids = new Set(scans.flatMap(({ header }) => header.studyUid ?? []));
  return studyUids.size > 1 ? [createDiagnostic('discovery.several-studies')] : [];
}

/**
 * Throws if scans that are already loaded are of several patients. Each export of one patient's
 * files generates another ID, so a generated ID is not compared.
 */
export function assertSamePatient(scans: readonly Pick<Scan, 'path' | 'study'>[]): void {
  checkSamePatient(
    scans.map(({ path, study }) => {
      const isGenerated = study?.patientId?.startsWith(GENERATED_PATIENT_ID_PREFIX);
      const header = { study: isGenerated ? { ...study, patientId: undefined } : study };
      return { input: path, header };
    }),
  );
}
