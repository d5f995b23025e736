import { isProjectionTerm, type ScanKind } from '@shared/scans/scan-kind';
import type { StudyDetails } from '@shared/scans/series';
import type { ScanIdentity } from '../../scans/scan';
import { TAG } from './attributes';
import { getElementText, type DicomAttribute } from './data-set';
import { decodeElements, formatTagKey, isPrintableAscii } from './excerpt';
import { readSliceHeader } from './slice-header';
import type { DicomSlice } from './slice';
import { getDeclaredScanKind, getImageTypeTerms } from './image-kind';

export interface SeriesDescriptions {
  readonly description?: string;
  readonly study: StudyDetails;
  readonly identity: ScanIdentity;
  readonly kind?: ScanKind;
  readonly projection?: boolean;
}

const FREE_TEXT = [
  TAG.patientName,
  TAG.patientId,
  TAG.patientIdIssuer,
  TAG.studyDescription,
  TAG.institution,
  TAG.seriesDescription,
  TAG.protocolName,
  TAG.structureSetLabel,
];

const formatIsoDate = (text?: string): string | undefined =>
  text
    ?.match(/^(\d{4})\D?(\d\d)\D?(\d\d)$/)
    ?.slice(1)
    .join('-');

/** A DICOM time as HH:MM:SS. Omitted minutes and seconds are 00. */
function formatIsoTime(text = ''): string | undefined {
  const [, hours, minutes = '00', seconds = '00'] = /^(\d\d):?(\d\d)?:?(\d\d)?/.exec(text) ?? [];
  return hours && `${hours}:${minutes}:${seconds}`;
}

/** "Family^Given^Middle" as "Family, Given Middle", with each script after a slash. */
function formatPersonName(text = ''): string | undefined {
  const scripts = text.split('=').map((script) => {
    const [family, ...rest] = script.split('^').map((part) => part.trim());
    return [family, rest.filter(Boolean).join(' ')].filter(Boolean).join(', ');
  });
  return scripts.filter(Boolean).join(' / ') || undefined;
}

/** dcmjs gives a name as an object with one field for each script. */
const stringifyValue = (value: unknown): string =>
  typeof value === 'object' && value ? Object.values(value).join('=') : String(value ?? '');

/** The patient, study and series attributes of a slice, as decoded text. */
export async function readSeriesDescriptions(
  slice: DicomSlice,
  set = readSliceHeader(slice),
): Promise<SeriesDescriptions> {
  const rawText = new Map<DicomAttribute, string | undefined>(
    FREE_TEXT.map((attribute) => [attribute, getElementText(set, attribute)]),
  );
  const coded = {
    birthDate: formatIsoDate(getElementText(set, TAG.birthDate)),
    sex: getElementText(set, TAG.sex),
    studyDate: formatIsoDate(getElementText(set, TAG.studyDate)),
    studyTime: formatIsoTime(getElementText(set, TAG.studyTime)),
  };
  const identity = {
    studyUid: getElementText(set, TAG.studyUid),
    seriesUid: getElementText(set, TAG.seriesUid),
    frameOfReferenceUid: slice.image.frameOfReferenceUid,
  };
  const declaredKind = getDeclaredScanKind(set, slice.kind);
  const tags = FREE_TEXT.map(([tag]) => tag);
  const decoded = [...rawText.values()].every(isPrintableAscii)
    ? {}
    : await decodeElements(set, tags);
  const getText = (attribute: DicomAttribute): string | undefined =>
    stringifyValue(decoded[formatTagKey(attribute[0])]?.Value?.[0]).trim() ||
    rawText.get(attribute);

  const name =
    getText(TAG.seriesDescription) ?? getText(TAG.protocolName) ?? getText(TAG.structureSetLabel);
  const kind = name?.toLowerCase().includes(slice.kind.toLowerCase()) ? '' : slice.kind;
  return {
    description: [name, kind].filter(Boolean).join(', ') || undefined,
    identity,
    kind: declaredKind,
    ...(getImageTypeTerms(set).some(isProjectionTerm) && { projection: true }),
    study: {
      patientName: formatPersonName(getText(TAG.patientName)),
      patientId: getText(TAG.patientId),
      patientIdIssuer: getText(TAG.patientIdIssuer),
      ...coded,
      studyDescription: getText(TAG.studyDescription),
      institution: getText(TAG.institution),
    },
  };
}
