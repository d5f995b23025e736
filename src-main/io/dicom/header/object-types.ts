import type { NonImageType, PictureType } from '@shared/diagnostics/messages/dicom-selection';
import { TAG } from './attributes';
import { getElementText, type DataSet } from './data-set';

const STORAGE_CLASS_PREFIX = '1.2.840.10008.5.1.4.1.1.';

/** Each pattern matches the part of a SOP class UID after `STORAGE_CLASS_PREFIX` (PS3.4 B.5). */
type ClassTable<Type> = readonly (readonly [suffix: RegExp, type: Type])[];

const NON_IMAGE_CLASSES: ClassTable<NonImageType> = [
  [/^4\.2$/, 'mr-spectrum'],
  [/^9\./, 'waveform'],
  [/^11\./, 'presentation-state'],
  [/^66$/, 'raw-data'],
  [/^66\.[13]$/, 'registration'],
  [/^66\.2$/, 'fiducials'],
  [/^(66\.5$|68\.)/, 'surface-mesh'],
  [/^66\.6$/, 'tractography'],
  [/^67$/, 'value-mapping'],
  [/^88\.59$/, 'key-images'],
  [/^88\.(67|68|73|76)$/, 'dose-report'],
  [/^88\./, 'structured-report'],
  [/^104\.1$/, 'pdf'],
  [/^104\.2$/, 'clinical-document'],
  [/^104\./, '3d-model'],
  [/^481\.2$/, 'rt-dose-without-grid'],
  [/^481\.[58]$/, 'rt-plan'],
  [/^481\.[4679]$/, 'rt-record'],
];

/** Image classes that are not tomographic, unless the header gives patient coordinates. */
const PICTURE_CLASSES: ClassTable<PictureType> = [
  [/^1\.2(\.1)?$/, 'mammogram'],
  [/^1(\.[13](\.1)?)?$/, 'radiograph'],
  [/^6\.2$/, 'ultrasound-volume'],
  [/^[36](\.1)?$/, 'ultrasound'],
  [/^7(\.\d)?$/, 'secondary-capture'],
  [/^12\./, 'angiogram'],
  [/^77\.1\.[124]\.1$/, 'video'],
  [/^77\.1\.(2|3|6)$/, 'microscopy'],
  [/^(77\.1\.|14\.)/, 'photograph'],
  [/^481\.(1|23|24)$/, 'rt-image'],
];

/** CT, MR, NM, segmentation and PET. */
const TOMOGRAPHIC_CLASSES: ClassTable<true> = [
  [/^([24](\.[14])?|2\.2|20|66\.[47]|128(\.1)?|130)$/, true],
];

const PRIVATE_CLASSES = new Map<string, NonImageType>([
  ['1.3.12.2.1107.5.9.1', 'siemens-private'],
  ['1.3.46.670589.11.0.0.12.1', 'mr-spectrum'],
]);

/** The ContentLabel of the segmentation in which Midplane outlines its findings. */
export const FINDINGS_CONTENT_LABEL = 'MIDPLANE_FINDING';

/** MPEG-2, H.264 and HEVC. */
export const isVideoSyntax = (syntax: string): boolean =>
  /^1\.2\.840\.10008\.1\.2\.4\.10[0-8](\.1)?$/.test(syntax);

export const isStructureSet = (set: DataSet): boolean =>
  getElementText(set, TAG.classUid) === `${STORAGE_CLASS_PREFIX}481.3`;

function lookUpClass<Type>(table: ClassTable<Type>, classUid: string): Type | undefined {
  if (!classUid.startsWith(STORAGE_CLASS_PREFIX)) return undefined;
  const suffix = classUid.slice(STORAGE_CLASS_PREFIX.length);
  return table.find(([pattern]) => pattern.test(suffix))?.[1];
}

export const getPictureType = (classUid: string): PictureType | undefined =>
  lookUpClass(PICTURE_CLASSES, classUid);

/** The type of a file without pixel data. Undefined for an image, whose pixel data is missing. */
export function getNonImageType(set: DataSet): NonImageType | undefined {
  const classUid = getElementText(set, TAG.classUid) ?? '';
  if (set.elements.has(TAG.directoryRecords[0])) return 'dicomdir';
  if (set.elements.has(TAG.bitsAllocated[0])) return undefined;
  if (lookUpClass(TOMOGRAPHIC_CLASSES, classUid) ?? getPictureType(classUid)) return undefined;
  return PRIVATE_CLASSES.get(classUid) ?? lookUpClass(NON_IMAGE_CLASSES, classUid) ?? 'unknown';
}
