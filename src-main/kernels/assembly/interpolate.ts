// Samples the source at each output voxel, by linear, cubic or guided interpolation.
import { sampleGuidedGroups } from './common/guided';
import { sampleShortGroups } from './common/linear-short';
import { PAD } from './common/padded';
import {
  FIRST_EDGE,
  FIXED_BYTES,
  GROUP_BYTES,
  HIGH,
  LAST_EDGES,
  LOW,
  ONE,
  ORIGIN,
  OUTSIDE,
  OUTSIDE_VOXELS,
  ROUNDER,
  ROUNDING_FLOAT,
  ROW_BYTES,
  RUN_GROUPS,
  SIXTH,
  SLICE_BYTES,
  STEPS,
  SUM,
  computeCells,
  finishGroups,
  gatherCubic,
  gatherLinear,
  locateVoxels,
  warmCache,
} from './common/run';
import { REACH, getRowStart } from './common/source-map';
import { getVoxelBytes, storeVoxel } from './common/voxel-type';

const INT16 = 3;
const FLOAT32 = 6;
const RUN = 4 * RUN_GROUPS;
const WORK_BUFFER_BYTES: usize = FIXED_BYTES + GROUP_BYTES * RUN_GROUPS;
/** Positions are computed in single precision, so a row is clipped with this margin, in voxels. */
const CLIP_MARGIN: f64 = 0.01;
/** A bound is five doubles: a normal, and the lowest and highest source position along it. */
const BOUND_BYTES: usize = 40;

/** Adds one sample of each voxel to the sums of a run, whose first voxel lies at `start`. */
function sampleRun(
  workBuffer: usize,
  groups: i32,
  start: v128,
  sliceTable: usize,
  sourceType: i32,
  isCubic: bool,
  guidance: usize,
): void {
  const first = workBuffer + FIXED_BYTES;
  const end = first + GROUP_BYTES * groups;
  const row = load<usize>(workBuffer, ROW_BYTES);
  const slice = load<usize>(workBuffer, SLICE_BYTES);
  locateVoxels(first, end, start, sliceTable, workBuffer);
  if (sourceType != FLOAT32) {
    sampleShortGroups(first, end, sourceType == INT16, workBuffer);
  } else if (guidance) {
    sampleGuidedGroups(first, end, guidance, workBuffer);
  } else if (isCubic) {
    computeCells(first, end, true, workBuffer);
    warmCache(first, end, 3 * row, 3 * slice);
    gatherCubic(first, end, row, slice);
    finishGroups(first, end, true, workBuffer);
  } else {
    computeCells(first, end, false, workBuffer);
    warmCache(first, end, row, slice);
    gatherLinear(first, end, row, slice);
    finishGroups(first, end, false, workBuffer);
  }
}

/** Scales and stores the first `count` sums of a run, and clears them. */
function storeRun(
  workBuffer: usize,
  count: i32,
  array: usize,
  index: usize,
  type: i32,
  fraction: v128,
  intercept: v128,
): void {
  const rounder = v128.load(workBuffer, ROUNDER);
  let group = workBuffer + FIXED_BYTES;
  for (; count > 0; count -= 4, index += 4, group += GROUP_BYTES) {
    const values = f32x4.add(f32x4.mul(v128.load(group, SUM), fraction), intercept);
    if (count >= 4 && type == FLOAT32) {
      v128.store(array + (index << 2), values);
    } else if (count >= 4 && type < 4) {
      const whole = i32x4.sub(f32x4.add(values, rounder), rounder);
      const words =
        type == 2 ? i16x8.narrow_i32x4_u(whole, whole) : i16x8.narrow_i32x4_s(whole, whole);
      if (type >= 2) v128.store64_lane(array + (index << 1), words, 0);
      else if (type == 1) v128.store32_lane(array + index, i8x16.narrow_i16x8_s(words, words), 0);
      else v128.store32_lane(array + index, i8x16.narrow_i16x8_u(words, words), 0);
    } else {
      v128.store(group, values, SUM);
      for (let lane = 0; lane < min(count, 4); lane++) {
        storeVoxel(array, index + lane, type, load<f32>(group + (lane << 2), SUM));
      }
    }
    v128.store(group, f32x4.splat(0), SUM);
  }
}

