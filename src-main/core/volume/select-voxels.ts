import type { Space } from '@shared/geometry/affine';
import { countVoxels, type Grid } from '@shared/geometry/grid';
import { getKernelRuntime } from '../../kernels/runtime';
import { withScratch } from '../../kernels/scratch';
import type { Mask } from './volume';

/** NaN is in no range. Give at most one lower bound and one upper bound. */
interface RangeCondition {
  readonly values: Float32Array;
  readonly above?: number;
  readonly atLeast?: number;
  readonly below?: number;
  readonly atMost?: number;
}

/** A test of each voxel's entry in an array. A false or undefined condition is skipped. */
export type VoxelCondition =
  | RangeCondition
  | { readonly inside: Uint8Array }
  | { readonly outside: Uint8Array }
  | false
  | undefined;

/** In the order of the codes of `combineMasks`. */
export const MASK_OPERATORS = ['intersection', 'union', 'difference'] as const;

/** Small enough to stay in the cache between its copy and its test. */
const CHUNK_LENGTH = 2 ** 15;
const MIN_POSITIVE_FLOAT = 2 ** -149;

/** The greatest float that is less than `value` or, if `mayEqual`, equal to it. */
function roundDownToFloat(value: number, mayEqual: boolean): number {
  const nearest = Math.fround(value);
  if (nearest < value || (mayEqual && nearest === value) || !Number.isFinite(nearest))
    return nearest;
  // This step is between 0.625 and 1.25 of the distance to the next float.
  return Math.fround(nearest - Math.max(MIN_POSITIVE_FLOAT, 1.25 * 2 ** -24 * Math.abs(nearest)));
}

/** The same range, as floats that exclude the lower bound and include the upper. */
const getFloatBounds = ({ above, atLeast, below, atMost }: RangeCondition): [number, number] => [
  roundDownToFloat(above ?? atLeast ?? -Infinity, above !== undefined),
  roundDownToFloat(atMost ?? below ?? Infinity, atMost !== undefined),
];

/** The mask of the voxels that satisfy every condition. It is several times as fast as `createMask`. */
export const selectVoxels = <In extends Space>(
  grid: Grid<In>,
  ...conditions: readonly VoxelCondition[]
): Mask<In> =>
  withScratch((scratch) => {
    const { kernels } = getKernelRuntime();
    const data = new Uint8Array(countVoxels(grid));
    const floats = scratch.allocate(Float32Array, CHUNK_LENGTH);
    const bytes = scratch.allocate(Uint8Array, CHUNK_LENGTH);
    const selected = scratch.allocate(Uint8Array, CHUNK_LENGTH);
    for (let first = 0; first < data.length; first += CHUNK_LENGTH) {
      const end = Math.min(data.length, first + CHUNK_LENGTH);
      const blockCount = Math.ceil((end - first) / 16);
      selected.fill(1);
      for (const condition of conditions) {
        if (!condition) continue;
        if ('values' in condition) {
          floats.set(condition.values.subarray(first, end));
          const [low, high] = getFloatBounds(condition);
          kernels.markRange(0, blockCount, floats.byteOffset, low, high, bytes.byteOffset);
        } else {
          bytes.set(
            ('inside' in condition ? condition.inside : condition.outside).subarray(first, end),
          );
        }
        const code = MASK_OPERATORS.indexOf('outside' in condition ? 'difference' : 'intersection');
        kernels.combineMasks(0, blockCount, selected.byteOffset, bytes.byteOffset, code);
      }
      data.set(selected.subarray(0, end - first), first);
    }
    return { shape: grid.shape, affine: grid.affine, data };
  });
