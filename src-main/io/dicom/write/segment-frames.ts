// Converts a label map to the one-bit frames of a DICOM segmentation.
import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import { InputError } from '@shared/errors';
import type { Space } from '@shared/geometry/affine';
import { countVoxels } from '@shared/geometry/grid';
import { countFrames, getScaling, type Volume } from '../../../core/volume/volume';

/** A label in one frame of a label map. A label map has several frames if its segments overlap. */
export interface SegmentKey {
  readonly label: number;
  readonly layer: number;
}

export interface SegmentFrames {
  /** By layer and label. Segment numbers start at 1. */
  readonly segments: readonly SegmentKey[];
  /** `plane` is an index into the given slices. */
  readonly frames: readonly { readonly segmentNumber: number; readonly plane: number }[];
  readonly bits: Uint8Array;
}

/** These bound the memory that encoding takes. A whole-brain parcellation has about 6000 frames. */
const MAX_FRAME_COUNT = 200_000;
const MAX_PIXEL_BYTES = 2 ** 30;
const MAX_SEGMENT_COUNT = 65535;
/** Labels that were stored with a slope have rounding errors up to this. */
const LABEL_TOLERANCE = 0.01;

/** Most of a label map is background, and comparing this many bytes at once skips it quickly. */
const EMPTY_BLOCK = Buffer.alloc(2 ** 12);

type RunVisitor = (label: number, runStart: number, runEnd: number) => void;

/**
 * Calls `visit` for each run of one nonzero label in the voxels from `start` to `end`. A run may be
 * split into several.
 */
function visitLabelRuns(
  labels: Volume<Space>,
  start: number,
  end: number,
  visit: RunVisitor,
): void {
  const { data } = labels;
  const { slope, intercept } = getScaling(labels);
  const blockLength = EMPTY_BLOCK.length / data.BYTES_PER_ELEMENT;
  for (let blockStart = start; blockStart < end; blockStart += blockLength) {
    const block = data.subarray(blockStart, Math.min(end, blockStart + blockLength));
    const bytes = new Uint8Array(block.buffer, block.byteOffset, block.byteLength);
    if (intercept === 0 && EMPTY_BLOCK.equals(bytes)) continue;
    const offset = blockStart - start;
    for (let index = 0; index < block.length;) {
      const runStart = index;
      const stored = block[index++];
      while (index < block.length && block[index] === stored) index++;
      const value = stored * slope + intercept;
      const isScaledInteger = slope !== 1 && Math.abs(value - Math.round(value)) < LABEL_TOLERANCE;
      const label = isScaledInteger ? Math.round(value) : value;
      if (label !== 0 && Number.isFinite(label)) visit(label, offset + runStart, offset + index);
    }
  }
}

/** Sets the bits from `start` to `end`, which may exceed 2³². A byte's first bit is its lowest. */
function setBits(bits: Uint8Array, start: number, end: number): void {
  let byte = Math.floor(start / 8);
  let skippedCount = start - 8 * byte;
  for (let remaining = end - 8 * byte; remaining > 0; remaining -= 8, skippedCount = 0) {
    bits[byte++] |= ((1 << Math.min(remaining, 8)) - 1) & (0xff << skippedCount);
  }
}

/** False for a label map that was interpolated: it has several values, and not all are integers. */
export function hasDiscreteLabels(labels: Volume<Space>): boolean {
  let firstLabel: number | undefined;
  let isMask = true;
  let isInteger = true;
  visitLabelRuns(labels, 0, labels.data.length, (label) => {
    isMask &&= label === (firstLabel ??= label);
    isInteger &&= Number.isInteger(label);
  });
  return isMask || isInteger;
}

/**
 * One frame for each segment in each of `slices` that it occupies. The first segment also has a
 * frame in each of `requiredPlanes`, from which a reader recovers the whole grid.
 */
export function createSegmentFrames(
  output: string,
  labels: Volume<Space>,
  slices: readonly number[],
  requiredPlanes: readonly number[],
): SegmentFrames {
  const sliceSize = labels.shape[0] * labels.shape[1];
  const visitPlane = (layer: number, plane: number, visit: RunVisitor): void => {
    const start = layer * countVoxels(labels) + slices[plane] * sliceSize;
    visitLabelRuns(labels, start, start + sliceSize, visit);
  };
  const layers = Array.from({ length: countFrames(labels) }, (_, layer) => {
    const planesByLabel = new Map<number, Set<number>>();
    for (const plane of slices.keys()) {
      const planeLabels = new Set<number>();
      visitPlane(layer, plane, (label) => planeLabels.add(label));
      for (const label of planeLabels) planesByLabel.getOrInsert(label, new Set()).add(plane);
    }
    return [...planesByLabel]
      .sort(([a], [b]) => a - b)
      .map(([label, planes]) => ({ label, layer, planes }));
  });
  // A segmentation needs a segment, even if the label map is empty.
  const segments = layers.flat();
  if (segments.length === 0) segments.push({ label: 1, layer: 0, planes: new Set() });
  for (const plane of requiredPlanes) segments[0].planes.add(plane);

  const frameCount = segments.reduce((count, { planes }) => count + planes.size, 0);
  const byteCount = Math.ceil((frameCount * sliceSize) / 8);
  const segmentCount = segments.length;
  if (
    frameCount > MAX_FRAME_COUNT ||
    byteCount > MAX_PIXEL_BYTES ||
    segmentCount > MAX_SEGMENT_COUNT
  ) {
    const parameters = { file: output, segmentCount, frameCount };
    throw new InputError(createDiagnostic('dicom-export.segmentation-too-large', parameters));
  }
  const frames = segments.flatMap(({ planes }, index) =>
    [...planes].sort((a, b) => a - b).map((plane) => ({ segmentNumber: index + 1, plane })),
  );

  // Frames follow each other without padding.
  const bits = new Uint8Array(byteCount);
  const framesBySlice = Map.groupBy(
    frames.keys(),
    (frame) =>
      segments[frames[frame].segmentNumber - 1].layer * slices.length + frames[frame].plane,
  );
  for (const [key, frameIndices] of framesBySlice) {
    const firstBits = new Map(
      frameIndices.map((frame) => [
        segments[frames[frame].segmentNumber - 1].label,
        frame * sliceSize,
      ]),
    );
    visitPlane(Math.floor(key / slices.length), key % slices.length, (label, runStart, runEnd) => {
      const firstBit = firstBits.get(label)!;
      setBits(bits, firstBit + runStart, firstBit + runEnd);
    });
  }
  return { segments: segments.map(({ label, layer }) => ({ label, layer })), frames, bits };
}
