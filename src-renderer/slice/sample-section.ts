import {
  transformPoint,
  transformVector,
  composeAffines,
  invertAffine,
  type Affine,
} from '@shared/geometry/affine';
import { getSpacingMm } from '@shared/geometry/grid';
import { addScaled, clamp, scale, type Vec3 } from '@shared/geometry/vector';
import type { Voxels } from './voxels';
import type { SliceGeometry } from './slice-geometry';

/** A volume, and where it lies in the view's world if not where its own affine says. */
export interface PlacedVolume {
  readonly volume: Voxels;
  readonly transform?: Affine;
}

export interface Slab {
  readonly thicknessMm: number;
  readonly mode: 'mean' | 'max' | 'min';
  readonly maxSections: number;
}

/** A grid of samples over a view. Each stands for a square of `stepPx` CSS pixels. */
export interface Raster {
  readonly columns: number;
  readonly rows: number;
  readonly stepPx: number;
}

export const createRaster = ({ width, height }: SliceGeometry, stepPx: number): Raster => ({
  columns: Math.max(1, Math.ceil(width / stepPx)),
  rows: Math.max(1, Math.ceil(height / stepPx)),
  stepPx,
});

export const getWorldFromVoxel = ({ volume, transform }: PlacedVolume): Affine =>
  transform ? composeAffines(transform, volume.affine) : volume.affine;

function sampleNearest({ data, shape, slope = 1, intercept = 0 }: Voxels, position: Vec3): number {
  const index = (axis: number): number => clamp(Math.round(position[axis]), 0, shape[axis] - 1);
  return data[index(0) + shape[0] * (index(1) + shape[1] * index(2))] * slope + intercept;
}

/** Trilinear samples along a line of voxel positions. Those outside the volume are left alone. */
function sampleLine(volume: Voxels, start: Vec3, step: Vec3, into: Float32Array): void {
  let first = 0;
  let last = into.length - 1;
  for (let axis = 0; axis < 3; axis++) {
    const increment = step[axis] || Number.MIN_VALUE;
    const entryIndex = (-0.5 - start[axis]) / increment;
    const exitIndex = (volume.shape[axis] - 0.5 - start[axis]) / increment;
    first = Math.max(first, Math.ceil(Math.min(entryIndex, exitIndex)));
    last = Math.min(last, Math.floor(Math.max(entryIndex, exitIndex)));
  }
  if (first > last) return;
  if (volume.labels) {
    for (let n = first; n <= last; n++) into[n] = sampleNearest(volume, addScaled(start, step, n));
    return;
  }
  const { data, slope = 1, intercept = 0 } = volume;
  const [nx, ny, nz] = volume.shape;
  const [x0, y0, z0] = start;
  const [dx, dy, dz] = step;
  for (let n = first | 0; n <= last; n++) {
    const x = x0 + n * dx;
    const y = y0 + n * dy;
    const z = z0 + n * dz;
    const i = x | 0;
    const j = y | 0;
    const k = z | 0;
    // In the half voxel at each face, the neighbour is the voxel itself.
    const di = x > 0 && i < nx - 1 ? 1 : 0;
    const dj = y > 0 && j < ny - 1 ? nx : 0;
    const dk = z > 0 && k < nz - 1 ? nx * ny : 0;
    const near = i + nx * (j + ny * k);
    const far = near + dk;
    const u = x - i;
    const a = data[near] + (data[near + di] - data[near]) * u;
    const b = data[near + dj] + (data[near + dj + di] - data[near + dj]) * u;
    const c = data[far] + (data[far + di] - data[far]) * u;
    const d = data[far + dj] + (data[far + dj + di] - data[far + dj]) * u;
    const front = a + (b - a) * (y - j);
    into[n] = (front + (c + (d - c) * (y - j) - front) * (z - k)) * slope + intercept;
  }
}

/** The value at a world point; NaN outside the volume. */
export function sampleValue(placed: PlacedVolume, point: Vec3): number {
  const value = Float32Array.of(NaN);
  sampleLine(
    placed.volume,
    transformPoint(invertAffine(getWorldFromVoxel(placed)), point),
    [0, 0, 0],
    value,
  );
  return value[0];
}

/** A section's values, row by row; NaN outside the volume. */
export function sampleSection(
  placed: PlacedVolume,
  view: SliceGeometry,
  { columns, rows, stepPx }: Raster,
  depthMm = 0,
): Float32Array {
  const voxelFromWorld = invertAffine(getWorldFromVoxel(placed));
  const corner = addScaled(view.toWorld([stepPx / 2, stepPx / 2]), view.normal, depthMm);
  const start = transformPoint(voxelFromWorld, corner);
  const [across, down] = [view.right, view.down].map((axis) =>
    transformVector(voxelFromWorld, scale(axis, stepPx * view.mmPerPx)),
  );
  const values = new Float32Array(columns * rows).fill(NaN);
  for (let row = 0; row < rows; row++) {
    const line = values.subarray(row * columns, (row + 1) * columns);
    sampleLine(placed.volume, addScaled(start, down, row), across, line);
  }
  return values;
}

export const countSlabSections = ({ thicknessMm, maxSections }: Slab, volume: Voxels): number =>
  clamp(Math.ceil(thicknessMm / Math.min(...getSpacingMm(volume))), 1, maxSections);

/** The mean, maximum or minimum through a slab centred on the section. */
export function sampleSlab(
  placed: PlacedVolume,
  view: SliceGeometry,
  raster: Raster,
  slab: Slab,
): Float32Array {
  const sections = countSlabSections(slab, placed.volume);
  if (sections === 1) return sampleSection(placed, view, raster);
  const result = new Float32Array(raster.columns * raster.rows).fill(NaN);
  const counts = new Uint8Array(result.length);
  const mean = slab.mode === 'mean';
  const sign = slab.mode === 'min' ? -1 : 1;
  for (let section = 0; section < sections; section++) {
    const depthMm = ((section + 0.5) / sections - 0.5) * slab.thicknessMm;
    const values = sampleSection(placed, view, raster, depthMm);
    for (let i = 0; i < values.length; i++) {
      if (Number.isNaN(values[i])) continue;
      if (++counts[i] === 1) result[i] = values[i];
      else if (mean) result[i] += (values[i] - result[i]) / counts[i];
      else if (sign * (values[i] - result[i]) > 0) result[i] = values[i];
    }
  }
  return result;
}
