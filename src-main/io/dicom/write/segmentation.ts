// Encodes a label map as a binary DICOM segmentation (PS3.3 A.51).
import { data as dcmjs, type TaggedDataSet } from 'dcmjs';
import type { Affine, Space } from '@shared/geometry/affine';
import { clamp } from '@shared/geometry/vector';
import { countFrames, type Volume } from '../../../core/volume/volume';
import { formatLabelOrigin } from '../segments/label-origin';
import { CONCEPTS, PRIVATE_SCHEME_ATTRIBUTES, toCodeItem, type CodedConcept } from './codes';
import { toTaggedDataSet, type KeywordAttributes } from './encode';
import { MANUFACTURER_NAME } from './own-output';
import { getPlaneAttributes, getPositionAttributes } from './plane-attributes';
import type { ResultInstance } from './result-series';
import { createSegmentFrames, type SegmentKey } from './segment-frames';
import { formatDerivationDescription, formatLongString } from './series-metadata';
import type { DecodedHeader } from './source-header';
import { createImageReference, type LocatedImage } from './source-images';
import { deriveUid } from './uids';

export const SEGMENTATION_CLASS_UID = '1.2.840.10008.5.1.4.1.1.66.4';

export interface SegmentProperties {
  readonly name?: string;
  /** Red, green and blue, from 0 to 255. */
  readonly colour?: readonly number[];
  /** Present if Midplane drew the segment. Otherwise its origin and its meaning are unknown. */
  readonly finding?: {
    readonly site: CodedConcept;
    readonly side?: 'left' | 'right';
    readonly trackingId: string;
    readonly trackingUid: string;
  };
}

export interface SegmentationContent {
  readonly labels: Volume<Space>;
  readonly lpsFromVoxel: Affine<'voxel', 'world'>;
  readonly frameOfReferenceUid: string;
  /** The images on whose pixels the labels lie. Each frame then refers to one of them. */
  readonly images?: readonly LocatedImage[];
  /** The ReferencedSeriesSequence. */
  readonly references: TaggedDataSet;
  readonly contentLabel?: string;
  readonly summary: string;
  describeSegment(segment: SegmentKey): SegmentProperties;
}

export interface EncodedSegmentation {
  /** Segment n is at index n − 1. */
  readonly segments: readonly SegmentKey[];
  createInstances(header: DecodedHeader): ResultInstance[];
}

/** Each dimension's attribute, and the functional group that holds it. */
const DIMENSIONS = [
  { label: 'ReferencedSegmentNumber', attribute: 0x0062000b, group: 0x0062000a },
  { label: 'ImagePositionPatient', attribute: 0x00200032, group: 0x00209113 },
];

function createSegmentItem(
  { labels, describeSegment }: SegmentationContent,
  segment: SegmentKey,
  index: number,
): KeywordAttributes {
  const { name, colour, finding } = describeSegment(segment);
  const label = formatLongString(name ?? '') || `Label ${segment.label}`;
  const lab = colour && dcmjs.Colors.rgb2DICOMLAB(colour.map((value) => value / 255));
  return {
    SegmentNumber: index + 1,
    SegmentLabel: label,
    SegmentDescription: formatLabelOrigin({ ...segment, layerCount: countFrames(labels) }),
    RecommendedDisplayCIELabValue: lab?.map((value) => clamp(Math.round(value), 0, 65535)),
    SegmentedPropertyCategoryCodeSequence: toCodeItem(
      finding ? CONCEPTS.morphologicAbnormality : CONCEPTS.tissue,
    ),
    SegmentedPropertyTypeCodeSequence: toCodeItem(finding ? CONCEPTS.asymmetry : CONCEPTS.tissue),
    // The attribute has no value for an unknown method, and this one claims the least.
    SegmentAlgorithmType: finding ? 'AUTOMATIC' : 'SEMIAUTOMATIC',
    SegmentAlgorithmName: finding
      ? MANUFACTURER_NAME
      : `Unknown, converted by ${MANUFACTURER_NAME}`,
    ...(finding && {
      TrackingID: finding.trackingId,
      TrackingUID: finding.trackingUid,
      AnatomicRegionSequence: {
        ...toCodeItem(finding.site),
        AnatomicRegionModifierSequence: finding.side && toCodeItem(CONCEPTS[finding.side]),
      },
    }),
  };
}

