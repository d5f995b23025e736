import { composeAffines, invertAffine, transformPoint, type Affine } from '@shared/geometry/affine';
import { clamp } from '@shared/geometry/vector';
import { AIR_HOUNSFIELD } from '../../../core/volume/hounsfield';
import { VOXEL_ARRAYS, getVoxelType, type VoxelArray } from '../../../core/volume/volume';
import type { StackGeometry } from '../stack/geometry';
import type { BlockJoin, SliceStack } from '../stack/stack';
import type { SliceVoxels } from './read-voxels';

/** One frame of one block, with the transform from the joined grid. */
interface BlockSampler {
  readonly data: VoxelArray;
  readonly columns: number;
  readonly rows: number;
  /** Each slice's third voxel coordinate in the block's own grid. */
  readonly positions: readonly number[];
  readonly blockFromJoined: Affine;
  readonly stepMm: number;
}

/** Header values are rounded, so a point this close to a pixel centre is not interpolated. */
const SNAP_PIXELS = 0.05;

const snapToPixel = (coordinate: number): number =>
  Math.abs(coordinate - Math.round(coordinate)) < SNAP_PIXELS ? Math.round(coordinate) : coordinate;

const getSlicePositions = ({ grid, positions }: StackGeometry): readonly number[] =>
  positions ?? Array.from({ length: grid.shape[2] }, (_, index) => index);

/** Returns NaN outside the slice's field of view. */
function sampleBilinear(
  { data, columns, rows }: BlockSampler,
  slice: number,
  column: number,
  row: number,
): number {
  if (column < -0.5 || column > columns - 0.5 || row < -0.5 || row > rows - 0.5) return NaN;
  const x = clamp(column, 0, columns - 1);
  const y = clamp(row, 0, rows - 1);
  const right = x % 1 ? 1 : 0;
  const below = y % 1 ? columns : 0;
  const index = (slice * rows + Math.floor(y)) * columns + Math.floor(x);
  const upper = data[index] + (data[index + right] - data[index]) * (x % 1);
  const lower = data[index + below] + (data[index + below + right] - data[index + below]) * (x % 1);
  return upper + (lower - upper) * (y % 1);
}

/** The value at a point that lies in the plane of one of a block's slices. */
function sampleSlicePlane(
  source: BlockSampler,
  slice: number,
  i: number,
  j: number,
  k: number,
): number {
  const [x, y] = source.blockFromJoined;
  const column = x[0] * i + x[1] * j + x[2] * k + x[3];
  return sampleBilinear(
    source,
    slice,
    snapToPixel(column),
    snapToPixel(y[0] * i + y[1] * j + y[2] * k + y[3]),
  );
}

/**
 * The value at the nearest depth inside a block, and the signed distance of the point beyond the
 * block.
 */
function sampleBlock(
  source: BlockSampler,
  i: number,
  j: number,
  k: number,
): { value: number; beyondMm: number } {
  const {
    positions,
    blockFromJoined: [x, y, z],
    stepMm,
  } = source;
  const column = x[0] * i + x[1] * j + x[2] * k + x[3];
  const row = y[0] * i + y[1] * j + y[2] * k + y[3];
  const depth = z[0] * i + z[1] * j + z[2] * k + z[3];
  const last = positions.length - 1;
  const clampedDepth = clamp(depth, positions[0], positions[last]);
  let slice = Math.min(Math.floor(clampedDepth), last - 1);
  while (positions[slice] > clampedDepth) slice--;
  while (positions[slice + 1] < clampedDepth) slice++;
  const fraction = (clampedDepth - positions[slice]) / (positions[slice + 1] - positions[slice]);
  const near = sampleBilinear(source, fraction === 1 ? slice + 1 : slice, column, row);
  const value =
    fraction % 1 ? near + (sampleBilinear(source, slice + 1, column, row) - near) * fraction : near;
  return { value, beyondMm: (depth - clampedDepth) * stepMm };
}

