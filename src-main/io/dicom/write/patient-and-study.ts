import type { TaggedDataSet } from 'dcmjs';
import { GENERATED_PATIENT_ID_PREFIX } from '@shared/scans/patient-identity';
import { toTaggedDataSet, type KeywordAttributes } from './encode';
import { splitKeywords, type DecodedHeader } from './source-header';

const ANIMAL = splitKeywords(`
  PatientSpeciesDescription PatientSpeciesCodeSequence PatientBreedDescription
  PatientBreedCodeSequence BreedRegistrationSequence StrainDescription StrainNomenclature
  StrainCodeSequence StrainAdditionalInformation StrainStockSequence
`);

const TRIAL_SUBJECT = splitKeywords(`
  ClinicalTrialSponsorName ClinicalTrialProtocolID ClinicalTrialProtocolName ClinicalTrialSiteID
  ClinicalTrialSiteName ClinicalTrialSubjectID ClinicalTrialSubjectReadingID
  ClinicalTrialProtocolEthicsCommitteeName ClinicalTrialProtocolEthicsCommitteeApprovalNumber
`);

const TRIAL_STUDY = splitKeywords(`
  ClinicalTrialTimePointID ClinicalTrialTimePointDescription ConsentForClinicalTrialUseSequence
  LongitudinalTemporalOffsetFromEvent LongitudinalTemporalEventType
`);

/** The patient and study modules (PS3.3 C.7.1 and C.7.2), by which archives index a series. */
const PATIENT_AND_STUDY = splitKeywords(`
  PatientName PatientID IssuerOfPatientID IssuerOfPatientIDQualifiersSequence TypeOfPatientID
  OtherPatientIDs OtherPatientIDsSequence OtherPatientNames PatientBirthDate PatientBirthTime
  PatientSex QualityControlSubject ReferencedPatientSequence EthnicGroup PatientComments
  SourcePatientGroupIdentificationSequence GroupOfPatientsIdentificationSequence
  GeneticModificationsSequence ResponsiblePerson ResponsiblePersonRole ResponsibleOrganization
  PatientIdentityRemoved DeidentificationMethod DeidentificationMethodCodeSequence
  LongitudinalTemporalInformationModified
  StudyInstanceUID StudyDate StudyTime StudyID AccessionNumber IssuerOfAccessionNumberSequence
  StudyDescription ProcedureCodeSequence ReasonForPerformedProcedureCodeSequence
  ReferencedStudySequence ReferringPhysicianName ReferringPhysicianIdentificationSequence
  ConsultingPhysicianName PhysiciansOfRecord NameOfPhysiciansReadingStudy RequestingService
  RequestingServiceCodeSequence TimezoneOffsetFromUTC
  PatientAge PatientSize PatientWeight PatientBodyMassIndex PatientSexNeutered PregnancyStatus
  MedicalAlerts Allergies SmokingStatus PatientState Occupation AdditionalPatientHistory
  AdmittingDiagnosesDescription AdmittingDiagnosesCodeSequence AdmissionID
  IssuerOfAdmissionIDSequence ServiceEpisodeID IssuerOfServiceEpisodeIDSequence
  RequestAttributesSequence ClinicalTrialCoordinatingCenterName
  InstitutionName InstitutionAddress InstitutionalDepartmentName
`);

const createEmptyAttributes = (text: string): KeywordAttributes =>
  Object.fromEntries(splitKeywords(text).map((k) => [k, []]));

/**
 * Attributes that the standard requires, even if empty, when any of the trigger attributes is
 * present.
 */
const CONDITIONAL_ATTRIBUTES: readonly (readonly [readonly string[], KeywordAttributes])[] = [
  [
    ANIMAL,
    createEmptyAttributes(`
      PatientBreedDescription PatientBreedCodeSequence BreedRegistrationSequence ResponsiblePerson
      ResponsibleOrganization PatientSexNeutered
    `),
  ],
  [
    TRIAL_SUBJECT,
    createEmptyAttributes('ClinicalTrialProtocolName ClinicalTrialSiteID ClinicalTrialSiteName'),
  ],
  [TRIAL_STUDY, createEmptyAttributes('ClinicalTrialTimePointID')],
];

function createNewStudyAttributes(uid: string): KeywordAttributes {
  return {
    // Archives merge patients that share an ID, even an empty one.
    PatientID: `${GENERATED_PATIENT_ID_PREFIX}${uid.slice(-10)}`,
    StudyInstanceUID: uid,
    // Every command that adds to the study has to state the same time.
    StudyTime: '000000',
    StudyID: '1',
  };
}

/** The source's patient and study, or new ones if it has none. */
export function getPatientAndStudyAttributes(
  header: DecodedHeader,
  createStudyUid: () => string,
): TaggedDataSet {
  const lacksDeidentificationMethod =
    header.values('PatientIdentityRemoved')[0] === 'YES' &&
    !header.has('DeidentificationMethodCodeSequence');
  const conditional = CONDITIONAL_ATTRIBUTES.filter(([triggers]) => triggers.some(header.has));
  return {
    ...toTaggedDataSet({
      ...createEmptyAttributes(`
        PatientName PatientID PatientBirthDate PatientSex StudyTime StudyID AccessionNumber
        ReferringPhysicianName
      `),
      ...Object.assign({}, ...conditional.map(([, required]) => required)),
      DeidentificationMethod: lacksDeidentificationMethod ? 'Not stated in the source' : undefined,
      ...(header.has('StudyInstanceUID')
        ? createEmptyAttributes('StudyDate')
        : createNewStudyAttributes(createStudyUid())),
    }),
    ...header.copy([...PATIENT_AND_STUDY, ...ANIMAL, ...TRIAL_SUBJECT, ...TRIAL_STUDY]),
  };
}
