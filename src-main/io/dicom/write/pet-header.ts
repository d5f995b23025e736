// Viewers compute SUV from the units, the dose, and the time that values are decay-corrected to.
import type { TaggedDataSet } from 'dcmjs';
import { PRIVATE_ATTRIBUTES } from '../header/value-metadata';
import type { DicomSource, SliceValueMetadata, SourceFrame } from '../source';
import {
  lookUpKeyword,
  createPrivateElements,
  toTaggedDataSet,
  type KeywordAttributes,
} from './encode';
import { selectAbsentAttributes, getMatchingTerms, type TermRules } from './from-enhanced';
import type { DecodedHeader } from './source-header';

/**
 * An enhanced image gives the dose in MBq and a classic one in Bq. A value below this is in MBq.
 */
const MAX_DOSE_MBQ = 50_000;

/** The classic Units and SUVType for each UCUM unit of an enhanced image's value mapping. */
const UNITS: Readonly<Record<string, KeywordAttributes | undefined>> = {
  'Bq/ml': { Units: 'BQML' },
  '{SUVbw}g/ml': { Units: 'GML', SUVType: 'BW' },
  '{SUVlbm}g/ml': { Units: 'GML', SUVType: 'LBM' },
  '{SUVibw}g/ml': { Units: 'GML', SUVType: 'IBW' },
  '{SUVbsa}cm2/ml': { Units: 'CM2ML', SUVType: 'BSA' },
  '{counts}': { Units: 'CNTS' },
  '{counts}/s': { Units: 'CPS' },
  '{propcounts}': { Units: 'PROPCNTS' },
  '{propcounts}/s': { Units: 'PROPCPS' },
};

const CORRECTIONS: TermRules = Object.entries({
  DECY: 'DecayCorrected',
  ATTN: 'AttenuationCorrected',
  SCAT: 'ScatterCorrected',
  DTIM: 'DeadTimeCorrected',
  MOTN: 'GantryMotionCorrected',
  PMOT: 'PatientMotionCorrected',
  CLN: 'CountLossNormalizationCorrected',
  RAN: 'RandomsCorrected',
  RADL: 'NonUniformRadialSamplingCorrected',
  DCAL: 'SensitivityCalibrated',
  NORM: 'DetectorNormalizationCorrection',
}).map(([term, keyword]) => [term, keyword, /YES/]);

/**
 * Parses YYYYMMDDHHMMSS.FFFFFF as seconds since the epoch, ignoring time zones. NaN if it is
 * absent.
 */
export function parseDateTimeSeconds(dateTime = ''): number {
  const parts = dateTime.match(/^(\d{4})(\d\d)(\d\d)(\d\d)(\d\d)?(\d\d(?:\.\d+)?)?/)?.slice(1);
  if (!parts) return NaN;
  const [year, month, day, hours, minutes, seconds] = parts.map((part) => Number(part ?? 0));
  return Date.UTC(year, month - 1, day, hours, minutes) / 1000 + seconds;
}

/** A slice of the first bed position. Viewers use its time when SeriesTime is implausible. */
export const findEarliestSlice = (
  slices: readonly SliceValueMetadata[] = [],
): SliceValueMetadata | undefined =>
  slices.reduce<SliceValueMetadata | undefined>(
    (first, slice) =>
      !first?.acquiredAt ||
      parseDateTimeSeconds(slice.acquiredAt) < parseDateTimeSeconds(first.acquiredAt)
        ? slice
        : first,
    undefined,
  );

/** The index and the classic units of the first value mapping whose unit is known. */
export function findMappedUnits(
  header: DecodedHeader,
): { index: number; units: KeywordAttributes } | undefined {
  if (header.has('Units')) return undefined;
  const unitsByMapping = header.items('RealWorldValueMappingSequence').map((mapping) => {
    const unit = mapping.items('MeasurementUnitsCodeSequence')[0]?.values('CodeValue')[0] ?? '';
    // Both orders are in use: {SUVbw}g/ml and g/ml{SUVbw}.
    const normalisedUnit = unit.replace(/^(.+)(\{SUV\w+\})$/, '$2$1').replace(/mL$/, 'ml');
    return Object.hasOwn(UNITS, normalisedUnit) ? UNITS[normalisedUnit] : undefined;
  });
  const index = unitsByMapping.findIndex(Boolean);
  const units = unitsByMapping[index];
  return units && { index, units };
}

