// The passes over whole images that compare a head with its mirror image.
import { clampLanes } from './common/lanes';

/** Replaces each value with (value − zero) / unit, from 0 to `maxValue`. An item is four values. */
export function rescaleValues(
  from: i32,
  to: i32,
  values: usize,
  zero: f32,
  unit: f32,
  maxValue: f32,
): void {
  for (let offset = (<usize>from) << 4; offset < (<usize>to) << 4; offset += 16) {
    const scaled = f32x4.div(
      f32x4.sub(v128.load(values + offset), f32x4.splat(zero)),
      f32x4.splat(unit),
    );
    v128.store(values + offset, clampLanes(scaled, f32x4.splat(0), f32x4.splat(maxValue)));
  }
}

// @inline
function getExcess(values: usize, lowest: usize, highest: usize, own: usize, partner: usize): f32 {
  const value = load<f32>(values + own);
  const low = load<f32>(lowest + partner);
  const high = load<f32>(highest + partner);
  return value - select<f32>(low, select<f32>(high, value, value > high), value < low);
}

/**
 * Replaces each value by how far it lies outside the range at its mirror voxel, or by the reverse if that
 * is more, times `gain`. `nx` is even. An item is one row.
 */
export function replaceByMirrorExcess(
  from: i32,
  to: i32,
  values: usize,
  lowest: usize,
  highest: usize,
  nx: i32,
  gain: f32,
): void {
  const rowBytes = (<usize>nx) << 2;
  for (let row = rowBytes * from; row < rowBytes * to; row += rowBytes) {
    for (let own = row, partner = row + rowBytes - 4; own < partner; own += 4, partner -= 4) {
      const ownExcess = getExcess(values, lowest, highest, own, partner);
      const partnerExcess = getExcess(values, lowest, highest, partner, own);
      const excess =
        gain * select<f32>(ownExcess, -partnerExcess, abs(ownExcess) > abs(partnerExcess));
      store<f32>(values + own, excess);
      store<f32>(values + partner, -excess);
    }
  }
}

/** Clears each voxel of a mask whose mirror voxel is clear. An item is one row. */
export function intersectMirroredRows(from: i32, to: i32, mask: usize, nx: i32): void {
  for (let row = mask + <usize>nx * from; row < mask + <usize>nx * to; row += nx) {
    for (let own = row, partner = row + nx - 1; own < partner; own++, partner--) {
      const both = load<u8>(own) & load<u8>(partner);
      store<u8>(own, both);
      store<u8>(partner, both);
    }
  }
}

/** One coordinate of an affine transform, whose row is four floats. */
// @inline
function applyMatrixRow(row: usize, x: f32, y: f32, z: f32): f32 {
  return load<f32>(row) * x + load<f32>(row, 4) * y + load<f32>(row, 8) * z + load<f32>(row, 12);
}

/**
 * Replaces each voxel index by its cell in two grids of layers under the skull, the left one first, or by
 * −1. A grid is an azimuthal projection about a side's lateral pole. `matrix` gives a voxel's position
 * from the brain's centre, with x across the plane. An item is one index.
 */
export function replaceByLayerCells(
  from: i32,
  to: i32,
  indices: usize,
  depthsMm: usize,
  nx: i32,
  ny: i32,
  matrix: usize,
  minElevationSine: f32,
  cellsPerRadian: f32,
  cellsAcross: i32,
  layerMm: f32,
  layerCount: i32,
): void {
  const centre = <f32>cellsAcross / 2;
  for (let item = <usize>from; item < <usize>to; item++) {
    const address = indices + (item << 2);
    const index = load<u32>(address);
    store<i32>(address, -1);
    const layer = <i32>(load<f32>(depthsMm + (index << 2)) / layerMm);
    if (layer >= layerCount) continue;
    const row = index / nx;
    const slice = row / ny;
    const i = <f32>(index - row * nx);
    const j = <f32>(row - slice * ny);
    const x = applyMatrixRow(matrix, i, j, <f32>slice);
    const y = applyMatrixRow(matrix + 16, i, j, <f32>slice);
    const z = applyMatrixRow(matrix + 32, i, j, <f32>slice);
    if (z < minElevationSine * sqrt(x * x + y * y + z * z)) continue;
    const sagittalRadius = sqrt(y * y + z * z) + <f32>1e-6;
    const cellsPerUnit = (Mathf.atan2(sagittalRadius, abs(x)) * cellsPerRadian) / sagittalRadius;
    const column =
      <i32>(centre + y * cellsPerUnit) + cellsAcross * <i32>(centre + z * cellsPerUnit);
    store<i32>(address, column + cellsAcross * cellsAcross * (layer + (x > 0 ? layerCount : 0)));
  }
}
