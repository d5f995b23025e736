import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import { countVoxels } from '@shared/geometry/grid';
import { scaleProgress, type Progress } from '@shared/progress';
import type { VoxelArray } from '../../../core/volume/volume';
import { TAG } from '../header/attributes';
import { readSliceHeader } from '../header/slice-header';
import { readSliceVoxels } from '../pixels/read-voxels';
import type { SliceSpan, SliceStack } from '../stack/stack';
import { buildLabelMap, createSegmentFields } from './label-map';
import type { Segment, SegmentLabelMap, VoxelRun } from './label-map';
import { readLabelOrigins } from './label-origin';
import { readSegmentNames } from './segment-names';

const SEGMENT_ATTRIBUTES = {
  sequence: TAG.segments,
  number: TAG.segmentNumber,
  name: TAG.segmentLabel,
};

/** The runs of pixels at or above `threshold`, in each grid slice that their frame spans. */
function findRuns(pixels: VoxelArray, spans: readonly SliceSpan[], threshold: number): VoxelRun[] {
  const frameSize = pixels.length / spans.length;
  const runs: VoxelRun[] = [];
  spans.forEach(([firstSlice, lastSlice], frame) => {
    const offset = frame * frameSize;
    for (let pixel = 0; pixel < frameSize; pixel++) {
      if (pixels[offset + pixel] < threshold) continue;
      const start = pixel;
      while (pixel < frameSize && pixels[offset + pixel] >= threshold) pixel++;
      for (let slice = firstSlice; slice <= lastSlice; slice++) {
        runs.push([slice * frameSize + start, slice * frameSize + pixel]);
      }
    }
  });
  return runs;
}

/** Reads a segmentation of type LABELMAP, whose pixels are the labels. */
async function readStoredLabels(
  { frames: [slices], spans = [], geometry }: SliceStack,
  progress: Progress,
): Promise<SegmentLabelMap['data']> {
  const LabelArray = slices[0].image.layout.bitsAllocated > 8 ? Uint16Array : Uint8Array;
  const data = new LabelArray(countVoxels(geometry.grid));
  const pixels = (await readSliceVoxels(slices, progress)).data;
  const frameSize = pixels.length / slices.length;
  spans.forEach(([firstSlice, lastSlice], frame) => {
    for (let slice = firstSlice; slice <= lastSlice; slice++) {
      for (let pixel = 0; pixel < frameSize; pixel++) {
        data[slice * frameSize + pixel] ||= pixels[frame * frameSize + pixel];
      }
    }
  });
  return data;
}

/**
 * Reads a DICOM segmentation as a label map whose values are the segment numbers. One that Midplane
 * wrote gets its original values.
 */
export async function readSegmentation(
  stack: SliceStack,
  progress: Progress,
): Promise<SegmentLabelMap> {
  const { frames, spans = [], geometry, selectedSegment } = stack;
  const [slices] = frames;
  const { type, maxValue = 1 } = slices[0].image.segmentation ?? {};
  const header = readSliceHeader(slices[0]);
  const names = await readSegmentNames(header, SEGMENT_ATTRIBUTES);
  if (type === 'label map') {
    const descriptions = [...names].flatMap(([label, name]) => (label > 0 ? { label, name } : []));
    const keyValues = createSegmentFields(descriptions, geometry.grid);
    return { data: await readStoredLabels(stack, progress), keyValues, warnings: [] };
  }

  const framesByLabel = [...Map.groupBy(slices.keys(), (frame) => slices[frame].segment ?? 1)]
    .filter(([label]) => label === (selectedSegment ?? label))
    .sort(([a], [b]) => a - b);
  const origins = readLabelOrigins(header);
  const segments: Segment[] = [];
  let layerCount = 1;
  let hasFractions = false;
  // Reading one segment at a time bounds the memory that the unpacked frames take.
  for (const [index, [label, frameIndices]] of framesByLabel.entries()) {
    const { data } = await readSliceVoxels(
      frameIndices.map((frame) => slices[frame]),
      scaleProgress(progress, index / framesByLabel.length, (index + 1) / framesByLabel.length),
    );
    hasFractions ||= maxValue > 1 && data.some((value) => value > 0 && value < maxValue);
    const segmentSpans = frameIndices.map((frame) => spans[frame]);
    const runs = findRuns(data, segmentSpans, maxValue / 2);
    const origin = origins.get(label);
    const layer = selectedSegment === undefined ? origin?.layer : undefined;
    if (origin && layer !== undefined) layerCount = Math.max(layerCount, origin.layerCount);
    segments.push({ label: origin?.label ?? label, layer, name: names.get(label) ?? '', runs });
  }
  const labelMap = buildLabelMap(segments, geometry.grid, layerCount);
  if (!hasFractions) return labelMap;
  const warning = createDiagnostic('dicom.fractional-segmentation');
  return { ...labelMap, warnings: [warning, ...labelMap.warnings] };
}
