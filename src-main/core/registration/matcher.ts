import {
  composeAffines,
  invertAffine,
  createTranslation,
  type Affine,
} from '@shared/geometry/affine';
import { runKernel } from '../../kernels/parallel';
import { getKernelRuntime } from '../../kernels/runtime';
import { withScratch } from '../../kernels/scratch';
import type { Image } from '../volume/volume';
import { POINTS_PER_PATCH, type Patches } from './patches';

export type WorldTransform = Affine<'world', 'world'>;

/** The offsets of the gain and the weight in a patch's result, and its length. */
export const PATCH_RESULT = { gain: 0, weight: 1, size: 20 } as const;

export interface PatchMatcher {
  readonly patches: Patches;
  /** The 12 matrix entries with respect to which the results' derivatives are taken. */
  getMatrixEntries(movingFromFixed: WorldTransform): number[];
  /**
   * Returns each patch's result, valid until the next call. A patch's gain is −log(1 − damping ×
   * r²), which is proportional to its mutual information for Gaussian values. Points that `anchor`
   * maps outside the moving scan are excluded; a constant anchor keeps the gain continuous.
   */
  match(
    movingFromFixed: WorldTransform,
    anchor?: WorldTransform,
    withSlopes?: boolean,
  ): Float32Array;
  /**
   * The sums over the patches of the last match, which was `withSlopes`, in the layout of the
   * kernel `sumPatchDerivatives`.
   */
  sumDerivatives(): Float64Array;
  /** The mean gain and the mean weight of the patches under each transform. */
  score(transforms: readonly WorldTransform[]): { gain: number; overlap: number }[];
}

/** The noise floor, in a pyramid's normalised values. Weaker variation yields little gain. */
const NOISE_FLOOR = 0.01;
/** With a value nearer 1, a few perfectly correlated patches would dominate the mean. */
const CORRELATION_DAMPING = 0.85;
/** Fewer patches take less time to match than a thread needs to claim them. */
const PATCHES_PER_ITEM = 20;
/** These match the kernels' work buffer for one item, and the sums of the derivatives. */
const WORK_LENGTH = 8 * POINTS_PER_PATCH;
const DERIVATIVE_SUM_COUNT = 72;

/** Keeps the patches and the moving image in the kernels' memory while `action` runs. */
export function withPatchMatcher<T>(
  patches: Patches,
  moving: Image,
  sameSign: boolean,
  action: (matcher: PatchMatcher) => T,
): T {
  return withScratch((scratch) => {
    const patchCount = patches.centres.length;
    const maps = scratch.allocate(Float32Array, 24);
    const results = scratch.allocate(Float32Array, patchCount * PATCH_RESULT.size);
    const problem = [
      scratch.getReadableAddress(patches.data),
      patchCount,
      scratch.getReadableAddress(moving.data),
      ...moving.shape,
      NOISE_FLOOR,
      CORRELATION_DAMPING,
      Number(sameSign),
    ] as const;
    const itemCount = Math.ceil(patchCount / PATCHES_PER_ITEM);
    const work = scratch.allocate(Float32Array, itemCount * WORK_LENGTH);
    const derivativeSums = scratch.allocate(Float64Array, DERIVATIVE_SUM_COUNT);
    const positions = scratch.allocate(Float64Array, 4 * patchCount).fill(1);
    patches.centres.forEach((centre, patch) => {
      for (let axis = 0; axis < 3; axis++)
        positions[4 * patch + axis] = centre[axis] - patches.pivot[axis];
    });
    const voxelFromMoving = invertAffine(moving.affine);
    const fixedFromPatch = createTranslation<'world'>(patches.pivot);
    const getMatrixEntries = (movingFromFixed: WorldTransform): number[] => {
      const rows = composeAffines(voxelFromMoving, composeAffines(movingFromFixed, fixedFromPatch));
      return [...rows[0], ...rows[1], ...rows[2]];
    };
    const match = (
      movingFromFixed: WorldTransform,
      anchor = movingFromFixed,
      withSlopes = false,
    ): Float32Array => {
      maps.set(getMatrixEntries(movingFromFixed));
      maps.set(getMatrixEntries(anchor), 12);
      const arrays = [work.byteOffset, results.byteOffset] as const;
      const settings = [PATCHES_PER_ITEM, maps.byteOffset, Number(withSlopes)] as const;
      runKernel('matchPatches', itemCount, ...problem, ...settings, ...arrays);
      return results;
    };
    const sumDerivatives = (): Float64Array => {
      const inputs = [results.byteOffset, positions.byteOffset, patchCount] as const;
      getKernelRuntime().kernels.sumPatchDerivatives(...inputs, derivativeSums.byteOffset);
      return derivativeSums;
    };
    const score: PatchMatcher['score'] = (transforms) =>
      withScratch((inner) => {
        const matrices = inner.allocate(Float32Array, 12 * transforms.length);
        transforms.forEach((transform, i) => matrices.set(getMatrixEntries(transform), 12 * i));
        const sums = inner.allocate(Float64Array, 2 * transforms.length);
        const buffers = inner.allocate(Float32Array, transforms.length * WORK_LENGTH);
        const arrays = [matrices.byteOffset, buffers.byteOffset, sums.byteOffset] as const;
        runKernel('scorePatchTransforms', transforms.length, ...problem, ...arrays);
        const divisor = Math.max(1, patchCount);
        return transforms.map((_, i) => ({
          gain: sums[2 * i] / divisor,
          overlap: sums[2 * i + 1] / divisor,
        }));
      });
    return action({ patches, getMatrixEntries, match, sumDerivatives, score });
  });
}

/** The mean gain of all patches. */
export function computeMeanGain(results: Float32Array): number {
  let sum = 0;
  for (let offset = PATCH_RESULT.gain; offset < results.length; offset += PATCH_RESULT.size)
    sum += results[offset];
  return sum / Math.max(1, results.length / PATCH_RESULT.size);
}