const createDerivationItem = (image: LocatedImage): KeywordAttributes => ({
  DerivationCodeSequence: toCodeItem(CONCEPTS.segmentation),
  SourceImageSequence: {
    ...createImageReference(image),
    PurposeOfReferenceCodeSequence: toCodeItem(CONCEPTS.sourceImage),
    SpatialLocationsPreserved: 'YES',
  },
});

/** Throws an `InputError` that names `output` if the segmentation would be too large. */
export function encodeSegmentation(
  output: string,
  content: SegmentationContent,
): EncodedSegmentation {
  const { labels, lpsFromVoxel, frameOfReferenceUid, images, references, summary } = content;
  const depths = images?.map(({ depth }) => depth) ?? [...Array(labels.shape[2]).keys()];
  const slices = depths.map((depth) => clamp(Math.round(depth), 0, labels.shape[2] - 1));
  const isEvenlySpaced = depths.every((depth, index) => Math.abs(depth - index) < 0.1);
  const requiredPlanes = isEvenlySpaced ? [0, depths.length - 1] : [...depths.keys()];
  const { segments, frames, bits } = createSegmentFrames(output, labels, slices, requiredPlanes);

  const { Rows, Columns, ImageOrientationPatient, SpacingBetweenSlices, ...pixelMeasures } =
    getPlaneAttributes(labels.shape, lpsFromVoxel);
  const positions = depths.map(
    (depth, plane) =>
      images?.[plane].placement.position ??
      getPositionAttributes(lpsFromVoxel, depth).ImagePositionPatient,
  );
  const DimensionOrganizationUID = deriveUid('dimensions', frameOfReferenceUid, `${positions}`);
  const attributes = toTaggedDataSet({
    ...PRIVATE_SCHEME_ATTRIBUTES,
    Modality: 'SEG',
    ImageType: ['DERIVED', 'PRIMARY'],
    DerivationDescription: formatDerivationDescription(summary),
    ManufacturerModelName: MANUFACTURER_NAME,
    DeviceSerialNumber: '0',
    FrameOfReferenceUID: frameOfReferenceUid,
    PositionReferenceIndicator: [],
    ContentLabel: content.contentLabel ?? 'SEGMENTATION',
    ContentDescription: formatLongString(summary),
    ContentCreatorName: [],
    SegmentationType: 'BINARY',
    SegmentsOverlap: countFrames(labels) > 1 ? 'UNDEFINED' : 'NO',
    SegmentSequence: segments.map((segment, index) => createSegmentItem(content, segment, index)),
    Rows,
    Columns,
    NumberOfFrames: frames.length,
    SamplesPerPixel: 1,
    PhotometricInterpretation: 'MONOCHROME2',
    BitsAllocated: 1,
    BitsStored: 1,
    HighBit: 0,
    PixelRepresentation: 0,
    LossyImageCompression: '00',
    DimensionOrganizationSequence: { DimensionOrganizationUID },
    DimensionIndexSequence: DIMENSIONS.map(({ label, attribute, group }) => ({
      DimensionOrganizationUID,
      DimensionIndexPointer: attribute,
      FunctionalGroupPointer: group,
      DimensionDescriptionLabel: label,
    })),
    SharedFunctionalGroupsSequence: {
      PlaneOrientationSequence: { ImageOrientationPatient },
      PixelMeasuresSequence: { ...pixelMeasures, ...(isEvenlySpaced && { SpacingBetweenSlices }) },
    },
    PerFrameFunctionalGroupsSequence: frames.map(({ segmentNumber, plane }) => ({
      DerivationImageSequence: images && createDerivationItem(images[plane]),
      FrameContentSequence: { DimensionIndexValues: [segmentNumber, plane + 1] },
      PlanePositionSequence: { ImagePositionPatient: positions[plane] },
      SegmentIdentificationSequence: { ReferencedSegmentNumber: segmentNumber },
    })),
  });
  const createInstances = (header: DecodedHeader): ResultInstance[] => [
    {
      pixels: bits,
      attributes: {
        ...attributes,
        ...references,
        ...header.copy(['AnatomicalOrientationType', 'LossyImageCompression']),
      },
    },
  ];
  return { segments, createInstances };
}