/** Stores the outside value in the voxels from `index` to `end`. */
function fillOutside(
  workBuffer: usize,
  array: usize,
  index: usize,
  end: usize,
  voxelBytes: usize,
): void {
  const voxels = v128.load(workBuffer, OUTSIDE_VOXELS);
  const endAddress = array + end * voxelBytes;
  let address = array + index * voxelBytes;
  for (; address + 16 <= endAddress; address += 16) v128.store(address, voxels);
  for (let byte = workBuffer; address < endAddress; address++, byte++) {
    store<u8>(address, load<u8>(byte, OUTSIDE_VOXELS));
  }
}

// @inline
function projectOnNormal(bound: usize, i: f64, j: f64, k: f64): f64 {
  return load<f64>(bound) * i + load<f64>(bound, 8) * j + load<f64>(bound, 16) * k;
}

/**
 * The first column of an output row that can have a sample within `bounds`, and the column after
 * the last, in lanes 0 and 1. `halfThickness` is how far samples lie from the slice's centre.
 */
function clipRow(
  map: usize,
  bounds: usize,
  boundCount: i32,
  y: f64,
  z: f64,
  halfThickness: f64,
  width: i32,
): v128 {
  const startI = getRowStart(map, 0, y, z);
  const startJ = getRowStart(map, 1, y, z);
  const startK = getRowStart(map, 2, y, z);
  let from: f64 = 0;
  let to: f64 = width - 1;
  for (; boundCount > 0 && from <= to; boundCount--, bounds += BOUND_BYTES) {
    const start = projectOnNormal(bounds, startI, startJ, startK);
    const step = projectOnNormal(
      bounds,
      load<f64>(map, 24),
      load<f64>(map, 32),
      load<f64>(map, 40),
    );
    const sliceStep = projectOnNormal(
      bounds,
      load<f64>(map, 72),
      load<f64>(map, 80),
      load<f64>(map, 88),
    );
    const margin = CLIP_MARGIN + halfThickness * abs(sliceStep);
    const low = load<f64>(bounds, 24) - margin - start;
    const high = load<f64>(bounds, 32) + margin - start;
    if (step != 0) {
      from = max(from, (step > 0 ? low : high) / step);
      to = min(to, (step > 0 ? high : low) / step);
    } else if (low > 0 || high < 0) to = -1;
  }
  return from <= to ? i32x4(<i32>ceil(from), <i32>to + 1, 0, 0) : i32x4.splat(0);
}

/**
 * Interpolates a padded volume of floats, or linearly 16-bit voxels without a border or a slice
 * table, averaging `samples` positions through each output slice. Results
 * are held to `low`..`high`, then scaled. An item is one row in all `depth` slices, which keeps a
 * tilted source in the cache. `workBuffers` has `WORK_BUFFER_BYTES` for each item. Beyond
 * any of `bounds`, every sample is `outside`.
 * `guidance` is the settings of guided interpolation, or 0.
 */
