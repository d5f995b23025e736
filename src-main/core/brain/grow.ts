import { getKernelRuntime } from '../../kernels/runtime';
import { withScratch, type Scratch } from '../../kernels/scratch';
import type { Image } from '../volume/volume';

export interface GrowthRule {
  /** 1 where the region may grow. */
  readonly allowed: Uint8Array;
  /**
   * A neighbour is added if it is darker by at most `maxDecrease` and brighter by at most
   * `maxIncrease`.
   */
  readonly maxDecrease: number;
  readonly maxIncrease: number;
}

/** V8 switches a kernel to optimised code only between calls, so each call takes this many voxels. */
const VOXELS_PER_CALL = 8192;

/**
 * Returns a function that grows a 6-connected region from the voxels in `start`, and returns its
 * voxel indices. A region does not grow into the earlier ones.
 */
export function createRegionGrower(
  scratch: Scratch,
  { data, shape }: Image,
  rule: GrowthRule,
): (start: ArrayLike<number>) => Int32Array {
  const { kernels } = getKernelRuntime();
  const allowed = scratch.copy(Uint8Array, rule.allowed);
  const image = [scratch.getReadableAddress(data), allowed.byteOffset, ...shape] as const;
  const limits = [rule.maxDecrease, rule.maxIncrease] as const;
  return (start) =>
    withScratch(({ allocate }) => {
      const queue = allocate(Int32Array, data.length + start.length);
      queue.set(start);
      for (let index = 0; index < start.length; index++) allowed[queue[index]] = 0;
      let size = start.length;
      for (let next = 0; next < size; next += VOXELS_PER_CALL) {
        const end = next + VOXELS_PER_CALL;
        size = kernels.growQueue(next, end, queue.byteOffset, size, ...image, ...limits);
      }
      return queue.slice(0, size);
    });
}

export const growRegion = (image: Image, start: ArrayLike<number>, rule: GrowthRule): Int32Array =>
  withScratch((scratch) => createRegionGrower(scratch, image, rule)(start));
