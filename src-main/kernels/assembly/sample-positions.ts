import { sampleField, toVoxelUnits } from './common/field';

/** Samples a field at scattered positions. An item is a position of three floats. */
export function samplePositions(
  from: i32,
  to: i32,
  field: usize,
  values: usize,
  isMask: bool,
  positions: usize,
  outside: f32,
  output: usize,
): void {
  for (let i = <usize>from; i < <usize>to; i++) {
    const offset = toVoxelUnits(field, positions + 12 * i);
    store<f32>(output + (i << 2), sampleField(field, values, isMask, offset, outside));
  }
}
