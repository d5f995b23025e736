import type { DicomSource, SliceValueMetadata, ValueMapping } from '../source';
import { TAG } from './attributes';
import {
  getSequenceItems,
  getElementNumber,
  getElementText,
  type DicomAttribute,
  type DataSet,
} from './data-set';
import type { DicomSlice } from './slice';

/** A private attribute: its group, private creator, offset in the block, and VR. */
export type PrivateAttribute = readonly [
  group: number,
  creator: string,
  offset: number,
  vr: string,
];

export const PRIVATE_ATTRIBUTES = {
  suvFactor: [0x7053, 'Philips PET Private Group', 0x00, 'DS'],
  activityFactor: [0x7053, 'Philips PET Private Group', 0x09, 'DS'],
  scaleIntercept: [0x2005, 'Philips MR Imaging DD 001', 0x0d, 'FL'],
  scaleSlope: [0x2005, 'Philips MR Imaging DD 001', 0x0e, 'FL'],
  GE: [0x0009, 'GEMS_PETD_01', 0x0d, 'DT'],
  Siemens: [0x0071, 'SIEMENS MED PT', 0x22, 'DT'],
} as const satisfies Record<string, PrivateAttribute>;

export const VALUE_MAPPINGS: DicomAttribute = [0x00409096, 'SQ'];

const VALUE_TAG = {
  acquisitionDate: [0x00080022, 'DA'],
  acquisitionDateTime: [0x0008002a, 'DT'],
  frameAcquiredAt: [0x00189074, 'DT'],
  inversionTimes: [0x00189079, 'FD'],
  frameReferenceAt: [0x00189151, 'DT'],
  frameAcquisitionDuration: [0x00189220, 'FD'],
  mappingIntercept: [0x00409224, 'FD'],
  mappingSlope: [0x00409225, 'FD'],
} as const satisfies Record<string, DicomAttribute>;

const LAST_MAPPED = 0x00409211;
const FIRST_MAPPED = 0x00409216;
const FIRST_BLOCK = 0x10;
const LAST_BLOCK = 0xff;

/**
 * Finds the creator's block. If an anonymiser removed the private creators, the first block is
 * used.
 */
function resolvePrivateAttribute(
  set: DataSet,
  [group, creator, offset, vr]: PrivateAttribute,
): DicomAttribute {
  const getCreator = (block: number): string | undefined =>
    getElementText(set, [group * 0x10000 + block, 'LO']);
  let block = FIRST_BLOCK;
  while (block <= LAST_BLOCK && getCreator(block)?.toUpperCase() !== creator.toUpperCase()) block++;
  if (block > LAST_BLOCK && getCreator(FIRST_BLOCK)) return [-1, vr];
  return [group * 0x10000 + (block > LAST_BLOCK ? FIRST_BLOCK : block) * 0x100 + offset, vr];
}

const getPrivateFactor = (set: DataSet, attribute: PrivateAttribute): number | undefined =>
  getElementNumber(set, resolvePrivateAttribute(set, attribute)) || undefined;

/** The date and time without the zone, which all times of a series share. */
const stripTimeZone = (text?: string): string | undefined => text?.match(/^\d{10,14}(\.\d+)?/)?.[0];

function readAcquisitionDateTime(set: DataSet): string | undefined {
  const date = getElementText(set, VALUE_TAG.acquisitionDate)?.replace(/\D/g, '') ?? '';
  const time = getElementText(set, TAG.acquisitionTime)?.replaceAll(':', '') ?? '';
  return (
    stripTimeZone(getElementText(set, VALUE_TAG.frameAcquiredAt)) ??
    (date.length === 8 ? stripTimeZone(date + time) : undefined) ??
    stripTimeZone(getElementText(set, VALUE_TAG.acquisitionDateTime))
  );
}

/**
 * Converts the mapping from stored to rescaled values, since slices with different slopes lose
 * their stored values.
 */
function readValueMapping(item: DataSet, slice: DicomSlice): ValueMapping | undefined {
  const storedSlope = getElementNumber(item, VALUE_TAG.mappingSlope);
  if (storedSlope === undefined || slice.hasModalityLut) return undefined;
  const slope = storedSlope / slice.slope;
  const vr = slice.image.layout.type?.startsWith('int') ? 'SS' : 'US';
  const [minValue, maxValue] = [FIRST_MAPPED, LAST_MAPPED].map((tag) => {
    const stored = getElementNumber(item, [tag, vr]);
    return stored === undefined ? undefined : stored * slice.slope + slice.intercept;
  });
  const intercept =
    (getElementNumber(item, VALUE_TAG.mappingIntercept) ?? 0) - slope * slice.intercept;
  return { slope, intercept, minValue, maxValue };
}

/** `set` is the slice's header, with its functional groups flattened. */
export function readSliceValueMetadata(set: DataSet, slice: DicomSlice): SliceValueMetadata {
  const philips = /philips/i.test(getElementText(set, TAG.manufacturer) ?? '');
  const scaleSlope = philips ? getPrivateFactor(set, PRIVATE_ATTRIBUTES.scaleSlope) : undefined;
  return {
    position: slice.placement?.position,
    acquiredAt: readAcquisitionDateTime(set),
    referenceAt: stripTimeZone(getElementText(set, VALUE_TAG.frameReferenceAt)),
    referenceTimeMs: getElementNumber(set, TAG.frameReferenceTime),
    durationMs:
      getElementNumber(set, TAG.frameDuration) ??
      getElementNumber(set, VALUE_TAG.frameAcquisitionDuration),
    decayFactor: getElementNumber(set, TAG.decayFactor),
    inversionTimeMs: getElementNumber(set, VALUE_TAG.inversionTimes),
    mappings: getSequenceItems(set, VALUE_MAPPINGS).map((item) => readValueMapping(item, slice)),
    suvFactor: getPrivateFactor(set, PRIVATE_ATTRIBUTES.suvFactor),
    activityFactor: getPrivateFactor(set, PRIVATE_ATTRIBUTES.activityFactor),
    signalDivisor: scaleSlope && scaleSlope * slice.slope,
  };
}

export function readVendorDecayTime(set: DataSet): DicomSource['vendorDecayTime'] {
  for (const vendor of ['GE', 'Siemens'] as const) {
    const dateTime = stripTimeZone(
      getElementText(set, resolvePrivateAttribute(set, PRIVATE_ATTRIBUTES[vendor])),
    );
    if (dateTime) return { vendor, dateTime };
  }
  return undefined;
}
