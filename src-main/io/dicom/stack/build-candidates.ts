import { createDiagnostic, hasCode, type Diagnostic } from '@shared/diagnostics/diagnostic';
import { hasGradientDirection, isTraceWeighted } from '../header/diffusion';
import { LOCALISER } from '../header/image-kind';
import type { DicomSlice } from '../header/slice';
import { chainAdjacentBlocks } from './adjacent-blocks';
import { sortIntoFrames, type FrameStack } from './frames';
import { computeStackGeometry } from './geometry';
import { joinBlockChain } from './join';
import {
  groupCollinearSlices,
  groupIntoArrays,
  groupParallelSlices,
  type PlacedSlice,
} from './lines';
import { MAX_LOCALISER_SLICES, splitIntoPasses } from './passes';
import { buildSegmentationStack } from './segmentation';
import { getSliceCount, type SliceBlock, type VolumeCandidate } from './stack';

/**
 * A short stack is a localiser if another stack of its series has this many times as many slices.
 */
const LOCALISER_DEPTH_RATIO = 4;
/** A stack is rejected if its grid has more than this many slices per acquired slice. */
const MAX_INTERPOLATED_PER_SLICE = 10;

/**
 * Some anonymisers give every image the same UID, so a duplicate must also have the same position
 * and time.
 */
function removeDuplicateSlices(slices: readonly DicomSlice[]): DicomSlice[] {
  const getInstanceKey = ({
    image,
    frame,
    placement,
    metadata,
    kind,
    ...slice
  }: DicomSlice): string =>
    [
      [image.instanceUid, image.instanceNumber, frame, kind, placement?.position],
      [
        metadata.echoTimeMs,
        metadata.acquisitionTime,
        image.instanceNumber || metadata.contentTime,
        slice.timePoint,
        slice.acquisition,
      ],
      [slice.diffusion?.bValue, slice.diffusion?.direction],
    ].join();
  return groupIntoArrays(slices, getInstanceKey).map(
    (duplicates) => duplicates.find(({ image }) => image.isComplete) ?? duplicates[0],
  );
}

/**
 * Philips appends the mean of all directions to a diffusion series, which would bias a tensor fit.
 */
function removeTraceFrames({ frames, warnings }: FrameStack): FrameStack {
  const traces = frames.filter(([{ diffusion }]) => isTraceWeighted(diffusion));
  if (!traces.length || !frames.some(([{ diffusion }]) => hasGradientDirection(diffusion))) {
    return { frames, warnings };
  }
  const bValues = [...new Set(traces.map(([{ diffusion }]) => diffusion?.bValue ?? 0))];
  const warning = createDiagnostic('dicom.trace-frames-omitted', {
    frameCount: traces.length,
    bValues,
  });
  return {
    frames: frames.filter((frame) => !traces.includes(frame)),
    warnings: [...warnings, warning],
  };
}

function buildBlock(slices: readonly PlacedSlice[]): SliceBlock[] {
  const { frames, warnings } = removeTraceFrames(sortIntoFrames(slices));
  if (frames[0].length < 2) return [];
  const geometry = computeStackGeometry(frames[0]);
  if (geometry.grid.shape[2] > frames[0].length * MAX_INTERPOLATED_PER_SLICE) return [];
  const kernels = [...new Set(frames[0].flatMap(({ technique }) => technique?.kernel ?? []))];
  const mixed = kernels.length > 1 ? [createDiagnostic('dicom.mixed-kernels', { kernels })] : [];
  return [
    {
      slices,
      stack: { frames, geometry, warnings: [...geometry.warnings, ...warnings, ...mixed] },
    },
  ];
}

const isPlaced = (slice: DicomSlice): slice is PlacedSlice =>
  Boolean(slice.placement && slice.image.layout.type) && slice.kind !== LOCALISER;

/** Why a slice for which `isPlaced` is false cannot be part of a volume. */
function getUnusableReason({ image, kind, missingPlacementReason }: DicomSlice): Diagnostic {
  const { type, colour, bitsAllocated } = image.layout;
  if (kind === LOCALISER) return createDiagnostic('dicom.localiser');
  if (
    missingPlacementReason &&
    (type || hasCode(missingPlacementReason, 'dicom.not-tomographic'))
  ) {
    return missingPlacementReason;
  }
  return colour
    ? createDiagnostic('dicom.colour-image')
    : createDiagnostic('dicom.unsupported-bit-depth', { bitsAllocated });
}

