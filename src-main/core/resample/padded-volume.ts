import { runKernel } from '../../kernels/parallel';
import { withScratch, type Scratch } from '../../kernels/scratch';
import { countSlicesPerSlab } from '../volume/slabs';
import { copySlices, type SourceBox } from './source-box';
import { allocateLike, getVoxelTypeCode } from '../volume/volume';

/** These match `spline.ts` in the kernels. */
const PAD = 2;
const ROWS_PER_BLOCK = 16;
export const EXTENT_DIRECTIONS = [
  [1, 0],
  [0, 1],
  [1, 1],
  [1, -1],
] as const;

/** Floats with a mirrored border, ready for the interpolation kernel. */
export interface PaddedVolume {
  readonly address: number;
  readonly rowBytes: number;
  readonly minValue: number;
  readonly maxValue: number;
  /**
   * For each slice, the lowest and then the highest position along each of `EXTENT_DIRECTIONS` of
   * its voxels that are not background. They are infinite if there are none.
   */
  readonly extents: Float32Array;
}

/** With `spline`, the floats are cubic B-spline coefficients. `background` replaces NaN. */
export function padVolume(
  scratch: Scratch,
  box: SourceBox,
  { spline, background }: { spline: boolean; background: number },
): PaddedVolume {
  const [nx, ny, nz] = box.shape;
  const data = box.frame;
  const rowBytes = 16 * (Math.ceil(nx / 4) + 1);
  const sliceBytes = rowBytes * (ny + 2 * PAD);
  const address = scratch.allocate(Float32Array, (sliceBytes / 4) * (nz + 2 * PAD)).byteOffset;
  const extents = scratch.allocate(Float32Array, 2 * EXTENT_DIRECTIONS.length * nz);
  const ranges = scratch.allocate(Float32Array, 2 * nz);
  withScratch((inner) => {
    // Whole rows are copied, because they are contiguous in each slice.
    const sourceWidth = box.frameShape[0];
    const rows: SourceBox = {
      ...box,
      first: [0, box.first[1], box.first[2]],
      shape: [sourceWidth, ny, nz],
    };
    const depth = countSlicesPerSlab(sourceWidth * ny, nz);
    const slab = allocateLike(inner, data, depth * sourceWidth * ny);
    const corner = slab.byteOffset + box.first[0] * slab.BYTES_PER_ELEMENT;
    const workBuffers = spline
      ? inner.allocate(Float32Array, depth * nx * ROWS_PER_BLOCK).byteOffset
      : 0;
    for (let z = 0; z < nz; z += depth) {
      const slices = Math.min(depth, nz - z);
      copySlices(rows, z, slices, slab);
      const source = [corner, getVoxelTypeCode(data), sourceWidth, nx, ny, background] as const;
      const target = [address + (z + PAD) * sliceBytes, rowBytes] as const;
      const summaries = [
        ranges.subarray(2 * z).byteOffset,
        extents.subarray(2 * EXTENT_DIRECTIONS.length * z).byteOffset,
      ] as const;
      runKernel('padSlices', slices, ...source, ...target, ...summaries, workBuffers);
    }
  });
  runKernel('padAcrossSlices', ny + 2 * PAD, address, rowBytes, sliceBytes, nz, Number(spline));
  const minValue = ranges.reduce((a, b) => Math.min(a, b));
  const maxValue = ranges.reduce((a, b) => Math.max(a, b));
  return { address, rowBytes, minValue, maxValue, extents };
}
