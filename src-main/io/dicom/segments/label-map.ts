import { createDiagnostic, type Diagnostic } from '@shared/diagnostics/diagnostic';
import { countVoxels, type Grid } from '@shared/geometry/grid';
import { checkVolumeSize } from '../../bytes/limits';
import type { KeyValue } from '../../scans/key-values';

/** The half-open range of voxel indices from `start` to `end`. */
export type VoxelRun = readonly [start: number, end: number];

export interface SegmentDescription {
  /** The segment's value in the label map. */
  readonly label: number;
  readonly name: string;
  /** Red, green and blue, from 0 to 255. */
  readonly colour?: readonly number[];
  /** The frame of the label map that holds it, if that is known. */
  readonly layer?: number;
}

export interface Segment extends SegmentDescription {
  readonly runs: readonly VoxelRun[];
}

export interface SegmentLabelMap {
  /** One frame for each layer. */
  readonly data: Uint8Array | Uint16Array | Float64Array;
  readonly keyValues: readonly KeyValue[];
  readonly warnings: readonly Diagnostic[];
}

/** The fields with which 3D Slicer names the segments of an NRRD file. */
export function createSegmentFields(
  segments: readonly SegmentDescription[],
  { shape }: Grid,
): KeyValue[] {
  return segments.flatMap(({ label, name, colour, layer = 0 }, index) => {
    const fields = {
      ID: `Segment_${label}`,
      Name: name || `Segment ${label}`,
      LabelValue: String(label),
      Layer: String(layer),
      Extent: shape.flatMap((size) => [0, size - 1]).join(' '),
      ...(colour && { Color: colour.map((value) => (value / 255).toFixed(3)).join(' ') }),
    };
    return Object.entries(fields).map(([key, value]): KeyValue => [
      `Segment${index}_${key}`,
      value,
    ]);
  });
}

/** The inverse of `createSegmentFields`. */
export function parseSegmentFields(keyValues: readonly KeyValue[]): SegmentDescription[] {
  const values = new Map(keyValues);
  return keyValues.flatMap(([key, name]) => {
    const [, prefix] = /^(Segment\d+_)Name$/.exec(key) ?? [];
    if (!prefix) return [];
    const colour = values
      .get(`${prefix}Color`)
      ?.split(' ')
      .map((value) => 255 * Number(value));
    return {
      name,
      label: Number(values.get(`${prefix}LabelValue`) ?? 1),
      layer: Number(values.get(`${prefix}Layer`) ?? 0),
      colour:
        colour?.length === 3 && colour.every((value) => value >= 0 && value <= 255)
          ? colour
          : undefined,
    };
  });
}

const countSegmentVoxels = ({ runs }: Segment): number =>
  runs.reduce((count, [start, end]) => count + end - start, 0);

function overlapsLayer({ runs }: Segment, layer: SegmentLabelMap['data']): boolean {
  for (const [start, end] of runs) {
    for (let voxel = start; voxel < end; voxel++) if (layer[voxel] !== 0) return true;
  }
  return false;
}

function selectLabelArray(
  segments: readonly Segment[],
): Uint8ArrayConstructor | Uint16ArrayConstructor | Float64ArrayConstructor {
  if (segments.some(({ label }) => label !== (label & 0xffff))) return Float64Array;
  return segments.some(({ label }) => label > 255) ? Uint16Array : Uint8Array;
}

/**
 * Puts each segment in its own `layer`, or else in the first layer that it does not overlap, so no
 * segment loses a voxel. Small segments go first, so that a viewer that shows one frame shows a
 * lesion, not the body.
 */
export function buildLabelMap(
  segments: readonly Segment[],
  grid: Grid,
  minLayerCount = 1,
): SegmentLabelMap {
  const LabelArray = selectLabelArray(segments);
  const voxelCount = countVoxels(grid);
  const layers: SegmentLabelMap['data'][] = [];
  function allocateLayers(layerCount: number): void {
    checkVolumeSize(undefined, [...grid.shape, layerCount], LabelArray.BYTES_PER_ELEMENT);
    while (layers.length < layerCount) layers.push(new LabelArray(voxelCount));
  }
  allocateLayers(minLayerCount);
  const layerIndices = new Map<Segment, number>();
  for (const segment of segments.toSorted(
    (a, b) => countSegmentVoxels(a) - countSegmentVoxels(b),
  )) {
    const isFree = (data: SegmentLabelMap['data'], index: number): boolean =>
      index >= (segment.layer ?? 0) && !overlapsLayer(segment, data);
    let layer = layers.findIndex(isFree);
    if (layer < 0) allocateLayers((layer = layers.length) + 1);
    layerIndices.set(segment, layer);
    for (const [start, end] of segment.runs) layers[layer].fill(segment.label, start, end);
  }

  const placed = segments.map((segment) => ({ ...segment, layer: layerIndices.get(segment) }));
  const keyValues = createSegmentFields(placed, grid);
  if (layers.length === 1) return { data: layers[0], keyValues, warnings: [] };
  const data = new LabelArray(voxelCount * layers.length);
  layers.forEach((layer, index) => data.set(layer, index * voxelCount));
  const layerLabels = layers.map((_, index) =>
    placed.flatMap(({ label, layer }) => (layer === index ? label : [])).sort((a, b) => a - b),
  );
  const warning = createDiagnostic('dicom.segments-layered', { layers: layerLabels });
  return { data, keyValues, warnings: [warning] };
}