/** Samples the block `owner`, or the neighbouring blocks if the point lies beyond it. */
function sampleBlocks(
  sources: readonly BlockSampler[],
  blockIndex: number,
  i: number,
  j: number,
  k: number,
): number {
  let current = sampleBlock(sources[blockIndex], i, j, k);
  const direction = Math.sign(current.beyondMm);
  for (let index = blockIndex; current.beyondMm; index += direction) {
    if (!sources[index + direction])
      return Math.abs(current.beyondMm) > sources[index].stepMm / 2 ? NaN : current.value;
    const next = sampleBlock(sources[index + direction], i, j, k);
    if (next.beyondMm * direction < 0) {
      // The point is in the unscanned wedge between two tilted blocks.
      const fraction = current.beyondMm / (current.beyondMm - next.beyondMm);
      const blend = current.value + (next.value - current.value) * fraction;
      return Number.isNaN(blend) ? (fraction < 0.5 ? current.value : next.value) : blend;
    }
    current = next;
  }
  return current.value;
}

function createBlockSampler(
  { geometry, frames }: SliceStack,
  data: VoxelArray,
  frame: number,
  joined: StackGeometry,
): BlockSampler {
  const { shape, affine } = geometry.grid;
  const size = data.length / frames.length;
  return {
    data: data.subarray(frame * size, (frame + 1) * size),
    columns: shape[0],
    rows: shape[1],
    positions: getSlicePositions(geometry),
    blockFromJoined: composeAffines(invertAffine(affine), joined.grid.affine),
    stepMm: Math.hypot(affine[0][2], affine[1][2], affine[2][2]),
  };
}

/** Converts the blocks to rescaled floats if their types or scalings differ. */
function unifyStorage(parts: readonly SliceVoxels[]): readonly SliceVoxels[] {
  const getStorageKey = ({ data, scaling }: SliceVoxels): string =>
    `${getVoxelType(data)} ${scaling?.slope} ${scaling?.intercept}`;
  if (new Set(parts.map(getStorageKey)).size === 1) return parts;
  return parts.map(({ data, inverted, scaling: { slope = 1, intercept = 0 } = {} }) => ({
    data: new Float32Array(data).map((value) => value * slope + intercept),
    inverted,
  }));
}

/** Whether slice `k` of the joined grid has the pixels of a slice of `source`, at the same indices. */
function hasSamePixels(source: BlockSampler, columns: number, rows: number, k: number): boolean {
  const isUnmoved = (i: number, j: number): boolean => {
    const [column, row] = transformPoint(source.blockFromJoined, [i, j, k]);
    return snapToPixel(column) === i && snapToPixel(row) === j;
  };
  const hasSameSize = source.columns === columns && source.rows === rows;
  return hasSameSize && [0, columns - 1].every((i) => isUnmoved(i, 0) && isUnmoved(i, rows - 1));
}

/** Builds the joined volume from its blocks' voxels. Voxels outside every block are air. */
export function joinBlocks(
  geometry: StackGeometry,
  { blocks, sliceSources }: BlockJoin,
  blockVoxels: readonly SliceVoxels[],
): SliceVoxels {
  const parts = unifyStorage(blockVoxels);
  const type = getVoxelType(parts[0].data);
  const { slope = 1, intercept = 0 } = parts[0].scaling ?? {};
  const air = Math.max((AIR_HOUNSFIELD - intercept) / slope, type.startsWith('u') ? 0 : -Infinity);
  const toStoredValue = type.startsWith('float') ? (value: number): number => value : Math.round;
  const [columns, rows] = geometry.grid.shape;
  const data = new VOXEL_ARRAYS[type](
    columns * rows * sliceSources.length * blocks[0].frames.length,
  );
  const size = columns * rows;
  let voxel = 0;
  for (const frame of blocks[0].frames.keys()) {
    const sources = blocks.map((block, index) =>
      createBlockSampler(block, parts[index].data, frame, geometry),
    );
    getSlicePositions(geometry).forEach((k, index) => {
      const { block, slice } = sliceSources[index];
      if (slice !== undefined && hasSamePixels(sources[block], columns, rows, k)) {
        data.set(sources[block].data.subarray(slice * size, (slice + 1) * size), voxel);
        voxel += size;
        return;
      }
      for (let j = 0; j < rows; j++) {
        for (let i = 0; i < columns; i++) {
          const value =
            slice === undefined
              ? sampleBlocks(sources, block, i, j, k)
              : sampleSlicePlane(sources[block], slice, i, j, k);
          data[voxel++] = toStoredValue(Number.isNaN(value) ? air : value);
        }
      }
    });
  }
  return { ...parts[0], data };
}
