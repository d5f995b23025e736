import type { TaggedDataSet } from 'dcmjs';
import {
  RAS_FROM_LPS,
  transformVector,
  composeAffines,
  createIdentity,
  invertAffine,
} from '@shared/geometry/affine';
import type { Affine, Space } from '@shared/geometry/affine';
import type { Volume } from '../../../core/volume/volume';
import type { Scan } from '../../scans/scan';
import { getInstalledVersion } from '../../shipped/installation';
import { readSidecarFields } from '../../sidecars/find-sidecars';
import { SIDES_UNKNOWN } from '../source';
import type { SeriesContent, SeriesWriteOptions } from './content';
import { createCodeItem, toTaggedDataSet } from './encode';
import { encodeDataSet, type EncodedElements } from './encode-elements';
import {
  createDerivedSeriesAttributes,
  deriveSyntheticUid,
  assignSeriesNumber,
  formatSeriesDescription,
  type SeriesName,
  formatDerivationDescription,
  deriveSeriesUid,
  digestContent,
  encodeCurrentDateTime,
} from './series-metadata';
import {
  getImageType,
  getLaterality,
  getPixelAttributes,
  createSourceImageItems,
} from './image-attributes';
import { convertToSourceCharacterSet } from './source-character-set';
import { splitKeywords, type DecodedHeader } from './source-header';
import { encodeInstance } from './instance';
import { getImageClass } from './modalities';
import { MANUFACTURER_NAME } from './own-output';
import { getPatientAndStudyAttributes } from './patient-and-study';
import {
  getPhaseEncodingDirection,
  getPlaneAttributes,
  getPositionAttributes,
  getSliceSpacingMm,
} from './plane-attributes';
import { deriveUid } from './uids';
import { getValueMappingAttributes } from './value-mappings';

/** Equipment and procedure attributes, which reslicing does not invalidate. */
const ALWAYS_COPIED = splitKeywords(`
  Manufacturer ManufacturerModelName StationName DeviceSerialNumber SoftwareVersions
  BodyPartExamined AnatomicalOrientationType ProtocolName PerformingPhysicianName OperatorsName
  AcquisitionDate LossyImageCompression LossyImageCompressionRatio LossyImageCompressionMethod
  BurnedInAnnotation RecognizableVisualFeatures QualityControlImage
`);

/** Returns the element groups of one image's header. A later group overrides an earlier one. */
export type ImageHeaderEncoder = (frame: number, slice: number) => EncodedElements[];

/** The scanner's coordinates are kept, so a straightened volume's slices become oblique. */
export function getLpsFromOutput(options: SeriesWriteOptions): Affine<Space, 'world'> {
  const transform = options.worldReference ? options.outputFromWorld : options.outputFromSource;
  return composeAffines(RAS_FROM_LPS, invertAffine(transform ?? createIdentity<'world', Space>()));
}

/** The source's series description. A file name may identify the patient, so it is never used. */
function getSourceDescription(source: Scan): string {
  if (source.dicom) return source.description ?? '';
  const name = readSidecarFields(source).SeriesDescription;
  return typeof name === 'string' ? name : '';
}

export interface SeriesNaming extends SeriesName {
  readonly number: number;
  /** What was done to the source, such as "straightened, axial, 5mm". */
  readonly summary: string;
}

export function getSeriesNaming(
  header: DecodedHeader,
  lpsFromVoxel: Affine<'voxel', 'world'>,
  options: SeriesWriteOptions,
): SeriesNaming {
  const { source, label, orientation } = options;
  const { number, ordinal } = assignSeriesNumber(orientation, header, options);
  const sides = source?.orientationKnown === false ? SIDES_UNKNOWN : undefined;
  const stepMm = Number(getSliceSpacingMm(lpsFromVoxel).toFixed(2));
  const parts = [label, orientation, `${stepMm}mm`, sides].filter(Boolean);
  const sourceName =
    source && (source.dicom || options.sidecars) ? getSourceDescription(source) : '';
  const ordinalPrefix =
    ordinal && (!sourceName ? `Scan ${ordinal} ` : ordinal > 1 && `(${ordinal}) `);
  const suffix = `${ordinalPrefix || ''}${parts.join(' ')}`;
  return { number, sourceName, suffix, summary: parts.join(', ') };
}

export function getFrameOfReferenceUid(volume: Volume<Space>, options: SeriesWriteOptions): string {
  const { source, worldReference = source, studyScan, seriesSet } = options;
  return (
    worldReference?.dicom?.frameOfReferenceUid ??
    studyScan?.dicom?.frameOfReferenceUid ??
    deriveSyntheticUid('frame', worldReference?.volume ?? volume, seriesSet)
  );
}

