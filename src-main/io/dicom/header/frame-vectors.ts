// Multi-frame images without functional groups, whose frame positions come from vector attributes.
import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import type { PictureType } from '@shared/diagnostics/messages/dicom-selection';
import { addScaled } from '@shared/geometry/vector';
import { TAG } from './attributes';
import {
  getSequenceItems,
  getElementNumber,
  getElementNumbers,
  getElementText,
  type DicomAttribute,
  type DataSet,
} from './data-set';
import { getImageTypeTerms } from './image-kind';
import {
  getSliceNormal,
  getPlacementFailure,
  readSlicePlacement,
  type SlicePlacement,
} from './placement';
import { withoutPlacement, type DicomSlice } from './slice';

/** Enough for the frame vector of any dose grid or gated SPECT. */
const MAX_VECTOR_BYTES = 2 ** 18;

const getFrameVector = (set: DataSet, attribute: DicomAttribute): number[] =>
  getElementNumbers(set, attribute, MAX_VECTOR_BYTES);

const offsetAlongNormal = (first: SlicePlacement, depthMm: number): SlicePlacement => ({
  ...first,
  position: addScaled(first.position, getSliceNormal(first), depthMm),
});

/**
 * The slices of an RT dose. Its offsets are relative to the first frame, or absolute (PS3.3
 * C.8.8.3.2).
 */
export function createDoseSlices(first: DicomSlice, set: DataSet): DicomSlice[] {
  const { placement, image } = first;
  const offsetsMm = getFrameVector(set, TAG.gridFrameOffsets);
  if (!placement || image.layout.frames === 1) return [first];
  if (offsetsMm.length !== image.layout.frames) {
    return [withoutPlacement(first, createDiagnostic('dicom.missing-frame-positions'))];
  }
  const slope = getElementNumber(set, TAG.doseScaling) || first.slope;
  return offsetsMm.map((offsetMm, frame) => ({
    ...first,
    frame,
    slope,
    placement: offsetAlongNormal(placement, offsetMm - offsetsMm[0]),
  }));
}

function getNonTomographicType(type = ''): PictureType | undefined {
  if (/^(GATED )?TOMO$/.test(type)) return 'spect-projections';
  const planar = ['STATIC', 'DYNAMIC', 'GATED', 'WHOLE BODY'].includes(type);
  return planar ? 'scintigram' : undefined;
}

/** The slices of a reconstructed SPECT. The sign of its spacing is their direction (C.8.4.15). */
export function createSpectSlices(first: DicomSlice, set: DataSet): DicomSlice[] {
  const pictureType = getNonTomographicType(getImageTypeTerms(set)[2]);
  if (pictureType)
    return [withoutPlacement(first, createDiagnostic('dicom.not-tomographic', { pictureType }))];
  const [detector] = getSequenceItems(set, TAG.detectors);
  const detectorElements = getElementText(detector, TAG.orientation) ? detector.elements : [];
  const detectorSet = { ...set, elements: new Map([...set.elements, ...detectorElements]) };
  const placement = readSlicePlacement(detectorSet);
  if (!placement) return [withoutPlacement(first, getPlacementFailure(detectorSet))];
  const { frames, length } = first.image.layout;
  if (frames === 1) return [{ ...first, placement }];
  const stepMm = first.declaredSpacingMm || first.thicknessMm;
  const sliceNumbers = getFrameVector(set, TAG.sliceVector);
  // Without SliceVector, only the length of the pixel data confirms the frame count.
  const isFrameCountVerified =
    sliceNumbers.length === frames || (!sliceNumbers.length && length && first.image.isComplete);
  if (!stepMm || !isFrameCountVerified) {
    return [withoutPlacement(first, createDiagnostic('dicom.missing-frame-positions'))];
  }
  const slots = getFrameVector(set, TAG.timeSlotVector);
  const windows = getFrameVector(set, TAG.energyVector);
  return Array.from({ length: frames }, (_, frame) => ({
    ...first,
    frame,
    placement: offsetAlongNormal(placement, ((sliceNumbers[frame] ?? frame + 1) - 1) * stepMm),
    orderAssumed: !first.declaredSpacingMm,
    timePoint: slots[frame] ?? 0,
    kind: windows[frame] > 1 ? `energy window ${windows[frame]}` : '',
  }));
}
