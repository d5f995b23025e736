import type { Affine, Space } from '@shared/geometry/affine';
import { countVoxels, getVoxelVolumeMm3, type Grid } from '@shared/geometry/grid';
import { runKernel } from '../../kernels/parallel';
import { getKernelRuntime } from '../../kernels/runtime';
import { copyBytes, withScratch } from '../../kernels/scratch';
import { getStratifiedIndex } from '../statistics';
import { createCoarserGrid } from './downsample';
import { MASK_OPERATORS } from './select-voxels';
import { resample } from '../resample/resample';
import { createVolume, type Mask } from './volume';

/** The mask of the voxels whose index satisfies `predicate`. */
export function createMask<In extends Space>(
  grid: Grid<In>,
  predicate: (index: number) => boolean,
): Mask<In> {
  const data = new Uint8Array(countVoxels(grid));
  for (let i = 0; i < data.length; i++) if (predicate(i)) data[i] = 1;
  return createVolume(grid, data);
}

export function createMaskFromIndices(grid: Grid, indices: ArrayLike<number>): Mask {
  const data = new Uint8Array(countVoxels(grid));
  for (let i = 0; i < indices.length; i++) data[indices[i]] = 1;
  return createVolume(grid, data);
}

export const listMaskIndices = ({ data }: Mask): Int32Array =>
  withScratch((scratch) => {
    const mask = scratch.copy(Uint8Array, data).byteOffset;
    const indices = scratch.allocate(Int32Array, data.length);
    return indices.slice(
      0,
      getKernelRuntime().kernels.listVoxels(mask, data.length, indices.byteOffset),
    );
  });

/**
 * The world coordinates of up to `count` voxels, evenly sampled from the mask, as x, y, z triples.
 */
export function sampleMaskPositions(mask: Mask, count: number): Float64Array {
  const inside = listMaskIndices(mask);
  const [nx, ny] = mask.shape;
  const positions = new Float64Array(3 * Math.min(count, inside.length));
  for (let offset = 0; offset < positions.length; offset += 3) {
    const index = inside[getStratifiedIndex(offset / 3, count, inside.length)];
    const row = Math.floor(index / nx);
    for (let axis = 0; axis < 3; axis++) {
      const m = mask.affine[axis];
      positions[offset + axis] =
        m[0] * (index % nx) + m[1] * (row % ny) + m[2] * Math.floor(row / ny) + m[3];
    }
  }
  return positions;
}

/**
 * Samples up to `count` indices evenly from the grid, and returns those that satisfy `predicate`.
 */
export function sampleVoxelIndices(
  grid: Grid,
  count: number,
  predicate: (index: number) => boolean,
): number[] {
  const length = countVoxels(grid);
  const indices: number[] = [];
  for (let k = 0; k < Math.min(count, length); k++) {
    const index = getStratifiedIndex(k, count, length);
    if (predicate(index)) indices.push(index);
  }
  return indices;
}

/** Small enough to stay in the cache between its copy and its count. */
const COUNT_CHUNK_LENGTH = 2 ** 17;

export const countMaskVoxels = ({ data }: Mask<Space>): number =>
  withScratch((scratch) => {
    const buffer = scratch.allocate(Uint8Array, COUNT_CHUNK_LENGTH);
    let count = 0;
    for (let first = 0; first < data.length; first += buffer.length) {
      const chunk = data.subarray(first, first + buffer.length);
      copyBytes(chunk, buffer);
      count += getKernelRuntime().kernels.countVoxelsSet(buffer.byteOffset, chunk.length);
    }
    return count;
  });

type MaskOperator = (typeof MASK_OPERATORS)[number];

/** Combines `target`, which is in the kernels' memory, with `operand`. */
export const combineMasksInPlace = (
  target: Uint8Array,
  operator: MaskOperator,
  operand: Uint8Array,
): void =>
  withScratch((scratch) => {
    const addresses = [target.byteOffset, scratch.copy(Uint8Array, operand).byteOffset] as const;
    const code = MASK_OPERATORS.indexOf(operator);
    runKernel('combineMasks', Math.ceil(target.length / 16), ...addresses, code);
  });

const createMaskOperator =
  (operator: MaskOperator) =>
  <In extends Space>(first: Mask<In>, ...others: readonly Pick<Mask, 'data'>[]): Mask<In> =>
    withScratch((scratch) => {
      const result = scratch.copy(Uint8Array, first.data);
      for (const { data } of others) combineMasksInPlace(result, operator, data);
      return createVolume(first, result.slice());
    });

export const intersectMasks = createMaskOperator('intersection');
export const uniteMasks = createMaskOperator('union');
/** The voxels of the first mask that are in none of the others. */
export const subtractMasks = createMaskOperator('difference');

export const computeMaskVolumeMm3 = (mask: Mask<Space>): number =>
  countMaskVoxels(mask) * getVoxelVolumeMm3(mask);

export const convertVoxelsToMl = (grid: Grid, voxels: number): number =>
  (voxels * getVoxelVolumeMm3(grid)) / 1000;

/** The voxels of `grid` that lie within the scan's field of view. */
export const createFieldOfViewMask = (
  scan: Grid,
  grid: Grid,
  sourceFromTarget?: Affine<'world', 'world'>,
): Mask =>
  resample(createVolume(createCoarserGrid(scan, scan.shape), Uint8Array.of(1)), grid, {
    sourceFromTarget,
    interpolation: 'nearest',
    outside: 0,
  });
