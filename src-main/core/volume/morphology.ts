import type { Space } from '@shared/geometry/affine';
import { getSpacingMm, type Grid } from '@shared/geometry/grid';
import { vec3, type Vec3 } from '@shared/geometry/vector';
import { runKernel } from '../../kernels/parallel';
import { withScratch } from '../../kernels/scratch';
import { computeDistancesInScratch } from './distance';
import { selectVoxels } from './select-voxels';
import { createVolume, type Image, type Mask } from './volume';

/** The time of a dilation grows with the ball's cross-section. Above this a distance transform is faster. */
const MAX_CHORD_COUNT = 80 ** 2;
/** Matches the kernels' block. */
const BLOCK_BYTES = 64;
/** Keeps a voxel at exactly the radius from depending on rounding. */
const RADIUS_TOLERANCE = 1.00005;

const computeDistances = <In extends Space>(
  mask: Mask<In>,
  isTargetInside: boolean,
  maxMm?: number,
): Image<In> =>
  withScratch((scratch) =>
    createVolume(mask, computeDistancesInScratch(scratch, mask, isTargetInside, maxMm).slice()),
  );

/** Each voxel's distance in millimetres to the nearest voxel of the mask, up to `maxMm`: 0 inside it. */
export const computeDistanceToMask = <In extends Space>(
  mask: Mask<In>,
  maxMm?: number,
): Image<In> => computeDistances(mask, true, maxMm);

/** Each voxel's distance in millimetres to the nearest voxel outside, up to `maxMm`; the grid's edge is not one. */
export const computeDepthInMask = <In extends Space>(mask: Mask<In>, maxMm?: number): Image<In> =>
  computeDistances(mask, false, maxMm);

/** The radii of a ball in whole voxels, up to the grid's size. */
const getBallRadii = (grid: Grid<Space>, radiusMm: number): Vec3 =>
  vec3((axis) => Math.min(grid.shape[axis] - 1, Math.floor(radiusMm / getSpacingMm(grid)[axis])));

/** The byte offsets of a ball's chords along x in a packed mask, grouped by falling half length. */
function groupChordOffsets(
  grid: Grid<Space>,
  radiusMm: number,
  rowBytes: number,
  sliceBytes: number,
): number[][] {
  const [sx, sy, sz] = getSpacingMm(grid);
  const [rx, ry, rz] = getBallRadii(grid, radiusMm);
  const groups = Array.from({ length: rx + 1 }, (): number[] => []);
  for (let z = -rz; z <= rz; z++) {
    for (let y = -ry; y <= ry; y++) {
      const squaredHalfMm = radiusMm ** 2 - (y * sy) ** 2 - (z * sz) ** 2;
      if (squaredHalfMm < 0) continue;
      const halfLength = Math.min(rx, Math.floor(Math.sqrt(squaredHalfMm) / sx));
      groups[rx - halfLength].push(z * sliceBytes + y * rowBytes);
    }
  }
  return groups;
}

/** An erosion is the complement of the dilation of the complement. */
function offsetBoundary<In extends Space>(
  mask: Mask<In>,
  nominalRadiusMm: number,
  erodes: boolean,
): Mask<In> {
  const radiusMm = Math.abs(nominalRadiusMm) * RADIUS_TOLERANCE;
  const [nx, ny, nz] = mask.shape;
  const [rx, ry, rz] = getBallRadii(mask, radiusMm);
  if ((2 * ry + 1) * (2 * rz + 1) > MAX_CHORD_COUNT) {
    const values = computeDistances(mask, !erodes, 2 * radiusMm).data;
    return selectVoxels(mask, erodes ? { values, above: radiusMm } : { values, atMost: radiusMm });
  }
  const rowBytes = 2 * Math.ceil((nx + rx) / 16);
  const sliceBytes = BLOCK_BYTES * Math.ceil(((ny + ry) * rowBytes) / BLOCK_BYTES);
  const groups = groupChordOffsets(mask, radiusMm, rowBytes, sliceBytes);
  const chordTable = groups.flatMap((offsets) => [offsets.length, ...offsets]);
  return withScratch((scratch) => {
    const voxels = scratch.copy(Uint8Array, mask.data);
    const paddedBits = scratch.allocate(Uint8Array, (nz + 2 * rz + 2) * sliceBytes).fill(0);
    const bits = [paddedBits.byteOffset + (rz + 1) * sliceBytes, rowBytes, sliceBytes] as const;
    const ball = [scratch.copy(Int32Array, chordTable).byteOffset, groups.length] as const;
    const buffers = scratch.allocate(Uint8Array, 2 * nz * (sliceBytes + BLOCK_BYTES)).byteOffset;
    const layout = [Number(erodes), nx, ny] as const;
    runKernel('packMask', nz, voxels.byteOffset, ...layout, ...bits);
    runKernel('dilatePackedMask', nz, ...bits, ...ball, buffers, ...layout, voxels.byteOffset);
    return createVolume(mask, voxels.slice());
  });
}

export const dilate = <In extends Space>(mask: Mask<In>, radiusMm: number): Mask<In> =>
  offsetBoundary(mask, radiusMm, false);

export const erode = <In extends Space>(mask: Mask<In>, radiusMm: number): Mask<In> =>
  offsetBoundary(mask, radiusMm, true);

/** Morphological opening with a ball. */
export const openMask = <In extends Space>(mask: Mask<In>, radiusMm: number): Mask<In> =>
  dilate(erode(mask, radiusMm), radiusMm);

/** Morphological closing with a ball. */
export const closeMask = <In extends Space>(mask: Mask<In>, radiusMm: number): Mask<In> =>
  erode(dilate(mask, radiusMm), radiusMm);
