// A real-world value mapping applies to stored values, so it is recomputed for the output's stored
// values.
import type { TaggedDataSet } from 'dcmjs';
import { clamp } from '@shared/geometry/vector';
import { PRIVATE_ATTRIBUTES } from '../header/value-metadata';
import type { SourceFrame, ValueMapping } from '../source';
import { createCodeItem, lookUpKeyword, createPrivateElements, toTaggedDataSet } from './encode';
import { splitKeywords, type DecodedHeader } from './source-header';
import type { OutputPixels } from './pixels';

/** Headers round their slopes, so equal mappings differ by up to this relative amount. */
const RELATIVE_TOLERANCE = 1e-4;
const DESCRIPTIVE_KEYWORDS = splitKeywords(
  'LUTLabel LUTExplanation MeasurementUnitsCodeSequence QuantityDefinitionSequence',
);

const isClose = (a: number, b: number, floor = 0): boolean =>
  Math.abs(a - b) <= RELATIVE_TOLERANCE * Math.abs(a) + floor;

/**
 * The linear mapping that all slices of a frame share. Reslicing mixes slices, so only a shared
 * mapping can be kept.
 */
function findSharedMapping(
  { sliceMetadata = [] }: SourceFrame,
  index: number,
): ValueMapping | undefined {
  const sliceMappings = sliceMetadata.flatMap(({ mappings }) => mappings[index] ?? []);
  const [first] = sliceMappings;
  if (!first || sliceMappings.length < sliceMetadata.length) return undefined;
  const agrees = ({ slope, intercept }: ValueMapping): boolean =>
    isClose(first.slope, slope) && isClose(first.intercept, intercept, Math.abs(slope) / 100);
  if (!sliceMappings.every(agrees)) return undefined;
  const minValue = Math.min(...sliceMappings.map((mapping) => mapping.minValue ?? -Infinity));
  return {
    ...first,
    minValue,
    maxValue: Math.max(...sliceMappings.map((mapping) => mapping.maxValue ?? Infinity)),
  };
}

function findSharedDivisor({ sliceMetadata = [] }: SourceFrame): number | undefined {
  const first = sliceMetadata[0]?.signalDivisor;
  const agree = sliceMetadata.every(({ signalDivisor }) => isClose(first ?? 0, signalDivisor ?? 0));
  return agree ? first : undefined;
}

function createMappingItem(
  item: DecodedHeader,
  mapping: ValueMapping,
  pixels: OutputPixels,
): TaggedDataSet {
  const signed = pixels.storedValues instanceof Int16Array;
  const [minStored, maxStored] = signed ? [-32768, 32767] : [0, 65535];
  const createRangeElement = (keyword: string, value: number): TaggedDataSet => {
    const storedValue = clamp(
      Math.round((value - pixels.intercept) / pixels.slope),
      minStored,
      maxStored,
    );
    return { [lookUpKeyword(keyword).key]: { vr: signed ? 'SS' : 'US', Value: [storedValue] } };
  };
  const [label = 'Value'] = item.values('LUTLabel');
  return {
    ...toTaggedDataSet({
      LUTLabel: label,
      LUTExplanation: label,
      MeasurementUnitsCodeSequence: createCodeItem('{unknown}', 'Not stated in the source', 'UCUM'),
      RealWorldValueSlope: mapping.slope * pixels.slope,
      RealWorldValueIntercept: mapping.slope * pixels.intercept + mapping.intercept,
    }),
    ...item.copy(DESCRIPTIVE_KEYWORDS),
    ...createRangeElement('RealWorldValueFirstValueMapped', mapping.minValue ?? -Infinity),
    ...createRangeElement('RealWorldValueLastValueMapped', mapping.maxValue ?? Infinity),
  };
}

/** A frame's real-world value mappings and Philips' private scale. */
export function getValueMappingAttributes(
  frame: SourceFrame,
  header: DecodedHeader,
  pixels: OutputPixels,
): TaggedDataSet {
  const items = header.items('RealWorldValueMappingSequence').flatMap((item, index) => {
    const mapping = findSharedMapping(frame, index);
    return mapping ? [createMappingItem(item, mapping, pixels)] : [];
  });
  const { key } = lookUpKeyword('RealWorldValueMappingSequence');
  const divisor = findSharedDivisor(frame);
  return {
    ...(items.length > 0 && { [key]: { vr: 'SQ', Value: items } }),
    ...createPrivateElements(
      PRIVATE_ATTRIBUTES.scaleIntercept,
      divisor && (-pixels.intercept / pixels.slope || 0),
    ),
    ...createPrivateElements(PRIVATE_ATTRIBUTES.scaleSlope, divisor && divisor / pixels.slope),
  };
}

/** The labels of the real-world value mappings that some frame cannot keep. */
export const findLostMappings = (frames: readonly SourceFrame[], header: DecodedHeader): string[] =>
  header
    .items('RealWorldValueMappingSequence')
    .flatMap((item, index) =>
      frames.some((frame) => !findSharedMapping(frame, index))
        ? (item.values('LUTLabel')[0] ?? String(index + 1))
        : [],
    );

export const losesPhilipsScale = (frames: readonly SourceFrame[]): boolean =>
  frames.some((frame) => frame.sliceMetadata?.[0]?.signalDivisor && !findSharedDivisor(frame));
