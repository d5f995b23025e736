// Linear interpolation of 16-bit voxels as they are stored, which spares a padded copy in floats.
// One 32-bit load gets two neighbours along x.
import { gatherAt, lerp } from './lanes';
import {
  CELLS,
  GROUP_BYTES,
  LAST_EDGES,
  ORIGIN,
  ROUNDER,
  ROW_BYTES,
  SLICE_BYTES,
  X,
  Y,
  Z,
  addSamples,
  warmCache,
} from './run';

/**
 * Replaces the coordinates at `positions` by their fractions, and returns their cells. They are
 * mirrored about the first and the last voxel, as the border of a padded volume is.
 */
// @inline
function splitPositions(positions: usize, last: v128, rounder: v128): v128 {
  const distance = f32x4.abs(v128.load(positions));
  const mirrored = f32x4.pmin(distance, f32x4.sub(f32x4.add(last, last), distance));
  // Only an axis of one voxel gives a negative position.
  const position = f32x4.pmax(mirrored, f32x4.splat(0));
  const cell = f32x4.floor(position);
  v128.store(positions, f32x4.sub(position, cell));
  return i32x4.sub(f32x4.add(cell, rounder), rounder);
}

function computeShortCells(first: usize, end: usize, fixed: usize): void {
  const rounder = v128.load(fixed, ROUNDER);
  const lastColumn = f32x4.floor(v128.load(fixed, LAST_EDGES));
  const lastRow = f32x4.floor(v128.load(fixed, LAST_EDGES + 16));
  const lastSlice = f32x4.floor(v128.load(fixed, LAST_EDGES + 32));
  for (let group = first; group < end; group += GROUP_BYTES) {
    const column = i32x4.shl(splitPositions(group + X, lastColumn, rounder), 1);
    const row = i32x4.mul(splitPositions(group + Y, lastRow, rounder), v128.load(fixed, ROW_BYTES));
    const slice = i32x4.mul(
      splitPositions(group + Z, lastSlice, rounder),
      v128.load(fixed, SLICE_BYTES),
    );
    const offsets = i32x4.add(i32x4.add(column, row), slice);
    v128.store(group, i32x4.add(v128.load(fixed, ORIGIN), offsets), CELLS);
  }
}

/** Interpolates along x in the rows that are `offset` bytes from a group's cells. */
// @inline
function sampleRows(group: usize, offset: usize, isSigned: bool): v128 {
  const pairs = gatherAt(
    load<usize>(group, CELLS) + offset,
    load<usize>(group, CELLS + 4) + offset,
    load<usize>(group, CELLS + 8) + offset,
    load<usize>(group, CELLS + 12) + offset,
  );
  const shifted = i32x4.shl(pairs, 16);
  const left = isSigned ? i32x4.shr_s(shifted, 16) : i32x4.shr_u(shifted, 16);
  const right = isSigned ? i32x4.shr_s(pairs, 16) : i32x4.shr_u(pairs, 16);
  return lerp(f32x4.convert_i32x4_s(left), f32x4.convert_i32x4_s(right), v128.load(group, X));
}

// @inline
function addShortSamples(first: usize, end: usize, isSigned: bool, fixed: usize): void {
  const row = load<usize>(fixed, ROW_BYTES);
  const slice = load<usize>(fixed, SLICE_BYTES);
  for (let group = first; group < end; group += GROUP_BYTES) {
    const y = v128.load(group, Y);
    const near = lerp(sampleRows(group, 0, isSigned), sampleRows(group, row, isSigned), y);
    const far = lerp(
      sampleRows(group, slice, isSigned),
      sampleRows(group, slice + row, isSigned),
      y,
    );
    const values = lerp(near, far, v128.load(group, Z));
    addSamples(group, values, fixed);
  }
}

/**
 * Adds one sample to the sums of each located group. The voxels are followed by a slice and a row of
 * readable memory, which get a weight of 0.
 */
export function sampleShortGroups(first: usize, end: usize, isSigned: bool, fixed: usize): void {
  computeShortCells(first, end, fixed);
  warmCache(first, end, load<usize>(fixed, ROW_BYTES), load<usize>(fixed, SLICE_BYTES));
  if (isSigned) addShortSamples(first, end, true, fixed);
  else addShortSamples(first, end, false, fixed);
}
