import type { TaggedDataSet } from 'dcmjs';
import type { Space } from '@shared/geometry/affine';
import type { Volume } from '../../../core/volume/volume';
import type { Scan } from '../../scans/scan';
import { createCodeItem, lookUpKeyword, toTaggedDataSet } from './encode';
import { encodeDataSet, type EncodedElements } from './encode-elements';
import type { DecodedHeader } from './source-header';
import { MANUFACTURER_NAME } from './own-output';
import { NUMBERS_PER_BLOCK, type SeriesSet } from './series-set';
import { computePixelChecksum, deriveUid, type UidPart } from './uids';

/** The series that can be derived from one source, in the order of their series numbers. */
const PRODUCTS = [
  'axial',
  'coronal',
  'sagittal',
  'picture',
  'document',
  'key-images',
  'segmentation',
  'measurements',
] as const;
export type SeriesProduct = (typeof PRODUCTS)[number];

/** Source numbers are reduced modulo these, so that the derived number fits a 32-bit integer. */
const SOURCE_NUMBERS = 1e9;
const SOURCE_NUMBERS_IN_SET = 2e6;
const MAX_LONG_STRING_BYTES = 64;
/** Crockford's base 32, which has no letters that look like digits. */
const CODE_DIGITS = '0123456789ABCDEFGHJKMNPQRSTVWXYZ';
const CODE_LENGTH = 4;

const seedsByVolume = new WeakMap<Volume<Space>, string>();

/**
 * A study or frame UID for a non-DICOM scan. It is a hash of the voxels, so all exports of the scan
 * share it.
 */
export function deriveSyntheticUid(
  scope: 'study' | 'frame',
  volume: Volume<Space>,
  set?: SeriesSet,
): string {
  const createSeed = (): string =>
    seedsByVolume.getOrInsertComputed(volume, () =>
      deriveUid(JSON.stringify([volume.shape, volume.affine]), volume.data),
    );
  return deriveUid(scope, set ? set.getStudySeed(createSeed) : createSeed());
}

export interface SeriesNumbering {
  readonly number: number;
  /** In a series set, the 1-based index among the sources with the same series number. */
  readonly ordinal?: number;
}

/** Alone, series 4 gives 1004, 2004 and 3004. In a set it gives 4001, 4002 and 4003. */
export function assignSeriesNumber(
  product: SeriesProduct,
  header: DecodedHeader,
  { source, seriesSet }: { readonly source?: Scan; readonly seriesSet?: SeriesSet },
): SeriesNumbering {
  const sourceNumber = Math.abs(parseInt(header.values('SeriesNumber')[0]) || 0);
  const productNumber = PRODUCTS.indexOf(product) + 1;
  if (!seriesSet) return { number: 1000 * productNumber + (sourceNumber % SOURCE_NUMBERS) };
  const first = 1000 * (sourceNumber % SOURCE_NUMBERS_IN_SET);
  // Volume "4b" prefers the second block, so its numbers do not depend on the order of writing.
  const [, letter = 'a'] = source?.dicom?.seriesId.match(/\d([a-z])$/) ?? [];
  const preferredBlock = first + NUMBERS_PER_BLOCK * (letter.charCodeAt(0) - 'a'.charCodeAt(0));
  const identity = [source?.path, source?.dicom?.seriesId, header.values('SeriesInstanceUID')];
  const block = seriesSet.reserveNumberBlock(JSON.stringify(identity), preferredBlock);
  return { number: block + productNumber, ordinal: (block - first) / NUMBERS_PER_BLOCK + 1 };
}

/** `text` as a value of type LO: one line of at most `maxBytes`. */
export function formatLongString(text: string, maxBytes = MAX_LONG_STRING_BYTES): string {
  const characters = [...text.replace(/[\\\p{Cc}]/gu, ' ').trim()].slice(0, Math.max(0, maxBytes));
  while (characters.length > 0 && Buffer.byteLength(characters.join('')) > maxBytes)
    characters.pop();
  return characters.join('').trim();
}