function createSharedHeader(
  content: SeriesContent,
  options: SeriesWriteOptions,
  naming: SeriesNaming,
  version: string,
): TaggedDataSet {
  const { sections, modality, header } = content;
  const { source, worldReference = source, seriesSet } = options;
  const imageClass = getImageClass(modality);
  const affine = composeAffines(getLpsFromOutput(options), sections.affine);
  return {
    ...getPatientAndStudyAttributes(content.studyHeader, () =>
      deriveSyntheticUid('study', source?.volume ?? sections, seriesSet),
    ),
    ...toTaggedDataSet({
      Manufacturer: source?.dicom ? [] : MANUFACTURER_NAME,
      ...imageClass.required,
    }),
    ...header.copy([...ALWAYS_COPIED, ...imageClass.copied]),
    ...createDerivedSeriesAttributes(header, version),
    ...toTaggedDataSet({
      SeriesNumber: naming.number,
      DerivationDescription: formatDerivationDescription(naming.summary),
      DerivationCodeSequence: createCodeItem('113072', 'Multiplanar reformatting'),
      ...getPlaneAttributes(sections.shape, affine),
      ...getPixelAttributes(content),
      Modality: modality,
      ImageType: getImageType(content, source?.dicom?.imageKind),
      Laterality: getLaterality(header),
      InPlanePhaseEncodingDirection: getPhaseEncodingDirection(header, affine),
      FrameOfReferenceUID: getFrameOfReferenceUid(sections, options),
      PositionReferenceIndicator:
        worldReference === source ? header.values('PositionReferenceIndicator') : [],
    }),
  };
}

function createFrameHeader(
  content: SeriesContent,
  frame: number,
  options: SeriesWriteOptions,
): TaggedDataSet {
  const { sections, frames, header, pixels, modality } = content;
  const { source, diffusion } = options;
  const slices = sections.shape[2];
  const secondsPerFrame = frames > 1 ? source?.secondsPerFrame : undefined;
  const repetitionTimeMs = secondsPerFrame && secondsPerFrame * 1000;
  const sourceFrame = content.sourceFrames[frame] ?? { instances: [], repetitionTimeMs };
  const acquiredAt = sourceFrame.sliceMetadata?.[0]?.acquiredAt;
  const isTimedByContent =
    Boolean(secondsPerFrame) &&
    secondsPerFrame !== (sourceFrame.repetitionTimeMs ?? 0) / 1000 &&
    content.sourceFrames.every(
      ({ acquisitionTime }) => acquisitionTime === sourceFrame.acquisitionTime,
    );
  const gradient = diffusion?.directions[frame];
  return {
    ...(frames === 1 && header.copy(['DiffusionBValue', 'EchoNumbers'])),
    ...toTaggedDataSet({
      AcquisitionDate: acquiredAt?.slice(0, 8),
      AcquisitionTime: acquiredAt?.slice(8) ?? sourceFrame.acquisitionTime?.replaceAll(':', ''),
      ContentTime: isTimedByContent ? sourceFrame.contentTime?.replaceAll(':', '') : undefined,
      AcquisitionNumber: frame + 1,
      TemporalPositionIdentifier: frames > 1 ? frame + 1 : undefined,
      NumberOfTemporalPositions: frames > 1 ? frames : undefined,
      DiffusionBValue: diffusion?.bValues[frame],
      DiffusionGradientOrientation:
        gradient && transformVector(getLpsFromOutput(options), gradient),
      SourceImageSequence: createSourceImageItems(sourceFrame),
    }),
    ...(content.values !== 'other' && getValueMappingAttributes(sourceFrame, header, pixels)),
    ...getImageClass(modality).getFrameAttributes?.(sourceFrame, {
      header,
      source: source?.dicom,
      slices,
      frames,
    }),
  };
}

export function createImageHeaderEncoder(
  content: SeriesContent,
  options: SeriesWriteOptions,
): ImageHeaderEncoder {
  const { sections, pixels, modality } = content;
  const imageClass = getImageClass(modality);
  const affine = composeAffines(getLpsFromOutput(options), sections.affine);
  const version = getInstalledVersion();
  const naming = getSeriesNaming(content.header, affine, options);
  const shared = createSharedHeader(content, options, naming, version);
  const frameHeaders = Array.from({ length: content.frames }, (_, frame) =>
    encodeDataSet(createFrameHeader(content, frame, options)),
  );
  const origin = JSON.stringify(getPositionAttributes(affine, 0));
  const step = JSON.stringify(getPositionAttributes(affine, 1));
  const voxels = content.stream?.digestInputs ?? [pixels.storedValues];
  const seriesUid = deriveSeriesUid(
    [encodeDataSet(shared), ...frameHeaders],
    naming.sourceName,
    naming.suffix,
    origin,
    step,
    ...voxels.map((part) => digestContent(part, options.source?.volume)),
  );
  const seriesElements = encodeDataSet({
    ...shared,
    ...toTaggedDataSet({ SeriesDescription: formatSeriesDescription(naming, seriesUid) }),
  });
  const [seriesPart, ...frameParts] = convertToSourceCharacterSet(
    [seriesElements, ...frameHeaders],
    content.studyHeader.characterSet,
  );
  const now = encodeCurrentDateTime();
  return (frame, slice) => {
    const number = frame * sections.shape[2] + slice + 1;
    const instance = { classUid: imageClass.uid, uid: deriveUid(seriesUid, `${number}`), version };
    const instanceElements = encodeInstance(instance, {
      SeriesInstanceUID: seriesUid,
      InstanceNumber: number,
      ...getPositionAttributes(affine, slice),
      ...imageClass.getInstanceAttributes?.(number),
    });
    return [now, seriesPart, frameParts[frame], ...instanceElements];
  };
}
