import {
  CAMERA_BYTES,
  CONFIDENCE,
  LINE_A,
  LINE_B,
  LINE_C,
  LINE_TABLE,
  LOOKUP_BYTES,
  SOURCE_OFFSET,
  TABLE_OFFSET,
  VALUE,
  dot3,
  lookUpLines,
  sumLanes,
} from './cone-beam/radon-lookup';

/** Set in a camera when the next source along the trajectory is near enough to interpolate to. */
const CONNECTED_FLAG_OFFSET: usize = 52;

/** For one plane: the cameras on either side of up to two crossings, their weights, and the count. */
const CROSSINGS_BYTES: usize = 48;
const CROSSING_WEIGHTS: usize = 16;
const CROSSING_COUNT: usize = 32;

// @inline
function dot(ax: v128, ay: v128, az: v128, bx: v128, by: v128, bz: v128): v128 {
  return f32x4.add(f32x4.add(f32x4.mul(ax, bx), f32x4.mul(ay, by)), f32x4.mul(az, bz));
}

/** One field of a plane's four cameras. */
// @inline
function gather(plane: usize, field: usize): v128 {
  let lanes = v128.load32_zero(load<usize>(plane) + field);
  lanes = v128.load32_lane(load<usize>(plane, 4) + field, lanes, 1);
  lanes = v128.load32_lane(load<usize>(plane, 8) + field, lanes, 2);
  return v128.load32_lane(load<usize>(plane, 12) + field, lanes, 3);
}

/** Three consecutive floats of each of a plane's four cameras, multiplied by a vector for each. */
// @inline
function multiplyRow(plane: usize, row: usize, x: v128, y: v128, z: v128): v128 {
  const first = v128.load(load<usize>(plane) + row);
  const second = v128.load(load<usize>(plane, 4) + row);
  const third = v128.load(load<usize>(plane, 8) + row);
  const fourth = v128.load(load<usize>(plane, 12) + row);
  const lowOfFirst = f32x4.shuffle(first, second, 0, 4, 1, 5);
  const lowOfLast = f32x4.shuffle(third, fourth, 0, 4, 1, 5);
  const highOfFirst = f32x4.shuffle(first, second, 2, 6, 3, 7);
  const highOfLast = f32x4.shuffle(third, fourth, 2, 6, 3, 7);
  return dot(
    f32x4.shuffle(lowOfFirst, lowOfLast, 0, 1, 4, 5),
    f32x4.shuffle(lowOfFirst, lowOfLast, 2, 3, 6, 7),
    f32x4.shuffle(highOfFirst, highOfLast, 0, 1, 4, 5),
    x,
    y,
    z,
  );
}

/**
 * Records where the trajectory first crosses each plane. `heights` holds each source's position
 * along the normal, in units in which plane i lies at i.
 */
function findCrossings(
  planes: usize,
  planeCount: i32,
  heights: usize,
  cameras: usize,
  cameraCount: i32,
): void {
  for (
    let plane = planes;
    plane < planes + planeCount * CROSSINGS_BYTES;
    plane += CROSSINGS_BYTES
  ) {
    v128.store(plane, i32x4.splat(<i32>cameras));
    v128.store(plane, f32x4.splat(0), CROSSING_WEIGHTS);
    store<i32>(plane, 0, CROSSING_COUNT);
  }
  const below = f32x4.splat(-1);
  const top = f32x4.splat(<f32>(planeCount - 1));
  for (let group = 0; group < cameraCount - 1; group += 4) {
    const starts = f32x4.pmin(top, f32x4.pmax(below, v128.load(heights + (group << 2))));
    const ends = f32x4.pmin(top, f32x4.pmax(below, v128.load(heights + (group << 2), 4)));
    let lanes = i32x4.bitmask(f32x4.ne(f32x4.floor(starts), f32x4.floor(ends)));
    for (; lanes != 0; lanes &= lanes - 1) {
      const view = group + ctz(lanes);
      const camera = cameras + view * CAMERA_BYTES;
      if (view >= cameraCount - 1 || load<f32>(camera + CONNECTED_FLAG_OFFSET) == 0) continue;
      const start = load<f32>(heights + (view << 2));
      const end = load<f32>(heights + (view << 2), 4);
      const last = min(planeCount - 1, <i32>floor(start < end ? end : start));
      for (let index = max(-1, <i32>floor(start < end ? start : end)) + 1; index <= last; index++) {
        const plane = planes + index * CROSSINGS_BYTES;
        const count = load<i32>(plane, CROSSING_COUNT);
        if (count == 2) continue;
        const fraction = (<f32>index - start) / (end - start);
        store<usize>(plane + (count << 3), camera);
        store<usize>(plane + (count << 3), camera + CAMERA_BYTES, 4);
        store<f32>(plane + (count << 3), 1 - fraction, CROSSING_WEIGHTS);
        store<f32>(plane + (count << 3), fraction, CROSSING_WEIGHTS + 4);
        store<i32>(plane, count + 1, CROSSING_COUNT);
      }
    }
  }
}

