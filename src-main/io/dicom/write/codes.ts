// The coded concepts of segmentations and measurement reports (PS3.16).
import { createCodeItem, type KeywordAttributes } from './encode';
import { MANUFACTURER_NAME } from './own-output';

export type CodedConcept = readonly [scheme: string, value: string, meaning: string];

/** For the concepts that DICOM's context groups lack. A local scheme's name starts with 99. */
const PRIVATE_SCHEME = '99MIDPLANE';

export const PRIVATE_SCHEME_ATTRIBUTES: KeywordAttributes = {
  CodingSchemeIdentificationSequence: {
    CodingSchemeDesignator: PRIVATE_SCHEME,
    CodingSchemeName: `${MANUFACTURER_NAME} concepts`,
    CodingSchemeResponsibleOrganization: MANUFACTURER_NAME,
  },
};

export const CONCEPTS = {
  algorithmName: ['DCM', '111001', 'Algorithm Name'],
  algorithmVersion: ['DCM', '111003', 'Algorithm Version'],
  attenuation: ['DCM', '112031', 'Attenuation Coefficient'],
  brain: ['SCT', '12738006', 'Brain'],
  comment: ['DCM', '121106', 'Comment'],
  derivation: ['DCM', '121401', 'Derivation'],
  device: ['DCM', '121007', 'Device'],
  deviceName: ['DCM', '121013', 'Device Observer Name'],
  deviceUid: ['DCM', '121012', 'Device Observer UID'],
  english: ['RFC5646', 'en', 'English'],
  finding: ['DCM', '121071', 'Finding'],
  findingSite: ['SCT', '363698007', 'Finding Site'],
  imageLibrary: ['DCM', '111028', 'Image Library'],
  imageLibraryGroup: ['DCM', '126200', 'Image Library Group'],
  imagingMeasurements: ['DCM', '126010', 'Imaging Measurements'],
  imagingProcedure: ['SCT', '363679005', 'Imaging procedure'],
  language: ['DCM', '121049', 'Language of Content Item and Descendants'],
  laterality: ['SCT', '272741003', 'Laterality'],
  left: ['SCT', '7771000', 'Left'],
  mean: ['SCT', '373098007', 'Mean'],
  measurementGroup: ['DCM', '125007', 'Measurement Group'],
  measurementReport: ['DCM', '126000', 'Imaging Measurement Report'],
  morphologicAbnormality: ['SCT', '49755003', 'Morphologically Abnormal Structure'],
  observerType: ['DCM', '121005', 'Observer Type'],
  procedureReported: ['DCM', '121058', 'Procedure reported'],
  referencedSegment: ['DCM', '121191', 'Referenced Segment'],
  right: ['SCT', '24028007', 'Right'],
  segmentation: ['DCM', '113076', 'Segmentation'],
  sourceImage: ['DCM', '121322', 'Source image for image processing operation'],
  sourceOfMeasurement: ['DCM', '121112', 'Source of Measurement'],
  sourceSeries: ['DCM', '121232', 'Source series for segmentation'],
  tissue: ['SCT', '85756007', 'Tissue'],
  trackingId: ['DCM', '112039', 'Tracking Identifier'],
  trackingUid: ['DCM', '112040', 'Tracking Unique Identifier'],
  uncertainty: ['SCT', '371884006', '+/-, range of measurement uncertainty'],
  volume: ['SCT', '118565006', 'Volume'],

  accepted: [PRIVATE_SCHEME, 'ACCEPTED', 'Checked by a person'],
  asymmetry: [PRIVATE_SCHEME, 'ASYMMETRY', 'Region that differs from the other side'],
  failed: [PRIVATE_SCHEME, 'FAILED', 'Failed'],
  findingCount: [PRIVATE_SCHEME, 'COUNT', 'Number of findings'],
  humanCheck: [PRIVATE_SCHEME, 'CHECK', 'Check by a person'],
  meanIndex: [PRIVATE_SCHEME, 'MEAN-INDEX', 'Asymmetry index of mean value, left minus right'],
  meanValue: [PRIVATE_SCHEME, 'MEAN-VALUE', 'Mean voxel value'],
  midlineShift: [PRIVATE_SCHEME, 'SHIFT', 'Midline shift at the septum pellucidum'],
  ok: [PRIVATE_SCHEME, 'OK', 'No reason for doubt'],
  pitch: [PRIVATE_SCHEME, 'PITCH', 'Pitch correction'],
  review: [PRIVATE_SCHEME, 'REVIEW', 'In doubt, needs review'],
  roll: [PRIVATE_SCHEME, 'ROLL', 'Roll of the symmetry plane'],
  shiftDirection: [PRIVATE_SCHEME, 'SHIFT-SIDE', 'Side to which the midline is shifted'],
  unchecked: [PRIVATE_SCHEME, 'UNCHECKED', 'Not checked by a person'],
  verdict: [PRIVATE_SCHEME, 'VERDICT', 'Verdict on the measurement'],
  volumeIndex: [PRIVATE_SCHEME, 'VOLUME-INDEX', 'Asymmetry index of volume, left minus right'],
  yaw: [PRIVATE_SCHEME, 'YAW', 'Yaw of the symmetry plane'],
} as const satisfies Record<string, CodedConcept>;

export const UNITS = {
  arbitrary: ['UCUM', "[arb'U]", 'arbitrary unit'],
  count: ['UCUM', '{findings}', 'findings'],
  degree: ['UCUM', 'deg', 'degree'],
  hounsfield: ['UCUM', "[hnsf'U]", 'Hounsfield unit'],
  millilitre: ['UCUM', 'mL', 'milliliter'],
  millimetre: ['UCUM', 'mm', 'millimeter'],
  percent: ['UCUM', '%', 'percent'],
} as const satisfies Record<string, CodedConcept>;

const REGION_CONCEPTS = new Map<string, CodedConcept>([
  ['amygdala', ['SCT', '4958002', 'Amygdala']],
  ['caudate', ['SCT', '11000004', 'Caudate nucleus']],
  ['cerebellum', ['SCT', '113305005', 'Cerebellum']],
  ['cerebral white matter', ['SCT', '68523003', 'Cerebral white matter']],
  ['cingulate gyrus', [PRIVATE_SCHEME, 'CINGULATE', 'Cingulate gyrus']],
  ['frontal lobe', ['SCT', '83251001', 'Frontal lobe']],
  ['hippocampus', ['SCT', '5366008', 'Hippocampus']],
  ['insula', ['SCT', '36169008', 'Insula']],
  ['lateral ventricle', ['SCT', '66720007', 'Lateral ventricle']],
  ['occipital lobe', ['SCT', '31065004', 'Occipital lobe']],
  ['pallidum', ['SCT', '14738005', 'Globus pallidus']],
  ['parietal lobe', ['SCT', '16630005', 'Parietal lobe']],
  ['putamen', ['SCT', '89278009', 'Putamen']],
  ['temporal lobe', ['SCT', '78277001', 'Temporal lobe']],
  ['thalamus', ['SCT', '42695009', 'Thalamus']],
  ['ventral diencephalon', ['DCM', '110700', 'Ventral Diencephalon']],
]);

/** The concept of a region of the template, by its name. Any other region is coded as the brain. */
export const getRegionConcept = (name = ''): CodedConcept =>
  REGION_CONCEPTS.get(name) ?? CONCEPTS.brain;

export const toCodeItem = ([scheme, value, meaning]: CodedConcept): KeywordAttributes =>
  createCodeItem(value, meaning, scheme);
