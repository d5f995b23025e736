import {
  transformPoint,
  composeAffines,
  invertAffine,
  createTranslation,
  type Point,
  type Space,
} from '@shared/geometry/affine';
import { getSpacingMm, countVoxels, type Grid } from '@shared/geometry/grid';
import { vec3, type Vec3 } from '@shared/geometry/vector';
import { runKernel } from '../../kernels/parallel';
import { withScratch } from '../../kernels/scratch';
import { resample } from '../resample/resample';
import {
  VOXEL_ARRAYS,
  thresholdImage,
  createVolume,
  getVoxelType,
  type Mask,
  type Volume,
  type VoxelArray,
} from './volume';

/** The first and last voxel along each axis of a grid. */
export interface VoxelBox {
  readonly first: Vec3;
  readonly last: Vec3;
}

export const getFullBox = ({ shape }: Grid<Space>): VoxelBox => ({
  first: [0, 0, 0],
  last: vec3((axis) => shape[axis] - 1),
});

export const isBoxEmpty = ({ first, last }: VoxelBox): boolean =>
  first.some((low, i) => low > last[i]);

export const uniteBoxes = (a: VoxelBox, b: VoxelBox): VoxelBox => ({
  first: vec3((i) => Math.min(a.first[i], b.first[i])),
  last: vec3((i) => Math.max(a.last[i], b.last[i])),
});

export const containsBox = (outer: VoxelBox, inner: VoxelBox): boolean =>
  outer.first.every((low, i) => low <= inner.first[i] && outer.last[i] >= inner.last[i]);

/** The box with a margin, clipped to the grid. */
export function expandBox(
  grid: Grid<Space>,
  { first, last }: VoxelBox,
  marginMm: number,
): VoxelBox {
  const margin = getSpacingMm(grid).map((spacing) => Math.ceil(marginMm / spacing));
  return {
    first: vec3((i) => Math.max(0, first[i] - margin[i])),
    last: vec3((i) => Math.min(grid.shape[i] - 1, last[i] + margin[i])),
  };
}

export function computePointsBox<In extends Space>(
  grid: Grid<In>,
  points: readonly Point<In>[],
): VoxelBox {
  const voxelFromWorld = invertAffine(grid.affine);
  const [first, last] = [Infinity, -Infinity].map((initial): [number, number, number] => [
    initial,
    initial,
    initial,
  ]);
  for (const point of points) {
    const voxel = transformPoint(voxelFromWorld, point);
    for (let axis = 0; axis < 3; axis++) {
      first[axis] = Math.min(first[axis], Math.round(voxel[axis]));
      last[axis] = Math.max(last[axis], Math.round(voxel[axis]));
    }
  }
  return { first, last };
}

export const computeMaskBox = ({ shape: [nx, ny, nz], data }: Mask<Space>): VoxelBox =>
  withScratch((scratch) => {
    const extents = scratch.allocate(Int32Array, 2 * ny * nz);
    const mask = scratch.getReadableAddress(data);
    runKernel('findRowExtents', ny * nz, mask, nx, extents.byteOffset);
    const first: [number, number, number] = [nx, ny, nz];
    const last: [number, number, number] = [-1, -1, -1];
    for (let row = 0; row < ny * nz; row++) {
      if (extents[2 * row + 1] < 0) continue;
      first[0] = Math.min(first[0], extents[2 * row]);
      last[0] = Math.max(last[0], extents[2 * row + 1]);
      first[1] = Math.min(first[1], row % ny);
      last[1] = Math.max(last[1], row % ny);
      last[2] = Math.floor(row / ny);
      first[2] = Math.min(first[2], last[2]);
    }
    return { first, last };
  });

export const createBoxGrid = <In extends Space>(
  grid: Grid<In>,
  { first, last }: VoxelBox,
): Grid<In> => ({
  shape: vec3((i) => last[i] - first[i] + 1),
  affine: composeAffines(grid.affine, createTranslation<'voxel'>(first)),
});

/** The indices in `grid` of the voxels that have `indices` in a box within it. */
export function convertBoxIndices(
  grid: Grid<Space>,
  box: VoxelBox,
  indices: Int32Array,
): Int32Array {
  const [width, height] = createBoxGrid(grid, box).shape;
  const [x0, y0, z0] = box.first;
  const [nx, ny] = grid.shape;
  const converted = new Int32Array(indices.length);
  for (let position = 0; position < indices.length; position++) {
    const row = Math.floor(indices[position] / width);
    const z = Math.floor(row / height);
    converted[position] =
      x0 + indices[position] - row * width + nx * (y0 + row - z * height + ny * (z0 + z));
  }
  return converted;
}

/**
 * Copies the first frame's voxels in `box`, at the same world positions. Voxels beyond the volume
 * get `outside`.
 */
export function cropVolume<In extends Space, Data extends VoxelArray>(
  volume: Volume<In, Data>,
  box: VoxelBox,
  outside = 0,
): Volume<In, Data> {
  const data = new VOXEL_ARRAYS[getVoxelType(volume.data)](countVoxels(createBoxGrid(volume, box)));
  if (outside !== 0) data.fill(outside);
  return cropVolumeInto(volume, box, data as Data);
}

/** As `cropVolume`, into `data`. Entries beyond the volume are left unchanged. */
export function cropVolumeInto<In extends Space, Data extends VoxelArray>(
  volume: Volume<In, Data>,
  box: VoxelBox,
  data: Data,
): Volume<In, Data> {
  const grid = createBoxGrid(volume, box);
  const [width, height] = grid.shape;
  const [nx, ny] = volume.shape;
  const [x0, y0, z0] = box.first;
  const { first, last } = expandBox(volume, box, 0);
  for (let z = first[2]; z <= last[2]; z++) {
    for (let y = first[1]; y <= last[1]; y++) {
      const row = (z * ny + y) * nx;
      const target = ((z - z0) * height + y - y0) * width + first[0] - x0;
      data.set(volume.data.subarray(row + first[0], row + last[0] + 1), target);
    }
  }
  return { ...volume, ...grid, data };
}

/** The mask on another grid, with its outline interpolated. */
export function resampleMask(grid: Grid, mask: Mask): Mask {
  const fractions = createVolume(mask, new Float32Array(mask.data));
  return thresholdImage(resample(fractions, grid, { interpolation: 'linear', outside: 0 }), 0.5);
}
