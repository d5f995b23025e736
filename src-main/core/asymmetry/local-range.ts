import { getSpacingMm } from '@shared/geometry/grid';
import { runKernel } from '../../kernels/parallel';
import { withScratch } from '../../kernels/scratch';
import type { Image } from '../volume/volume';

export interface LocalRange {
  readonly lowest: Float32Array;
  readonly highest: Float32Array;
}

/** Matches the kernel's. */
const ROW_PADDING = 8;

/** A ball's chords along x, as their half length and their offsets along y and z, the longest first. */
function listChords(image: Image, nominalRadiusMm: number): number[][] {
  const radiusMm = nominalRadiusMm + 1e-6;
  const [sx, sy, sz] = getSpacingMm(image);
  const [ry, rz] = [sy, sz].map((spacing) => Math.floor(radiusMm / spacing));
  const chords: number[][] = [];
  for (let z = -rz; z <= rz; z++) {
    for (let y = -ry; y <= ry; y++) {
      const squaredHalfMm = radiusMm ** 2 - (y * sy) ** 2 - (z * sz) ** 2;
      if (squaredHalfMm >= 0) chords.push([Math.floor(Math.sqrt(squaredHalfMm) / sx), y, z]);
    }
  }
  return chords.sort(([a], [b]) => b - a);
}

/** Passes the lowest and highest value within `radiusMm` of each voxel to `read`, in the kernels' memory. */
export function withLocalRange<T>(
  image: Image,
  radiusMm: number,
  read: (range: LocalRange) => T,
): T {
  const [nx, , nz] = image.shape;
  const chords = listChords(image, radiusMm);
  return withScratch((scratch) => {
    const lowest = scratch.allocate(Float32Array, image.data.length);
    const highest = scratch.allocate(Float32Array, image.data.length);
    withScratch((scratch) =>
      runKernel(
        'localRangeSlices',
        nz,
        scratch.getReadableAddress(image.data),
        ...image.shape,
        scratch.copy(Int32Array, chords.flat()).byteOffset,
        chords.length,
        scratch.allocate(Float32Array, 2 * nz * (nx + ROW_PADDING)).byteOffset,
        lowest.byteOffset,
        highest.byteOffset,
      ),
    );
    return read({ lowest, highest });
  });
}
