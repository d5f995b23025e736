import type { ScanKind } from '@shared/scans/scan-kind';
import { TAG } from './attributes';
import { getElementNumber, getElementText, type DataSet } from './data-set';
import { isStructureSet } from './object-types';

export const LOCALISER = 'localiser';

/** ImageType terms that mark a separate volume at the same positions. */
const KIND_BY_IMAGE_TYPE: Readonly<Record<string, string>> = {
  LOCALIZER: LOCALISER,
  P: 'phase',
  PHASE: 'phase',
  'PHASE MAP': 'phase',
  PHASE_MAP: 'phase',
  R: 'real',
  REAL: 'real',
  I: 'imaginary',
  IMAGINARY: 'imaginary',
  ADC: 'ADC',
  EADC: 'eADC',
  FA: 'FA',
  W: 'water',
  WATER: 'water',
  F: 'fat',
  FAT: 'fat',
  IP: 'in phase',
  IN_PHASE: 'in phase',
  OP: 'out of phase',
  OPP_PHASE: 'out of phase',
  OUT_PHASE: 'out of phase',
};

const PHILIPS_IMAGE_TYPE = [0x20051011, 'CS'] as const;
const GE_COMPONENTS = ['', 'phase', 'real', 'imaginary'];

export const getImageTypeTerms = (set: DataSet): string[] =>
  (getElementText(set, TAG.frameType) ?? getElementText(set, TAG.imageType) ?? '')
    .split('\\')
    .map((term) => term.trim());

/** Such as "phase" or "ADC"; empty for an ordinary image. */
export function getImageKind(set: DataSet, manufacturer: string): string {
  const terms = [
    ...getImageTypeTerms(set).slice(2),
    getElementText(set, TAG.complexComponent) ?? '',
  ];
  const kindTerm = terms.find((term) => Object.hasOwn(KIND_BY_IMAGE_TYPE, term));
  if (kindTerm) return KIND_BY_IMAGE_TYPE[kindTerm];
  if (manufacturer.startsWith('PHILIPS')) {
    return getElementText(set, PHILIPS_IMAGE_TYPE) === 'P' ? 'phase' : '';
  }
  if (!manufacturer.startsWith('GE')) return '';
  return GE_COMPONENTS[getElementNumber(set, [0x0043102f, 'SS']) ?? 0] ?? '';
}

/**
 * The scan kind that the header declares. Undefined for a derived image, which may also hold
 * labels.
 */
export function getDeclaredScanKind(set: DataSet, imageKind: string): ScanKind | undefined {
  if (getElementText(set, TAG.segmentationType) || getElementText(set, TAG.modality) === 'SEG')
    return 'labels';
  if (isStructureSet(set)) return 'labels';
  if (getElementText(set, TAG.modality) === 'RTDOSE') return 'intensities';
  if (imageKind === 'phase') return 'phase';
  return imageKind || getImageTypeTerms(set)[0] === 'ORIGINAL' ? 'intensities' : undefined;
}
