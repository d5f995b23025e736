import type { IdentityAttribute } from '@shared/diagnostics/messages/dicom-selection';
import { TAG } from './attributes';
import { getElementText, type DataSet } from './data-set';

/** The patient and study of one image, normalised for comparison. An absent value is ''. */
export type ImageIdentity = Readonly<Record<IdentityAttribute, string>>;

/** Ignores ASCII case and separators. Other bytes are undecoded, so they are compared as they are. */
const normalisePersonName = (name = ''): string =>
  name
    .replace(/[a-z]+/g, (letters) => letters.toUpperCase())
    .replace(/[\^=,. ]+/g, ' ')
    .trim();

export const readImageIdentity = (set: DataSet): ImageIdentity => ({
  PatientID: getElementText(set, TAG.patientId) ?? '',
  IssuerOfPatientID: getElementText(set, TAG.patientIdIssuer) ?? '',
  PatientName: normalisePersonName(getElementText(set, TAG.patientName)),
  PatientBirthDate: getElementText(set, TAG.birthDate)?.replace(/\D/g, '') ?? '',
  StudyInstanceUID: getElementText(set, TAG.studyUid) ?? '',
});

/** Equal for images of the same patient and study. */
export const getIdentityKey = (identity: ImageIdentity): string =>
  Object.values(identity).join('\0');

/** Equal for images of the same patient, in any study. */
export const getPatientKey = (identity: ImageIdentity): string =>
  getIdentityKey({ ...identity, StudyInstanceUID: '' });

/** The attributes that do not have the same value in all of `identities`. */
export const findDifferingAttributes = ([
  first,
  ...others
]: readonly ImageIdentity[]): IdentityAttribute[] =>
  (Object.keys(first) as IdentityAttribute[]).filter((attribute) =>
    others.some((other) => other[attribute] !== first[attribute]),
  );
