// Line integrals for one view. `rays` is 12 doubles: the source, then the ray to pixel (0, 0), and
// what a step of one column and of one row adds to it. An item is one row of the detector.

function getRayComponent(rays: usize, axis: i32, u: f64, v: f64): f64 {
  const entryAddress = rays + (axis << 3);
  return (
    load<f64>(entryAddress, 24) + u * load<f64>(entryAddress, 48) + v * load<f64>(entryAddress, 72)
  );
}

/** The length of a ray inside a ball that may be cut through its centre, times its attenuation. */
function integrateBall(ball: usize, rays: usize, dx: f64, dy: f64, dz: f64): f64 {
  const x = load<f64>(rays) - load<f64>(ball);
  const y = load<f64>(rays, 8) - load<f64>(ball, 8);
  const z = load<f64>(rays, 16) - load<f64>(ball, 16);
  const radius = load<f64>(ball, 24);
  const middle = -(x * dx + y * dy + z * dz);
  const squared = middle * middle - (x * x + y * y + z * z) + radius * radius;
  if (squared <= 0) return 0;
  let near = middle - sqrt(squared);
  let far = middle + sqrt(squared);
  const height = x * load<f64>(ball, 40) + y * load<f64>(ball, 48) + z * load<f64>(ball, 56);
  const axialStep = dx * load<f64>(ball, 40) + dy * load<f64>(ball, 48) + dz * load<f64>(ball, 56);
  if (axialStep > 0) near = max(near, -height / axialStep);
  else if (axialStep < 0) far = min(far, -height / axialStep);
  else if (height < 0) return 0;
  return max(0, far - near) * load<f64>(ball, 32);
}

/** A ball is 8 doubles: centre, radius, attenuation, and the side kept (zero keeps it whole). */
export function projectBalls(
  from: i32,
  to: i32,
  image: usize,
  width: i32,
  rays: usize,
  balls: usize,
  count: i32,
): void {
  for (let row = from; row < to; row++) {
    for (let column = 0; column < width; column++) {
      let sum: f64 = 0;
      // Two rays on the pixel's diagonal soften the balls' outlines, as a pixel's area does.
      for (let within = -0.25; within < 0.5; within += 0.5) {
        const x = getRayComponent(rays, 0, column + within, row + within);
        const y = getRayComponent(rays, 1, column + within, row + within);
        const z = getRayComponent(rays, 2, column + within, row + within);
        const unit = 1 / sqrt(x * x + y * y + z * z);
        for (let ball = 0; ball < count; ball++) {
          sum += integrateBall(balls + (ball << 6), rays, x * unit, y * unit, z * unit);
        }
      }
      store<f32>(image + ((row * width + column) << 2), <f32>(sum / 2));
    }
  }
}

/** Joseph's method: one bilinear sample in each slice across the ray's main axis. */
function integrateVoxels(volume: usize, layout: usize, rays: usize, u: f64, v: f64): f64 {
  let main = abs(getRayComponent(rays, 1, u, v)) > abs(getRayComponent(rays, 0, u, v)) ? 1 : 0;
  if (abs(getRayComponent(rays, 2, u, v)) > abs(getRayComponent(rays, main, u, v))) main = 2;
  const a = main == 0 ? 1 : 0;
  const b = main == 2 ? 1 : 2;
  const advance = getRayComponent(rays, main, u, v);
  const slopeA = getRayComponent(rays, a, u, v) / advance + 1e-12;
  const slopeB = getRayComponent(rays, b, u, v) / advance + 1e-12;
  const startA = load<f64>(rays + (a << 3)) - slopeA * load<f64>(rays + (main << 3));
  const startB = load<f64>(rays + (b << 3)) - slopeB * load<f64>(rays + (main << 3));
  const lowA = (1e-6 - startA) / slopeA;
  const highA = (load<i32>(layout + (a << 2)) - 1.000001 - startA) / slopeA;
  const lowB = (1e-6 - startB) / slopeB;
  const highB = (load<i32>(layout + (b << 2)) - 1.000001 - startB) / slopeB;
  const first = ceil(max(0, max(min(lowA, highA), min(lowB, highB))));
  const end = <f64>(load<i32>(layout + (main << 2)) - 1);
  const last = min(end, min(max(lowA, highA), max(lowB, highB)));
  if (!(first <= last)) return 0;
  const stride = load<i32>(layout + (main << 2), 12);
  const strideA = load<i32>(layout + (a << 2), 12);
  const strideB = load<i32>(layout + (b << 2), 12);
  // Positions in 32.32 fixed point avoid two conversions in the loop.
  const unit: f64 = 4294967296;
  let positionA = <i64>((startA + slopeA * first) * unit);
  let positionB = <i64>((startB + slopeB * first) * unit);
  const stepA = <i64>(slopeA * unit);
  const stepB = <i64>(slopeB * unit);
  let sum: f32 = 0;
  for (let slice = <i32>first, stop = <i32>last; slice <= stop; slice++) {
    const entryAddress =
      volume + slice * stride + <i32>(positionA >> 32) * strideA + <i32>(positionB >> 32) * strideB;
    const fractionA = reinterpret<f32>(((<u32>positionA) >> 9) | 0x3f800000) - 1;
    const fractionB = reinterpret<f32>(((<u32>positionB) >> 9) | 0x3f800000) - 1;
    const low = load<f32>(entryAddress);
    const high = load<f32>(entryAddress + strideB);
    const near = low + (load<f32>(entryAddress + strideA) - low) * fractionA;
    const far = high + (load<f32>(entryAddress + strideB + strideA) - high) * fractionA;
    sum += near + (far - near) * fractionB;
    positionA += stepA;
    positionB += stepB;
  }
  return sum / abs(advance);
}

/**
 * `voxelRays` are the same rays in voxel indices. `layout` is the three sizes, then the three
 * strides in bytes. The volume needs a border of zeros.
 */
export function projectVoxels(
  from: i32,
  to: i32,
  image: usize,
  width: i32,
  rays: usize,
  voxelRays: usize,
  volume: usize,
  layout: usize,
): void {
  for (let row = from; row < to; row++) {
    for (let column = 0; column < width; column++) {
      const x = getRayComponent(rays, 0, column, row);
      const y = getRayComponent(rays, 1, column, row);
      const z = getRayComponent(rays, 2, column, row);
      const sum = integrateVoxels(volume, layout, voxelRays, column, row);
      store<f32>(image + ((row * width + column) << 2), <f32>(sum * sqrt(x * x + y * y + z * z)));
    }
  }
}