function createUnusableCandidate(
  slices: readonly DicomSlice[],
  orientationCount: number,
): VolumeCandidate {
  const placed = slices.filter(isPlaced);
  if (!placed.length) return { slices, unusable: getUnusableReason(slices[0]), incidental: true };
  if (orientationCount > 1) {
    const unusable = createDiagnostic('dicom.mixed-orientations');
    return { slices, unusable, incidental: true };
  }
  const positionCount = groupIntoArrays(placed, ({ placement }) =>
    String(placement.position),
  ).length;
  if (positionCount > 1) return { slices, unusable: createDiagnostic('dicom.irregular-positions') };
  const other = slices.find((slice) => !isPlaced(slice) && slice.kind !== LOCALISER);
  return {
    slices,
    unusable: other ? getUnusableReason(other) : createDiagnostic('dicom.single-slice'),
  };
}

function buildSegmentationCandidate(slices: readonly DicomSlice[]): VolumeCandidate {
  const stack = slices.every(isPlaced) ? buildSegmentationStack(slices) : undefined;
  if (stack) return { slices, stack };
  const unusable = slices.every(isPlaced)
    ? createDiagnostic('dicom.segmentation-irregular')
    : createDiagnostic('dicom.segmentation-unplaced');
  return { slices, unusable, incidental: true };
}

const getOrientationKey = ({ placement: { across, down } }: PlacedSlice): string =>
  [...across, ...down].map((cosine) => Math.round(cosine * 10) || 0).join();

function buildScanCandidates(slices: readonly DicomSlice[]): VolumeCandidate[] {
  const groups = groupParallelSlices(slices.filter(isPlaced));
  const orientationCount = groupIntoArrays(groups, ([first]) => getOrientationKey(first)).length;
  const parts = chainAdjacentBlocks(
    groups.flatMap(groupCollinearSlices).flatMap(splitIntoPasses).flatMap(buildBlock),
  )
    .map(joinBlockChain)
    .sort((a, b) => getSliceCount(b.stack) - getSliceCount(a.stack));
  const maxSliceCount = parts.length ? getSliceCount(parts[0].stack) : 0;
  const kept = parts.filter(
    ({ stack }) =>
      getSliceCount(stack) > MAX_LOCALISER_SLICES ||
      (getSliceCount(stack) * LOCALISER_DEPTH_RATIO > maxSliceCount &&
        (orientationCount < 3 || parts.length === 1)),
  );
  if (kept.length === 0) return [createUnusableCandidate(slices, orientationCount)];

  const omittedCount = slices.length - kept.reduce((sum, part) => sum + part.slices.length, 0);
  const warning = createDiagnostic('dicom.images-omitted', { imageCount: omittedCount });
  const getKind = ({ slices: [first] }: VolumeCandidate): string => first.kind;
  return kept
    .map(({ slices, stack }) => ({
      slices,
      stack: { ...stack, warnings: [...stack.warnings, ...(omittedCount ? [warning] : [])] },
    }))
    .sort((a, b) => Number(getKind(a) > getKind(b)) - Number(getKind(a) < getKind(b)));
}

/** A structure set is unusable until `resolveStructureSet` gives it a grid. */
function buildObjectCandidates(slices: readonly DicomSlice[]): VolumeCandidate[] {
  const [{ image }] = slices;
  if (image.isStructureSet) {
    return [
      {
        slices,
        unusable: createDiagnostic('dicom.structure-set-without-series'),
        incidental: true,
      },
    ];
  }
  return image.segmentation ? [buildSegmentationCandidate(slices)] : buildScanCandidates(slices);
}

/** The volumes in the slices of one series: magnitude images first, then by descending slice count. */
export const buildVolumeCandidates = (slices: readonly DicomSlice[]): VolumeCandidate[] =>
  groupIntoArrays(removeDuplicateSlices(slices), ({ image }) =>
    image.isStructureSet ? image : image.segmentation?.uid,
  ).flatMap(buildObjectCandidates);
