import { getColumn, composeAffines, createTranslation, type Affine } from '@shared/geometry/affine';
import { type Shape } from '@shared/geometry/grid';
import { clamp, scale, vec3 } from '@shared/geometry/vector';
import type { Scratch } from '../../kernels/scratch';
import { countSlicesPerSlab } from '../volume/slabs';
import { createSlabFiller, type Resampling } from './slab-fillers';
import { SPLINE_SUPPORT, computeSourceBounds, type SourceBox } from './source-box';
import { allocateLike, type VoxelArray } from '../volume/volume';

/** Matches `source-map.ts` in the kernels. */
const TABLE_STEPS = 16;
/** One voxel for the neighbour, and one because the bounds are rounded. */
const LINEAR_MARGIN = 2;
/** A slab is written while the next is computed, so even the small frame of a run has several. */
const MIN_SLAB_COUNT = 4;
const MIN_SLAB_VOXELS = 2 ** 18;

/** The fractional stored slice at each third coordinate from −1 to `depth`. */
function createSliceTable(positions: readonly number[], depth: number): Float64Array {
  const last = positions.length - 1;
  let slice = 0;
  return Float64Array.from({ length: (depth + 1) * TABLE_STEPS + 2 }, (_, entry) => {
    const z = entry / TABLE_STEPS - 1;
    while (slice < last - 1 && positions[slice + 1] < z) slice++;
    const fraction = (z - positions[slice]) / (positions[slice + 1] - positions[slice]);
    return clamp(slice + fraction, 0, last);
  });
}

/** A box of the source, with the map and the slice table shifted to the box's origin. */
interface Source {
  readonly box: SourceBox;
  readonly map: Affine;
  readonly shape: Shape;
  readonly table?: Float64Array;
}

function selectSource(resampling: Resampling, frame: VoxelArray, slices: SliceRange): Source {
  const { sourceFromOutput: map, sourceShape, outputShape, positions, method } = resampling;
  const isAll = slices[1] - slices[0] === outputShape[2];
  // A cubic is clamped to the range of its box's values, so it keeps the whole source if it can.
  const { first, last } =
    isAll && method !== 'linear'
      ? { first: vec3(() => 0), last: vec3((axis) => sourceShape[axis] - 1) }
      : computeSourceBounds(
          map,
          outputShape,
          slices,
          sourceShape,
          method === 'cubic' ? SPLINE_SUPPORT : LINEAR_MARGIN,
        );
  const shape = vec3((axis) => last[axis] - first[axis] + 1);
  const [nx, ny, nz] = sourceShape;
  const frameShape: Shape = [nx, ny, frame.length / (nx * ny)];
  const moved = composeAffines(
    createTranslation<'voxel'>(scale(first, -1)),
    map as Affine<'voxel', 'voxel'>,
  );
  if (!positions) return { box: { frame, frameShape, first, shape }, map: moved, shape };

  const entries = [first[2] * TABLE_STEPS, (last[2] + 2) * TABLE_STEPS + 2] as const;
  const table = createSliceTable(positions, nz).subarray(...entries);
  const lowest = Math.floor(table[0]);
  const highest = Math.ceil(table[table.length - 1]);
  const box: SourceBox = {
    frame,
    frameShape,
    first: [first[0], first[1], lowest],
    shape: [shape[0], shape[1], highest - lowest + 1],
  };
  return { box, map: moved, shape, table: table.map((slice) => slice - lowest) };
}

/** The address of a map from output to source voxels, in the layout of `source-map.ts`. */
export function copySourceMap(scratch: Scratch, map: Affine): number {
  const columns = [3, 0, 1, 2].flatMap((index) => getColumn(map, index));
  return scratch.copy(Float64Array, columns).byteOffset;
}

/** A half-open range of output slices. */
export type SliceRange = readonly [from: number, to: number];

export interface PreparedPart {
  /** The slabs into which the part's output is divided. */
  readonly slabs: readonly SliceRange[];
  /** Allocates a buffer for the largest slab in the kernels' memory. */
  allocateBuffer(): VoxelArray;
  /** Computes one slab into `buffer`, and returns the filled part. */
  fillSlab(slab: SliceRange, buffer: VoxelArray): VoxelArray;
}

/**
 * Prepares the source for a range of output slices of one frame. The output has the type of `like`.
 */
export function preparePart(
  scratch: Scratch,
  resampling: Resampling,
  frame: VoxelArray,
  [from, to]: SliceRange,
  like: VoxelArray,
): PreparedPart {
  const { box, map, shape, table } = selectSource(resampling, frame, [from, to]);
  const [width, height] = resampling.outputShape;
  const overlapDepth = Math.ceil(
    Math.max((to - from) / MIN_SLAB_COUNT, MIN_SLAB_VOXELS / (width * height)),
  );
  const depth = countSlicesPerSlab(width * height, Math.min(to - from, overlapDepth));
  const fill = createSlabFiller(scratch, resampling, box, shape, like);
  const source = [
    copySourceMap(scratch, map),
    ...shape,
    table ? scratch.copy(Float64Array, table).byteOffset : 0,
  ] as const;
  return {
    slabs: Array.from({ length: Math.ceil((to - from) / depth) }, (_, index) => [
      from + index * depth,
      Math.min(to, from + (index + 1) * depth),
    ]),
    allocateBuffer: () => allocateLike(scratch, like, depth * width * height),
    fillSlab([first, end], buffer) {
      fill(end - first, [...source, buffer.byteOffset, width, height, first]);
      return buffer.subarray(0, (end - first) * width * height);
    },
  };
}