/** The time to which an enhanced image's values are decay-corrected, if they are. */
export const getDecayCorrectionTime = (header: DecodedHeader): string | undefined =>
  header.values('DecayCorrected')[0] === 'YES' && !header.has('DecayCorrection')
    ? header.values('DecayCorrectionDateTime')[0]?.match(/^\d{10,14}(\.\d+)?/)?.[0]
    : undefined;

/**
 * The SeriesDate and SeriesTime to write, or undefined to keep the source's. It must not follow any
 * slice's acquisition.
 */
export function getSeriesStartTime(
  header: DecodedHeader,
  frames: readonly SourceFrame[],
): string | undefined {
  const firstAcquiredAt = findEarliestSlice(
    frames.flatMap(({ sliceMetadata = [] }) => sliceMetadata),
  )?.acquiredAt;
  const corrected = getDecayCorrectionTime(header);
  if (corrected)
    return parseDateTimeSeconds(firstAcquiredAt) < parseDateTimeSeconds(corrected)
      ? firstAcquiredAt
      : corrected;
  return header.has('SeriesDate') && header.has('SeriesTime') ? undefined : firstAcquiredAt;
}

function convertDoseToClassic(radiopharmaceutical: DecodedHeader): TaggedDataSet {
  const dose = Number(radiopharmaceutical.values('RadionuclideTotalDose')[0]);
  const [, time] =
    radiopharmaceutical.values('RadiopharmaceuticalStartDateTime')[0]?.match(/^\d{8}([\d.]+)/) ??
    [];
  return {
    ...radiopharmaceutical.set,
    ...toTaggedDataSet({
      RadionuclideTotalDose: dose < MAX_DOSE_MBQ ? dose * 1e6 : undefined,
      ...selectAbsentAttributes(radiopharmaceutical, { RadiopharmaceuticalStartTime: time }),
    }),
  };
}

/** The classic PET attributes for an enhanced header, or for one without a series time. */
export function getClassicPetAttributes(
  header: DecodedHeader,
  source?: DicomSource,
): TaggedDataSet {
  const start = getSeriesStartTime(header, source?.frames ?? []);
  const [decayCorrected] = header.values('DecayCorrected');
  const radiopharmaceuticals = header.items('RadiopharmaceuticalInformationSequence');
  const { key } = lookUpKeyword('RadiopharmaceuticalInformationSequence');
  const isEnhanced = decayCorrected && !header.has('DecayCorrection');
  return {
    ...toTaggedDataSet({
      ...findMappedUnits(header)?.units,
      ...selectAbsentAttributes(header, {
        CorrectedImage: getMatchingTerms(header, CORRECTIONS),
        DecayCorrection: decayCorrected === 'YES' ? 'START' : undefined,
      }),
      SeriesDate: start?.slice(0, 8),
      SeriesTime: start?.slice(8),
    }),
    ...(isEnhanced && {
      [key]: { vr: 'SQ', Value: radiopharmaceuticals.map(convertDoseToClassic) },
    }),
  };
}

/** The times and factors of the frame's first bed position, which every output slice gets. */
export function getPetFrameAttributes(
  frame: SourceFrame,
  header: DecodedHeader,
  source?: DicomSource,
): TaggedDataSet {
  const bed: Partial<SliceValueMetadata> = findEarliestSlice(frame.sliceMetadata) ?? frame;
  const start = header.values('SeriesDate')[0] + header.values('SeriesTime')[0];
  const referenceTimeMs =
    1000 * (parseDateTimeSeconds(bed.referenceAt) - parseDateTimeSeconds(String(start)));
  const corrected = (header.values('DecayCorrection')[0] ?? 'NONE') !== 'NONE';
  const vendorTime = source?.vendorDecayTime;
  return {
    ...toTaggedDataSet({
      AcquisitionDate: bed.acquiredAt?.slice(0, 8) ?? header.values('AcquisitionDate'),
      AcquisitionTime: bed.acquiredAt?.slice(8) ?? frame.acquisitionTime?.replaceAll(':', '') ?? [],
      FrameReferenceTime: bed.referenceTimeMs ?? (Math.round(referenceTimeMs) || 0),
      ActualFrameDuration: bed.durationMs === undefined ? [] : Math.round(bed.durationMs),
      DecayFactor: corrected ? (bed.decayFactor ?? 1) : undefined,
    }),
    ...createPrivateElements(PRIVATE_ATTRIBUTES.suvFactor, bed.suvFactor),
    ...createPrivateElements(PRIVATE_ATTRIBUTES.activityFactor, bed.activityFactor),
    ...(vendorTime &&
      createPrivateElements(PRIVATE_ATTRIBUTES[vendorTime.vendor], vendorTime.dateTime)),
  };
}
