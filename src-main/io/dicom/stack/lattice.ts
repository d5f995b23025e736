import { addScaled, dot, scale, subtract, type Vec3 } from '@shared/geometry/vector';
import { getSliceNormal, shiftPlacement } from '../header/placement';
import { POSITION_ROUNDING_MM, type SlicePlane } from './lines';
import type { SliceStack } from './stack';

/**
 * The coordinate system of one block: columns, rows, and height in millimetres along its normal.
 */
export interface BlockLattice {
  readonly first: SlicePlane;
  readonly normal: Vec3;
  /** The displacement of the first pixel per millimetre of height. */
  readonly stepPerMm: Vec3;
}

export function createBlockLattice({ frames: [slices] }: SliceStack): BlockLattice {
  const [first] = slices;
  const normal = getSliceNormal(first.placement);
  const span = subtract(slices[slices.length - 1].placement.position, first.placement.position);
  return { first, normal, stepPerMm: scale(span, 1 / dot(span, normal)) };
}

/** The column, row and height in millimetres of each corner of these slices. */
export function getLatticeCorners(
  { first, normal, stepPerMm }: BlockLattice,
  slices: readonly SlicePlane[],
): Vec3[] {
  const { position, across, down, acrossMm, downMm } = first.placement;
  return slices.flatMap(({ placement, columns, rows }) =>
    [0, 1, 2, 3].map((corner): Vec3 => {
      const point = shiftPlacement(
        placement,
        corner & 1 ? columns - 1 : 0,
        corner & 2 ? rows - 1 : 0,
      );
      const offset = subtract(point.position, position);
      const heightMm = dot(offset, normal);
      const inPlaneOffset = addScaled(offset, stepPerMm, -heightMm);
      return [dot(inPlaneOffset, across) / acrossMm, dot(inPlaneOffset, down) / downMm, heightMm];
    }),
  );
}

export const getCornerRange = (corners: readonly Vec3[], axis: number): [number, number] =>
  corners.reduce<[number, number]>(
    ([low, high], corner) => [Math.min(low, corner[axis]), Math.max(high, corner[axis])],
    [Infinity, -Infinity],
  );

export function isParallelToLattice(
  lattice: BlockLattice,
  { frames: [[slice]] }: SliceStack,
): boolean {
  const [low, high] = getCornerRange(getLatticeCorners(lattice, [slice]), 2);
  return high - low < POSITION_ROUNDING_MM;
}

/** The column and row offsets of each corner of a block's slices from the lattice's corners. */
export function getLatticeOffsets(
  lattice: BlockLattice,
  { frames: [slices] }: SliceStack,
): number[] {
  const latticeCorners = getLatticeCorners(lattice, [lattice.first]);
  return getLatticeCorners(lattice, slices).flatMap((corner, index) =>
    [0, 1].map((axis) => corner[axis] - latticeCorners[index % 4][axis]),
  );
}

/** The lattice's planes at `heights`, enlarged to cover the field of view of every block. */
export function createLatticePlanes(
  lattice: BlockLattice,
  heights: readonly number[],
  blocks: readonly SliceStack[],
): SlicePlane[] {
  const corners = getLatticeCorners(
    lattice,
    blocks.flatMap(({ frames }) => frames[0]),
  );
  const [[left, right], [top, bottom]] = [0, 1].map((axis) =>
    getCornerRange(corners, axis).map(Math.round),
  );
  const corner = shiftPlacement(lattice.first.placement, left, top);
  return heights.map((heightMm) => ({
    columns: right - left + 1,
    rows: bottom - top + 1,
    placement: { ...corner, position: addScaled(corner.position, lattice.stepPerMm, heightMm) },
  }));
}
