// The content items of a structured report (PS3.3 C.17.3).
import type { SourceImage } from '../source';
import { CONCEPTS, toCodeItem, type CodedConcept } from './codes';
import type { KeywordAttributes } from './encode';
import { createImageReference } from './source-images';

export type ContentItem = KeywordAttributes;
export type ImageReference = Omit<SourceImage, 'placement'>;
/** `false` and undefined are omitted. */
export type ContentItems = readonly (ContentItem | false | undefined)[];

type Relationship =
  | 'CONTAINS'
  | 'HAS CONCEPT MOD'
  | 'HAS OBS CONTEXT'
  | 'HAS PROPERTIES'
  | 'INFERRED FROM'
  | 'SELECTED FROM';

/** Enough for any measurement, and few enough that rounding errors do not change a UID. */
const SIGNIFICANT_DIGITS = 5;

function createItem(
  valueType: string,
  name: CodedConcept | undefined,
  value: KeywordAttributes,
  children: ContentItems = [],
): ContentItem {
  const presentChildren = children.filter((child) => !!child);
  return {
    ValueType: valueType,
    ConceptNameCodeSequence: name && toCodeItem(name),
    ...value,
    ContentSequence:
      presentChildren.length > 0
        ? presentChildren.map((child) => ({ RelationshipType: 'CONTAINS', ...child }))
        : undefined,
  };
}

/** Sets how an item relates to its parent. The default is `CONTAINS`. */
export const withRelationship = (relationship: Relationship, item: ContentItem): ContentItem => ({
  ...item,
  RelationshipType: relationship,
});

/** `templateId` is the number of the template in PS3.16 that the container follows. */
export const createContainer = (
  name: CodedConcept,
  children: ContentItems,
  templateId?: string,
): ContentItem =>
  createItem(
    'CONTAINER',
    name,
    {
      ContinuityOfContent: 'SEPARATE',
      ContentTemplateSequence: templateId && {
        MappingResource: 'DCMR',
        TemplateIdentifier: templateId,
      },
    },
    children,
  );

export const createTextContent = (name: CodedConcept, text: string): ContentItem =>
  createItem('TEXT', name, { TextValue: text });

export const createUidContent = (name: CodedConcept, uid: string): ContentItem =>
  createItem('UIDREF', name, { UID: uid });

export const createCodeContent = (
  name: CodedConcept,
  value: CodedConcept,
  children?: ContentItems,
): ContentItem => createItem('CODE', name, { ConceptCodeSequence: toCodeItem(value) }, children);

export const createConceptModifier = (
  name: CodedConcept,
  value: CodedConcept,
  children?: ContentItems,
): ContentItem => withRelationship('HAS CONCEPT MOD', createCodeContent(name, value, children));

export function createNumericContent(
  name: CodedConcept,
  value: number,
  unit: CodedConcept,
  children?: ContentItems,
): ContentItem {
  const measuredValue = {
    NumericValue: Number(value.toPrecision(SIGNIFICANT_DIGITS)),
    MeasurementUnitsCodeSequence: toCodeItem(unit),
  };
  return createItem('NUM', name, { MeasuredValueSequence: measuredValue }, children);
}

export const createImageContent = (
  name: CodedConcept | undefined,
  image: ImageReference,
  segmentNumber?: number,
): ContentItem =>
  createItem('IMAGE', name, {
    ReferencedSOPSequence: {
      ...createImageReference(image),
      ReferencedSegmentNumber: segmentNumber,
    },
  });

/** `column` and `row` are in pixels from the top left corner of the image's first pixel. */
export const createPointContent = (
  image: ImageReference,
  column: number,
  row: number,
): ContentItem =>
  createItem(
    'SCOORD',
    CONCEPTS.sourceOfMeasurement,
    { GraphicType: 'POINT', GraphicData: [column, row] },
    [withRelationship('SELECTED FROM', createImageContent(undefined, image))],
  );
