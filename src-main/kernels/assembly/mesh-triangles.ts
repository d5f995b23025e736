// Passes over a mesh's own arrays: three floats for each position, three indices for each triangle.
import { crossVectors, dotVectors, loadPoint, storePoint } from './mesh/vertices';

const STL_TRIANGLE_BYTES = 50;

// @inline
function loadCorner(positions: usize, triangles: usize, corner: i32): v128 {
  return loadPoint(positions + load<u32>(triangles + (corner << 2)) * 12);
}

/** The outward normal, with a length of twice the triangle's area. */
// @inline
function computeAreaVector(positions: usize, triangles: usize, triangle: i32): v128 {
  const origin = loadCorner(positions, triangles, 3 * triangle);
  return crossVectors(
    f32x4.sub(loadCorner(positions, triangles, 3 * triangle + 1), origin),
    f32x4.sub(loadCorner(positions, triangles, 3 * triangle + 2), origin),
  );
}

/** Each triangle's area, projected along the normal that it has with `guidePositions`. */
export function computeProjectedAreas(
  from: i32,
  to: i32,
  positions: usize,
  guidePositions: usize,
  triangles: usize,
  areas: usize,
): void {
  for (let triangle = from; triangle < to; triangle++) {
    const normal = computeAreaVector(guidePositions, triangles, triangle);
    const length = sqrt(dotVectors(normal, normal));
    const product = abs(dotVectors(computeAreaVector(positions, triangles, triangle), normal));
    store<f32>(areas + (triangle << 2), length > 0 ? product / (length + length) : 0);
  }
}

/** Writes each triangle's record of a binary STL file: unit normal, corners and two bytes of 0. */
export function encodeStlTriangles(
  from: i32,
  to: i32,
  positions: usize,
  triangles: usize,
  records: usize,
): void {
  for (let triangle = from; triangle < to; triangle++) {
    const record = records + triangle * STL_TRIANGLE_BYTES;
    const normal = computeAreaVector(positions, triangles, triangle);
    const length = sqrt(dotVectors(normal, normal));
    storePoint(record, f32x4.div(normal, f32x4.splat(length > 0 ? length : 1)));
    for (let corner = 0; corner < 3; corner++)
      storePoint(
        record + 12 * (corner + 1),
        loadCorner(positions, triangles, 3 * triangle + corner),
      );
    store<u16>(record, 0, 48);
  }
}
