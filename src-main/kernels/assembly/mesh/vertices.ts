// A vertex is one vector: x, y, z and a fourth lane of 0.

// @inline
export function loadVertex(vertices: usize, vertex: u32): v128 {
  return v128.load(vertices + (vertex << 4));
}

/** The index in `triangles` of the next corner of the same triangle. */
// @inline
export function getNextCorner(corner: u32): u32 {
  return corner % 3 == 2 ? corner - 2 : corner + 1;
}

// @inline
export function loadCornerVertex(vertices: usize, triangles: usize, corner: u32): v128 {
  return loadVertex(vertices, load<u32>(triangles + (corner << 2)));
}

// @inline
export function dotVectors(a: v128, b: v128): f32 {
  const products = f32x4.mul(a, b);
  return (
    f32x4.extract_lane(products, 0) +
    f32x4.extract_lane(products, 1) +
    f32x4.extract_lane(products, 2)
  );
}

// @inline
export function crossVectors(a: v128, b: v128): v128 {
  const rotatedA = f32x4.shuffle(a, a, 1, 2, 0, 3);
  const rotatedB = f32x4.shuffle(b, b, 1, 2, 0, 3);
  const product = f32x4.sub(f32x4.mul(a, rotatedB), f32x4.mul(rotatedA, b));
  return f32x4.shuffle(product, product, 1, 2, 0, 3);
}

/** The point at `address`, which has three floats. */
// @inline
export function loadPoint(address: usize): v128 {
  return v128.load32_lane(address, v128.load64_zero(address), 2, 8);
}

// @inline
export function storePoint(address: usize, point: v128): void {
  v128.store64_lane(address, point, 0);
  v128.store32_lane(address, point, 2, 8);
}
