// The one rule that decides whether two scans are of different patients.

export const PATIENT_IDENTIFIERS = [
  'patientId',
  'patientIdIssuer',
  'patientName',
  'birthDate',
  'bidsSubject',
] as const;
export type PatientIdentifier = (typeof PATIENT_IDENTIFIERS)[number];

/** An absent or empty identifier is unknown, and is compatible with any value. */
export type PatientIdentifiers = { readonly [Name in PatientIdentifier]?: string };

/** Begins the patient ID that a DICOM export gets if its source has none. */
export const GENERATED_PATIENT_ID_PREFIX = 'MIDPLANE-';

/** Values that can be compared with `===`. `DOE^JANE^^` and `Doe, Jane` give the same name. */
export const normalizePatientIdentifiers = (patient: PatientIdentifiers): PatientIdentifiers => ({
  patientId: patient.patientId?.trim() || undefined,
  patientIdIssuer: patient.patientIdIssuer?.trim() || undefined,
  patientName: patient.patientName?.toLowerCase().replace(/[^\p{L}\p{N}]+/gu, '') || undefined,
  birthDate: patient.birthDate || undefined,
  bidsSubject: patient.bidsSubject || undefined,
});

/** The first identifier that is known for both patients and differs. */
export function findDifferingIdentifier(
  first: PatientIdentifiers,
  second: PatientIdentifiers,
): PatientIdentifier | undefined {
  const [a, b] = [first, second].map(normalizePatientIdentifiers);
  return PATIENT_IDENTIFIERS.find((name) => a[name] && b[name] && a[name] !== b[name]);
}
