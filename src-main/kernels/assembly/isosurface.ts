// Marching cubes between two slices. A layer is a slice with a border of outside voxels, `nx` + 2
// wide. It has a byte for each voxel that is 255 inside the surface, and three integers: the
// vertices on the edges along x, y and z that end in the voxel.
import { storeBytes } from './common/mask-bits';
import { loadVoxels } from './common/voxel-type';

/** Vertices stay this fraction of an edge from its ends, so that no two coincide in an STL file. */
const MIN_EDGE_FRACTION: f32 = 0.005;

// @inline
function compareEight(slice: usize, voxel: i32, type: i32, level: v128): v128 {
  const low = f32x4.gt(loadVoxels(slice, voxel, type), level);
  return i16x8.narrow_i32x4_s(low, f32x4.gt(loadVoxels(slice, voxel + 4, type), level));
}

/** Marks the voxels above `level` in a layer. Its border is not written. */
export function classifySlice(
  slice: usize,
  type: i32,
  nx: i32,
  ny: i32,
  level: f32,
  inside: usize,
): void {
  const levels = f32x4.splat(level);
  for (let y = 0; y < ny; y++) {
    for (let x = 0; x < nx; x += 16) {
      const low = compareEight(slice, y * nx + x, type, levels);
      const flags = i8x16.narrow_i16x8_s(low, compareEight(slice, y * nx + x + 8, type, levels));
      storeBytes(inside + (y + 1) * (nx + 2) + x + 1, flags, nx - x);
    }
  }
}

/** A bit for each of 16 voxels that differs between two addresses. */
// @inline
function findChanges(first: usize, second: usize): i32 {
  return i8x16.bitmask(v128.xor(v128.load(first), v128.load(second)));
}

/** The bits of the 16 positions from `x` that are at most `nx`. */
// @inline
function getValidBits(x: i32, nx: i32): i32 {
  return 0xffff >> max(0, x + 15 - nx);
}

/**
 * Adds a vertex wherever the surface passes between a voxel of slice `z` and one before it, and
 * returns their count. They are numbered from `firstVertex`.
 */
export function addSliceVertices(
  slice: usize,
  sliceBelow: usize,
  type: i32,
  nx: i32,
  ny: i32,
  nz: i32,
  z: i32,
  level: f32,
  inside: usize,
  insideBelow: usize,
  edgeVertices: usize,
  firstVertex: i32,
  positions: usize,
): i32 {
  let count = 0;
  for (let y = 0; y <= ny; y++) {
    for (let start = 0; start <= nx; start += 16) {
      const index = (y + 1) * (nx + 2) + start + 1;
      const alongX = findChanges(inside + index, inside + index - 1);
      const alongY = findChanges(inside + index, inside + index - nx - 2);
      const alongZ = findChanges(inside + index, insideBelow + index);
      for (
        let bits = (alongX | alongY | alongZ) & getValidBits(start, nx);
        bits;
        bits &= bits - 1
      ) {
        const lane = ctz(bits);
        const x = start + lane;
        const voxel = y * nx + x;
        let axes =
          ((alongX >> lane) & 1) | (((alongY >> lane) & 1) << 1) | (((alongZ >> lane) & 1) << 2);
        for (; axes; axes &= axes - 1) {
          const axis = ctz(axes);
          const coordinate = axis == 0 ? x : axis == 1 ? y : z;
          let fraction: f32 = 0.5;
          if (coordinate > 0 && coordinate < (axis == 0 ? nx : axis == 1 ? ny : nz)) {
            const before = axis == 0 ? voxel - 1 : axis == 1 ? voxel - nx : voxel;
            const value = f32x4.extract_lane(loadVoxels(slice, voxel, type), 0);
            const other = f32x4.extract_lane(
              loadVoxels(axis == 2 ? sliceBelow : slice, before, type),
              0,
            );
            fraction = (value - level) / (value - other);
          }
          const backOffset =
            fraction > MIN_EDGE_FRACTION ? min(fraction, 1 - MIN_EDGE_FRACTION) : MIN_EDGE_FRACTION;
          const position = positions + count * 12;
          store<f32>(position, <f32>x);
          store<f32>(position, <f32>y, 4);
          store<f32>(position, <f32>z, 8);
          store<f32>(position + (axis << 2), <f32>coordinate - backOffset);
          store<i32>(edgeVertices + (index + lane) * 12 + (axis << 2), firstVertex + count++);
        }
      }
    }
  }
  return count;
}

/** The bits of a cube's four corners in one layer. */
// @inline
function loadCorners(voxel: usize, width: i32): i32 {
  const near = (<i32>load<u16>(voxel)) & 0x0201;
  const far = (<i32>load<u16>(voxel + width)) & 0x0804;
  return (near | far | ((near | far) >> 8)) & 15;
}

/**
 * Writes the vertex indices of the triangles between two layers, and returns how many it wrote.
 * `cases` has 16 bytes for each set of inside corners: a count, and that many edges. `edges` has the
 * address of each edge's vertex for the first cube.
 */
export function addSliceTriangles(
  insideBelow: usize,
  inside: usize,
  nx: i32,
  ny: i32,
  cases: usize,
  edges: usize,
  triangles: usize,
): i32 {
  const width = nx + 2;
  let count = 0;
  for (let y = 0; y <= ny; y++) {
    for (let start = 0; start <= nx; start += 16) {
      const low = insideBelow + y * width + start;
      const high = inside + y * width + start;
      const inLow =
        findChanges(low, low + 1) |
        findChanges(low, low + width) |
        findChanges(low, low + width + 1);
      const inHigh =
        findChanges(high, high + 1) |
        findChanges(high, high + width) |
        findChanges(high, high + width + 1);
      let bits = (inLow | inHigh | findChanges(low, high)) & getValidBits(start, nx);
      for (; bits; bits &= bits - 1) {
        const lane = ctz(bits);
        const corners = loadCorners(low + lane, width) | (loadCorners(high + lane, width) << 4);
        const crossedEdges = cases + (corners << 4);
        const cubeOffset = (y * width + start + lane) * 12;
        for (let i = 1; i <= <i32>load<u8>(crossedEdges); i++) {
          const edge = load<usize>(edges + ((<i32>load<u8>(crossedEdges + i)) << 2));
          store<i32>(triangles + (count++ << 2), load<i32>(edge + cubeOffset));
        }
      }
    }
  }
  return count;
}
