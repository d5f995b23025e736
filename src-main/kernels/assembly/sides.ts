// The side of the midline that each voxel lies on.
import { storeBytes } from './common/mask-bits';
import { getRowStart } from './common/source-map';

/** Bilinear interpolation in a grid of floats, clamped at its border. */
// @inline
function interpolateGrid(values: usize, columnCount: i32, rowCount: i32, u: f64, v: f64): f64 {
  const column = max(0, min(u, <f64>columnCount - 1.001));
  const row = max(0, min(v, <f64>rowCount - 1.001));
  const near = values + ((<i32>row * columnCount + <i32>column) << 2);
  const far = near + (columnCount << 2);
  const fraction = column - floor(column);
  const below = <f64>load<f32>(near) * (1 - fraction) + <f64>load<f32>(near, 4) * fraction;
  const above = <f64>load<f32>(far) * (1 - fraction) + <f64>load<f32>(far, 4) * fraction;
  return below + (above - below) * (row - floor(row));
}

/**
 * Writes `rightLabel` where a voxel lies right of the surface, and otherwise `leftLabel`. `map` takes
 * a voxel to its distance right of the plane, and its column and row in `offsets`, none of which
 * exceeds `maxOffset`. An item is one row, counted from slice `firstSlice`.
 */
export function labelSideRows(
  from: i32,
  to: i32,
  map: usize,
  offsets: usize,
  columnCount: i32,
  rowCount: i32,
  maxOffset: f64,
  leftLabel: i32,
  rightLabel: i32,
  width: i32,
  height: i32,
  firstSlice: i32,
  output: usize,
): void {
  const step = load<f64>(map, 24);
  for (let item = from; item < to; item++) {
    const y = <f64>(item % height);
    const z = <f64>(firstSlice + item / height);
    const start = getRowStart(map, 0, y, z);
    const startColumn = getRowStart(map, 1, y, z);
    const startRow = getRowStart(map, 2, y, z);
    const row = output + <usize>item * width;
    for (let first = 0; first < width; first += 16) {
      const near = start + step * first;
      const far = start + step * (first + 15);
      const isRight = near > maxOffset && far > maxOffset;
      if (isRight || (near < -maxOffset && far < -maxOffset)) {
        storeBytes(row + first, i8x16.splat(<i8>(isRight ? rightLabel : leftLabel)), width - first);
        continue;
      }
      for (let x = first; x < min(width, first + 16); x++) {
        const distance = start + step * x;
        let offset: f64 = 0;
        if (abs(distance) <= maxOffset) {
          const u = startColumn + load<f64>(map, 32) * x;
          const v = startRow + load<f64>(map, 40) * x;
          offset = interpolateGrid(offsets, columnCount, rowCount, u, v);
        }
        store<u8>(row + x, distance > offset ? rightLabel : leftLabel);
      }
    }
  }
}
