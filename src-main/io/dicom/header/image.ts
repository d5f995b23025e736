import { InputError } from '@shared/errors';
import { createDiagnostic, type Diagnostic } from '@shared/diagnostics/diagnostic';
import type { SeekableFile } from '../files/seekable-file';
import type { FrameMetadata } from '../source';
import { FUNCTIONAL_GROUPS, TAG } from './attributes';
import { getSequenceItems, getElementNumber, getElementText, type DataSet } from './data-set';
import { readDiffusionWeighting } from './diffusion';
import { createDoseSlices, createSpectSlices } from './frame-vectors';
import { getPatientKey, readImageIdentity } from './identity';
import { getImageKind, getImageTypeTerms } from './image-kind';
import { hasModalityLut } from './modality-lut';
import { splitUnitedImagingGrid, splitSiemensMosaic } from './mosaic';
import {
  FINDINGS_CONTENT_LABEL,
  isVideoSyntax,
  isStructureSet,
  getNonImageType,
  getPictureType,
} from './object-types';
import {
  createEmptyLayout,
  getFrameByteCount,
  readPixelLayout,
  type PixelLayout,
} from './pixel-layout';
import { getPlacementFailure, readSlicePlacement } from './placement';
import type { DicomHeader } from './read-header';
import { readFrameOfReferenceUid, readReferencedSeriesUid } from './references';
import { readSiemensMetadata } from './siemens';
import { withoutPlacement } from './slice';
import type { DicomImage, SegmentationMetadata, DicomSlice, CtTechnique } from './slice';

/**
 * Copies the elements of functional groups to the top level, so that a frame reads like a classic
 * image.
 */
export function flattenFunctionalGroups(set: DataSet, groups: DataSet | undefined): DataSet {
  if (!groups) return set;
  const elements = new Map(set.elements);
  for (const group of FUNCTIONAL_GROUPS) {
    getSequenceItems(groups, group)[0]?.elements.forEach((element, tag) =>
      elements.set(tag, element),
    );
  }
  return { ...set, elements };
}

const readFrameMetadata = (set: DataSet): FrameMetadata => ({
  echoTimeMs: getElementNumber(set, TAG.effectiveEchoTime) ?? getElementNumber(set, TAG.echoTime),
  repetitionTimeMs: getElementNumber(set, TAG.repetitionTime),
  inversionTimeMs: getElementNumber(set, TAG.inversionTime),
  flipAngleDeg: getElementNumber(set, TAG.flipAngle),
  triggerTimeMs: getElementNumber(set, TAG.triggerTime),
  referenceTimeMs: getElementNumber(set, TAG.frameReferenceTime),
  durationMs:
    getElementNumber(set, TAG.frameDuration) ?? getElementNumber(set, TAG.frameAcquisitionDuration),
  decayFactor: getElementNumber(set, TAG.decayFactor),
  acquisitionTime:
    getElementText(set, TAG.acquisitionTime) ??
    getElementText(set, TAG.frameAcquiredAt)?.match(/^\d{8}([\d.]+)/)?.[1],
  contentTime: getElementText(set, TAG.contentTime),
});

const readCtTechnique = (set: DataSet): CtTechnique => ({
  kernel: getElementText(set, TAG.kernel),
  contentKey: [
    getElementText(set, TAG.contrastAgent),
    getElementText(set, TAG.bodyPart),
    getImageTypeTerms(set)[0],
  ].join(),
});

function getMissingPlacementReason({ classUid, layout }: DicomImage, set: DataSet): Diagnostic {
  const pictureType = isVideoSyntax(layout.syntax) ? 'video' : getPictureType(classUid);
  return pictureType
    ? createDiagnostic('dicom.not-tomographic', { pictureType })
    : getPlacementFailure(set);
}

function createFrameSlices(image: DicomImage, set: DataSet, frame: number): DicomSlice[] {
  const manufacturer = getElementText(set, TAG.manufacturer)?.toUpperCase() ?? '';
  const imageType = getImageTypeTerms(set);
  const isMosaic = imageType.includes('MOSAIC');
  const isSiemensDiffusion = imageType.includes('DIFFUSION') && manufacturer.startsWith('SIEMENS');
  const siemens = isMosaic || isSiemensDiffusion ? readSiemensMetadata(set) : undefined;
  const placement = readSlicePlacement(set);
  const hasLut = hasModalityLut(set);
  const slice: DicomSlice = {
    image,
    frame,
    firstPixel: 0,
    columns: image.layout.columns,
    rows: image.layout.rows,
    placement,
    missingPlacementReason: placement ? undefined : getMissingPlacementReason(image, set),
    thicknessMm: getElementNumber(set, TAG.sliceThickness),
    declaredSpacingMm: getElementNumber(set, TAG.spacingBetweenSlices),
    slope: hasLut ? 1 : getElementNumber(set, TAG.rescaleSlope) || 1,
    intercept: hasLut ? 0 : (getElementNumber(set, TAG.rescaleIntercept) ?? 0),
    hasModalityLut: hasLut,
    kind: getImageKind(set, manufacturer),
    timePoint:
      getElementNumber(set, TAG.temporalIndex) ?? getElementNumber(set, TAG.temporalPosition) ?? 0,
    acquisition:
      (image.modality === 'CT' ? getElementNumber(set, TAG.frameAcquisitionNumber) : undefined) ??
      getElementNumber(set, TAG.acquisitionNumber) ??
      0,
    metadata: readFrameMetadata(set),
    diffusion:
      image.modality === 'MR' ? readDiffusionWeighting(set, manufacturer, siemens) : undefined,
    technique: image.modality === 'CT' ? readCtTechnique(set) : undefined,
    segment: image.segmentation && getElementNumber(set, TAG.referencedSegment),
  };
  if (isMosaic) return splitSiemensMosaic(slice, siemens);
  return imageType.includes('VFRAME') ? splitUnitedImagingGrid(slice, set) : [slice];
}