export interface SeriesName {
  /** The description of the series that it was derived from. */
  readonly sourceName: string;
  readonly suffix: string;
}

/**
 * The name, and a code such as `#7KQ2` from the series' UID. Any change of the result changes the
 * code, so two results differ in an archive's list of series. `sourceName` is truncated first.
 */
export function formatSeriesDescription(
  { sourceName, suffix }: SeriesName,
  seriesUid: string,
): string {
  const hash = BigInt(seriesUid.split('.').at(-1)!);
  const digits = Array.from(
    { length: CODE_LENGTH },
    (_, index) => CODE_DIGITS[Number((hash >> BigInt(5 * index)) % 32n)],
  );
  const code = `#${digits.join('')}`;
  const ending = `${formatLongString(suffix, MAX_LONG_STRING_BYTES - code.length - 1)} ${code}`;
  const beginning = formatLongString(
    sourceName,
    MAX_LONG_STRING_BYTES - Buffer.byteLength(ending) - 1,
  );
  return `${beginning} ${ending}`.trim();
}

export const formatDerivationDescription = (summary: string): string =>
  `${MANUFACTURER_NAME}: ${summary}. Research software, not a medical device.`;

/**
 * References to the source series and to Midplane. The source's date and time are copied, so
 * viewers sort the two together.
 */
export function createDerivedSeriesAttributes(
  header: DecodedHeader,
  version: string,
): TaggedDataSet {
  const [study, series] = ['StudyInstanceUID', 'SeriesInstanceUID'].map((k) => header.values(k)[0]);
  const related = {
    StudyInstanceUID: study,
    SeriesInstanceUID: series,
    PurposeOfReferenceCodeSequence: [],
  };
  const { key } = lookUpKeyword('ContributingEquipmentSequence');
  const sourceEquipment = header.copy(['ContributingEquipmentSequence'])[key]?.Value ?? [];
  const midplaneEquipment = toTaggedDataSet({
    Manufacturer: MANUFACTURER_NAME,
    SoftwareVersions: version,
    PurposeOfReferenceCodeSequence: createCodeItem('109102', 'Processing Equipment'),
  });
  return {
    ...toTaggedDataSet({
      SpecificCharacterSet: 'ISO_IR 192',
      RelatedSeriesSequence: study && series ? related : undefined,
    }),
    ...header.copy(['SeriesDate', 'SeriesTime']),
    [key]: { vr: 'SQ', Value: [...sourceEquipment, midplaneEquipment] },
  };
}

/**
 * The current date and time, as defaults for absent attributes. They are not hashed into any UID.
 */
export function encodeCurrentDateTime(): EncodedElements {
  const local = new Date(Date.now() - new Date().getTimezoneOffset() * 60_000);
  const digits = local.toISOString().replace(/\D/g, '');
  const date = digits.slice(0, 8);
  const time = digits.slice(8, 14);
  const dates = { StudyDate: date, SeriesDate: date, ContentDate: date };
  return encodeDataSet(toTaggedDataSet({ ...dates, SeriesTime: time, ContentTime: time }));
}

const checksumsByVolume = new WeakMap<Volume, Uint8Array>();

/** The checksum of `part` if it holds pixels. That of `source` is kept for its other series. */
export function digestContent(part: UidPart, source?: Volume): UidPart {
  if (typeof part === 'string') return part;
  if (part !== source?.data) return computePixelChecksum(part);
  return checksumsByVolume.getOrInsertComputed(source, () => computePixelChecksum(part));
}

/** A hash of the headers and the content, so only identical results have the same UID. */
export const deriveSeriesUid = (
  headers: readonly EncodedElements[],
  ...content: UidPart[]
): string =>
  deriveUid('series', ...headers.map((header) => Buffer.concat([...header.values()])), ...content);