/** Rotates each plane about its point until it contains each camera's source, and sets that line. */
function setTiltedLines(
  lookups: usize,
  planes: usize,
  planeCount: i32,
  stack: usize,
  spacingMm: f32,
): void {
  const nx = v128.load32_splat(stack);
  const ny = v128.load32_splat(stack, 4);
  const nz = v128.load32_splat(stack, 8);
  for (let index = 0; index < planeCount; index++) {
    const plane = planes + index * CROSSINGS_BYTES;
    const lookup = lookups + index * LOOKUP_BYTES;
    const distance = f32x4.splat(<f32>index * spacingMm);
    const px = f32x4.add(v128.load32_splat(stack, 12), f32x4.mul(distance, nx));
    const py = f32x4.add(v128.load32_splat(stack, 16), f32x4.mul(distance, ny));
    const pz = f32x4.add(v128.load32_splat(stack, 20), f32x4.mul(distance, nz));
    const ux = f32x4.sub(gather(plane, SOURCE_OFFSET), px);
    const uy = f32x4.sub(gather(plane, SOURCE_OFFSET + 4), py);
    const uz = f32x4.sub(gather(plane, SOURCE_OFFSET + 8), pz);
    const tilt = f32x4.div(dot(nx, ny, nz, ux, uy, uz), dot(ux, uy, uz, ux, uy, uz));
    const x = f32x4.sub(nx, f32x4.mul(tilt, ux));
    const y = f32x4.sub(ny, f32x4.mul(tilt, uy));
    const z = f32x4.sub(nz, f32x4.mul(tilt, uz));
    v128.store(lookup, gather(plane, TABLE_OFFSET), LINE_TABLE);
    v128.store(lookup, multiplyRow(plane, 0, x, y, z), LINE_A);
    v128.store(lookup, multiplyRow(plane, 12, x, y, z), LINE_B);
    v128.store(lookup, multiplyRow(plane, 24, x, y, z), LINE_C);
  }
}

/**
 * The derivative of the object's integral over any plane, from the views on either side of each
 * point where the plane meets the trajectory. An item is a stack of `planeCount` parallel planes: a
 * normal and the first plane's point, which the 3×4 `reflection` moves first. Each plane gives a
 * value and its confidence, which is 0 if it meets no source. `sources` holds every x, then y, then
 * z, `stride` floats each. `workspace` has 60 × `planeCount` + `stride` + 12 floats for each item.
 */
export function planeIntegrals(
  from: i32,
  to: i32,
  stacks: usize,
  planeCount: i32,
  spacingMm: f32,
  reflection: usize,
  cameras: usize,
  cameraCount: i32,
  sources: usize,
  stride: i32,
  slopes: i32,
  offsets: i32,
  workspace: usize,
  results: usize,
): void {
  const lookups = workspace + ((<usize>from * (60 * planeCount + stride + 12)) << 2);
  const planes = lookups + planeCount * LOOKUP_BYTES;
  const stack = planes + planeCount * CROSSINGS_BYTES;
  const heights = stack + 32;
  const axisBytes = (<usize>stride) << 2;
  for (let item = from; item < to; item++) {
    const normal = f32x4.replace_lane(v128.load(stacks + item * 24), 3, 0);
    const point = f32x4.replace_lane(v128.load(stacks + item * 24, 12), 3, 1);
    let firstHeight: f32 = 0;
    for (let axis: usize = 0; axis < 12; axis += 4) {
      const row = v128.load(reflection + (axis << 2));
      store<f32>(stack + axis, sumLanes(f32x4.mul(row, normal)));
      store<f32>(stack + axis, sumLanes(f32x4.mul(row, point)), 12);
      firstHeight += load<f32>(stack + axis) * load<f32>(stack + axis, 12);
    }
    const origin = f32x4.splat(firstHeight);
    const planesPerMm = f32x4.splat(1 / spacingMm);
    for (let offset: usize = 0; offset < axisBytes; offset += 16) {
      const x = sources + offset;
      const y = x + axisBytes;
      const height = dot3(stack, 4, v128.load(x), v128.load(y), v128.load(y + axisBytes));
      v128.store(heights + offset, f32x4.mul(f32x4.sub(height, origin), planesPerMm));
    }
    findCrossings(planes, planeCount, heights, cameras, cameraCount);
    setTiltedLines(lookups, planes, planeCount, stack, spacingMm);
    lookUpLines(lookups, planes, slopes, offsets, false);
    for (let index = 0; index < planeCount; index++) {
      const plane = planes + index * CROSSINGS_BYTES;
      const lookup = lookups + index * LOOKUP_BYTES;
      const weights = f32x4.mul(v128.load(plane, CROSSING_WEIGHTS), v128.load(lookup, CONFIDENCE));
      const total = sumLanes(weights);
      const result = results + ((item * planeCount + index) << 3);
      const sum = sumLanes(f32x4.mul(weights, v128.load(lookup, VALUE)));
      store<f32>(result, total > 0 ? sum / total : 0);
      store<f32>(result, load<i32>(plane, CROSSING_COUNT) == 2 ? total * 0.5 : total, 4);
    }
  }
}
