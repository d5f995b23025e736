import { percentile, sampleStratified } from '../../../core/statistics';
import { isHounsfield } from '../../../core/volume/hounsfield';
import type { SourceFrame } from '../source';
import type { SeriesContent } from './content';
import type { KeywordAttributes } from './encode';
import type { DecodedHeader } from './source-header';
import { getImageClass } from './modalities';

const BRAIN_WINDOW = { WindowCenter: 40, WindowWidth: 80 };

const PAIRED_PART =
  /^(ANKLE|ARM|BREAST|CLAVICLE|ELBOW|EXTREMITY|FEMUR|FOOT|HAND|HIP|KIDNEY|KNEE|LEG|SHOULDER|THIGH|WRIST)$/;
const MIDLINE_PART = /^(HEAD|BRAIN|SKULL|NECK|HEADNECK|[CTL]?SPINE|CHEST|ABDOMEN|PELVIS)$/;

/**
 * Laterality is required for a paired or unknown body part and forbidden otherwise. Scanners often
 * violate this.
 */
export function getLaterality({ values }: DecodedHeader): string[] | undefined {
  const [part] = values('BodyPartExamined');
  const side = values('Laterality');
  if (MIDLINE_PART.test(part)) return undefined;
  return !part || side.length || PAIRED_PART.test(part) ? side : undefined;
}

/** ImageType terms that describe the source's slice layout or carry no information. */
const OBSOLETE_TERM =
  /^(AXIAL|CORONAL|SAGITTAL|MOSAIC|GRID|LOCALIZER|VOLUME|REFORMATTED|MIXED|OTHER|NONE|DERIVED)$/;
const VALID_TERM = /^[A-Z0-9_ ]{1,16}$/;

/** Converters differ in whether they recognise the letter or the full term. */
const COMPONENT_TERMS = new Map([
  ['phase', ['P', 'PHASE']],
  ['real', ['R', 'REAL']],
  ['imaginary', ['I', 'IMAGINARY']],
]);

/** The storage class's ImageType terms, followed by the source's terms that describe the values. */
export function getImageType(
  { header, modality, kind, values }: SeriesContent,
  imageKind = '',
): string[] {
  const { imageType: classTerms, sourceTermsStart: ownWordsFrom } = getImageClass(modality);
  const component = COMPONENT_TERMS.get(kind === 'phase' ? kind : imageKind) ?? [];
  if (values === 'other' || modality === 'PT') return [...classTerms];
  const declared = header.values(header.has('FrameType') ? 'FrameType' : 'ImageType');
  const terms = declared
    .slice(ownWordsFrom ?? declared.length)
    .filter((term) => VALID_TERM.test(term) && !OBSOLETE_TERM.test(term));
  return [...new Set([...classTerms, ...terms, ...component])];
}

export function createSourceImageItems({
  instances,
}: Pick<SourceFrame, 'instances'>): KeywordAttributes[string] {
  const images = instances
    .filter(({ classUid, instanceUid }) => classUid && instanceUid)
    .map(({ classUid, instanceUid }) => ({
      ReferencedSOPClassUID: classUid,
      ReferencedSOPInstanceUID: instanceUid,
    }));
  return images.length ? images : undefined;
}

/**
 * The source's first display window if it still applies, and otherwise a default for the values.
 */
function getDisplayWindow(
  { pixels, header, values, kind, keepsWindow }: SeriesContent,
  hounsfield: boolean,
): KeywordAttributes {
  const [centre, width] = ['WindowCenter', 'WindowWidth'].map((k) => Number(header.values(k)[0]));
  if (values === 'own' && keepsWindow && Number.isFinite(centre) && width >= 1) {
    return { WindowCenter: centre, WindowWidth: width };
  }
  if (hounsfield && kind !== 'labels') return BRAIN_WINDOW;
  const sample = sampleStratified(pixels.storedValues, 50_000);
  const [low, high] = (kind === 'labels' ? [0, 1] : [0.001, 0.999]).map(
    (fraction) => percentile(sample, fraction) * pixels.slope + pixels.intercept,
  );
  return { WindowCenter: (low + high) / 2, WindowWidth: Math.max(high - low, 1) };
}

/** The pixel format, rescaling and display window attributes. */
export function getPixelAttributes(content: SeriesContent): KeywordAttributes {
  const { sections, pixels, modality, header } = content;
  const { storedValues, slope, intercept } = pixels;
  const hasSourceValues = content.values === 'own';
  const hounsfield = modality === 'CT' && (hasSourceValues || isHounsfield(sections));
  const [declared] = hasSourceValues
    ? [...header.values('DoseUnits'), ...header.values('RescaleType')]
    : [];
  const rescaled = modality !== 'MR' || slope !== 1 || intercept !== 0;
  return {
    SamplesPerPixel: 1,
    PhotometricInterpretation: 'MONOCHROME2',
    BitsAllocated: 16,
    BitsStored: 16,
    HighBit: 15,
    PixelRepresentation: storedValues instanceof Int16Array ? 1 : 0,
    ...(rescaled && { RescaleIntercept: intercept, RescaleSlope: slope }),
    RescaleType:
      rescaled && modality !== 'PT' ? (declared ?? (hounsfield ? 'HU' : 'US')) : undefined,
    ...getDisplayWindow(content, hounsfield),
  };
}
