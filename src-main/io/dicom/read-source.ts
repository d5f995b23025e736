import { TAG } from './header/attributes';
import { getSequenceItems, type DataSet } from './header/data-set';
import { extractElements } from './header/excerpt';
import type { DicomSlice } from './header/slice';
import { createSliceHeaderReader } from './header/slice-header';
import {
  VALUE_MAPPINGS,
  readSliceValueMetadata,
  readVendorDecayTime,
} from './header/value-metadata';
import type { DicomSource, SliceValueMetadata, SourceFrame, SourceImage } from './source';

/**
 * Philips stores a classic header, with its private scale, in this functional group of each frame.
 */
const PHILIPS_FRAME_GROUP = 0x2005140f;
/** OverlayRows of the first overlay, kept to record that an overlay exists. */
const OVERLAY_ROWS = 0x60000010;

const isPublicTag = (tag: number): boolean => (tag >>> 16) % 2 === 0;

/** The contours of a structure set are large, and a derived series does not use them. */
const isInheritedTag = (tag: number): boolean =>
  tag === OVERLAY_ROWS ||
  (isPublicTag(tag) && tag < TAG.sharedGroups[0] && tag !== TAG.roiContours[0]);

/**
 * Flattens every functional group, since a derived series inherits more attributes than reading
 * uses.
 */
function flattenAllGroups(set: DataSet, groups: DataSet | undefined): DataSet {
  if (!groups) return set;
  const getGroupElements = (tag: number): DataSet['elements'] =>
    getSequenceItems(groups, [tag, 'SQ'])[0]?.elements ?? new Map();
  const elements = new Map([...getGroupElements(PHILIPS_FRAME_GROUP), ...set.elements]);
  for (const [tag, group] of groups.elements) {
    if (tag === VALUE_MAPPINGS[0]) elements.set(tag, group);
    else if (isPublicTag(tag) && tag & 0xffff)
      getGroupElements(tag).forEach((element) => elements.set(element.tag, element));
  }
  return { ...set, elements };
}

/** The slices whose headers may hold value metadata that differs from the first slice's. */
function selectSlicesToReread(
  slices: readonly DicomSlice[],
  firstMetadata: SliceValueMetadata,
): readonly DicomSlice[] {
  const [{ image, slope, intercept }] = slices;
  const multiFrame = image.layout.frames > 1;
  const hasValueMapping =
    firstMetadata.mappings.length > 0 || firstMetadata.signalDivisor !== undefined;
  const hasUniformScaling = slices.every(
    (slice) => slice.slope === slope && slice.intercept === intercept,
  );
  if (image.modality === 'PT' || (hasValueMapping && (multiFrame || !hasUniformScaling)))
    return slices;
  return hasValueMapping || multiFrame ? slices.slice(0, 1) : [];
}

function listSourceImages(slices: readonly DicomSlice[]): SourceImage[] | undefined {
  const images = slices.flatMap(({ image, frame, placement, columns, rows }) => {
    const { classUid, instanceUid, layout } = image;
    const isWholeImage = columns === layout.columns && rows === layout.rows;
    const frameNumber = layout.frames > 1 ? frame + 1 : undefined;
    return placement && isWholeImage && classUid && instanceUid
      ? { classUid, instanceUid, frameNumber, placement }
      : [];
  });
  return images.length === slices.length ? images : undefined;
}

/** The metadata of the slices, by frame, that writing a derived series requires. */
export function readDicomSource(
  seriesId: string,
  frames: readonly (readonly DicomSlice[])[],
  inverted: boolean,
): DicomSource {
  const [[first]] = frames;
  const readFrameHeader = createSliceHeaderReader(flattenAllGroups);
  const set = readFrameHeader(first);
  const firstMetadata = readSliceValueMetadata(set, first);
  const seriesFields = {
    frameOfReferenceUid: first.image.frameOfReferenceUid,
    header: extractElements(set, isInheritedTag),
    vendorDecayTime: first.image.modality === 'PT' ? readVendorDecayTime(set) : undefined,
  };
  const createSourceFrame = (slices: readonly DicomSlice[]): SourceFrame => {
    const images = [...new Set(slices.map(({ image }) => image))];
    return {
      ...slices[0].metadata,
      instances: images.map(({ classUid, instanceUid }) => ({ classUid, instanceUid })),
      sliceMetadata: selectSlicesToReread(slices, firstMetadata).map((slice) =>
        readSliceValueMetadata(readFrameHeader(slice), slice),
      ),
    };
  };
  return {
    seriesId,
    ...seriesFields,
    imageKind: first.kind,
    frames: frames.map(createSourceFrame),
    images: listSourceImages(frames[0]),
    inverted,
  };
}