function readSegmentationMetadata(set: DataSet): SegmentationMetadata | undefined {
  const segmentationType = getElementText(set, TAG.segmentationType);
  if (!segmentationType) return undefined;
  const uid =
    getElementText(set, TAG.concatenationUid) ?? getElementText(set, TAG.instanceUid) ?? '';
  const identity = {
    uid,
    isOwnFindings: getElementText(set, TAG.contentLabel) === FINDINGS_CONTENT_LABEL,
  };
  if (segmentationType !== 'FRACTIONAL') {
    return {
      type: segmentationType === 'LABELMAP' ? 'label map' : 'binary',
      maxValue: 1,
      ...identity,
    };
  }
  return {
    type: 'fractional',
    maxValue: getElementNumber(set, TAG.fullFraction) || 255,
    ...identity,
  };
}

function createDicomImage(
  file: SeekableFile,
  { set, body }: DicomHeader,
  layout: PixelLayout,
): DicomImage {
  const unpackedBytes = getFrameByteCount(layout) * layout.frames;
  const requiredBytes = layout.bitsAllocated === 1 ? Math.ceil(unpackedBytes / 8) : unpackedBytes;
  const { start, length } = layout;
  const seriesNumber = getElementNumber(set, TAG.seriesNumber);
  const identity = readImageIdentity(set);
  const modality = getElementText(set, TAG.modality);
  const segmentation = readSegmentationMetadata(set);
  const hasContours = isStructureSet(set);
  return {
    file,
    body,
    classUid: getElementText(set, TAG.classUid) ?? '',
    instanceUid: getElementText(set, TAG.instanceUid) ?? '',
    seriesUid:
      getElementText(set, TAG.seriesUid) ?? `${getElementText(set, TAG.studyUid)}.${seriesNumber}`,
    studyUid: getElementText(set, TAG.studyUid),
    frameOfReferenceUid: readFrameOfReferenceUid(set),
    identity,
    visitKey: [getPatientKey(identity), getElementText(set, TAG.studyDate), modality].join(),
    seriesName: getElementText(set, TAG.seriesDescription),
    seriesNumber,
    instanceNumber: getElementNumber(set, TAG.instanceNumber) ?? 0,
    modality,
    layout,
    segmentation,
    isStructureSet: hasContours,
    referencedSeriesUid: segmentation || hasContours ? readReferencedSeriesUid(set) : undefined,
    isComplete:
      length === undefined || (length >= requiredBytes && start + requiredBytes <= body.size),
  };
}

/** The slices of an image that has no functional groups for its frames. */
function createClassicSlices(image: DicomImage, set: DataSet): DicomSlice[] {
  const slices = createFrameSlices(image, set, 0);
  const [first] = slices;
  if (image.modality === 'NM' && !getPictureType(image.classUid))
    return createSpectSlices(first, set);
  if (image.modality === 'RTDOSE') return createDoseSlices(first, set);
  if (image.layout.frames === 1) return slices;
  return [
    withoutPlacement(
      first,
      first.missingPlacementReason ?? createDiagnostic('dicom.missing-frame-positions'),
    ),
  ];
}

/** The slices in one file. A file without pixels has none, unless it is an RT structure set. */
export function readImageSlices(file: SeekableFile, header: DicomHeader): DicomSlice[] {
  const { set, pixels, syntax } = header;
  if (!pixels) {
    if (isStructureSet(set)) {
      return createFrameSlices(createDicomImage(file, header, createEmptyLayout(syntax)), set, 0);
    }
    if (getNonImageType(set)) return [];
    throw new InputError(createDiagnostic('dicom.missing-pixel-data'));
  }
  const layout = readPixelLayout(header, pixels);
  if (layout.columns * layout.rows === 0)
    throw new InputError(createDiagnostic('dicom.missing-image-size'));
  const image = createDicomImage(file, header, layout);
  const shared = flattenFunctionalGroups(set, getSequenceItems(set, TAG.sharedGroups)[0]);
  const perFrame = getSequenceItems(set, TAG.perFrameGroups);
  if (perFrame.length === 0) return createClassicSlices(image, shared);
  if (perFrame.length !== layout.frames) {
    const counts = { frameCount: layout.frames, groupCount: perFrame.length };
    throw new InputError(createDiagnostic('dicom.frame-count-mismatch', counts));
  }
  return perFrame.flatMap((groups, frame) =>
    createFrameSlices(image, flattenFunctionalGroups(shared, groups), frame),
  );
}