export function interpolateRows(
  from: i32,
  to: i32,
  map: usize,
  nx: i32,
  ny: i32,
  nz: i32,
  sliceTable: usize,
  output: usize,
  width: i32,
  height: i32,
  firstSlice: i32,
  source: usize,
  sourceType: i32,
  rowBytes: usize,
  bounds: usize,
  boundCount: i32,
  isCubic: bool,
  guidance: usize,
  samples: i32,
  type: i32,
  outside: f32,
  low: f32,
  high: f32,
  slope: f32,
  intercept: f32,
  workBuffers: usize,
  depth: i32,
): void {
  const workBuffer = workBuffers + WORK_BUFFER_BYTES * from;
  const isPadded = sourceType == FLOAT32;
  const sliceBytes = rowBytes * (isPadded ? ny + 2 * PAD : ny);
  const firstCell = <usize>(isCubic ? PAD - 1 : PAD) - reinterpret<u32>(ROUNDING_FLOAT);
  const voxelBytes = getVoxelBytes(type);
  for (let index: usize = 0; index * voxelBytes < 16; index++) {
    storeVoxel(workBuffer + OUTSIDE_VOXELS, index, type, outside * slope + intercept);
  }
  for (let group: usize = 0; group < <usize>RUN_GROUPS; group++) {
    v128.store(workBuffer + FIXED_BYTES + GROUP_BYTES * group, f32x4.splat(0), SUM);
  }
  for (let axis: usize = 0; axis < 3; axis++) {
    const last = <f64>((axis == 0 ? nx : axis == 1 ? ny : nz) - 1);
    v128.store(workBuffer + (axis << 4), f32x4.splat(<f32>load<f64>(map + (axis << 3), 24)), STEPS);
    v128.store(workBuffer + (axis << 4), f32x4.splat(<f32>(last + REACH)), LAST_EDGES);
  }
  v128.store(workBuffer, f32x4.splat(<f32>-REACH), FIRST_EDGE);
  v128.store(workBuffer, f32x4.splat(1), ONE);
  v128.store(workBuffer, f32x4.splat(<f32>1 / 6), SIXTH);
  v128.store(workBuffer, f32x4.splat(ROUNDING_FLOAT), ROUNDER);
  v128.store(workBuffer, i32x4.splat(<i32>rowBytes), ROW_BYTES);
  v128.store(workBuffer, i32x4.splat(<i32>sliceBytes), SLICE_BYTES);
  const origin = isPadded ? source + (4 + rowBytes + sliceBytes) * firstCell : source;
  v128.store(workBuffer, i32x4.splat(<i32>origin), ORIGIN);
  v128.store(workBuffer, f32x4.splat(low), LOW);
  v128.store(workBuffer, f32x4.splat(high), HIGH);
  v128.store(workBuffer, f32x4.splat(outside), OUTSIDE);
  const fraction = f32x4.splat(slope / <f32>samples);
  const through = 1 / <f64>samples;

  for (let y = from; y < to; y++) {
    for (let slice = 0; slice < depth; slice++) {
      const row = <usize>(slice * height + y) * width;
      const columns = clipRow(
        map,
        bounds,
        boundCount,
        y,
        firstSlice + slice,
        (1 - through) / 2,
        width,
      );
      const endColumn = i32x4.extract_lane(columns, 1);
      fillOutside(workBuffer, output, row, row + i32x4.extract_lane(columns, 0), voxelBytes);
      fillOutside(workBuffer, output, row + endColumn, row + width, voxelBytes);
      for (let x = i32x4.extract_lane(columns, 0); x < endColumn; x += RUN) {
        // Whole groups are stored faster, and the voxels that they add are correct too.
        const count = min(min(RUN, (endColumn - x + 3) & ~3), width - x);
        for (let sample = 0; sample < samples; sample++) {
          const z = <f64>(firstSlice + slice) + (sample + 0.5) * through - 0.5;
          const start = f32x4(
            <f32>(getRowStart(map, 0, y, z) + x * load<f64>(map, 24)),
            <f32>(getRowStart(map, 1, y, z) + x * load<f64>(map, 32)),
            <f32>(getRowStart(map, 2, y, z) + x * load<f64>(map, 40)),
            0,
          );
          sampleRun(workBuffer, (count + 3) >> 2, start, sliceTable, sourceType, isCubic, guidance);
        }
        storeRun(workBuffer, count, output, row + x, type, fraction, f32x4.splat(intercept));
      }
    }
  }
}
