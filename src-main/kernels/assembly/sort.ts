// A least-significant-digit radix sort of doubles, with one byte for each digit.
import { fillVectors } from './common/blocks';

const COUNT_BYTES: usize = 256 * 4;
const SIGN_BIT: i64 = i64.MIN_VALUE;

/**
 * Sorts `count` doubles in ascending order, with NaN last. `buffer` has space for as many, and
 * `counts` for 8 × 256 integers.
 */
export function sortDoubles(values: usize, count: i32, buffer: usize, counts: usize): void {
  const bytes = (<usize>count) << 3;
  fillVectors(counts, i32x4.splat(0), 8 * COUNT_BYTES);
  let varyingBits: i64 = 0;
  for (let address = values; address < values + bytes; address += 8) {
    const bits = isNaN(load<f64>(address)) ? i64.MAX_VALUE : load<i64>(address);
    // As unsigned integers, the keys are in the order of the values.
    store<i64>(address, bits ^ ((bits >> 63) | SIGN_BIT));
    varyingBits |= load<i64>(address) ^ load<i64>(values);
  }
  let source = values;
  for (let digit: usize = 0; digit < 8; digit++) {
    if (!(<u8>(varyingBits >>> (8 * digit)))) continue;
    const target = source == values ? buffer : values;
    distributeKeys(source, bytes, digit, counts + digit * COUNT_BYTES, target);
    source = target;
  }
  for (let offset: usize = 0; offset < bytes; offset += 8) {
    const key = load<i64>(source + offset);
    store<i64>(values + offset, key ^ (~(key >> 63) | SIGN_BIT));
  }
}

/** A stable counting sort by one byte of each key. `counts` must be zero. */
function distributeKeys(
  source: usize,
  bytes: usize,
  digit: usize,
  counts: usize,
  target: usize,
): void {
  for (let address = source; address < source + bytes; address += 8) {
    const entry = counts + ((<usize>load<u8>(address + digit)) << 2);
    store<usize>(entry, load<usize>(entry) + 8);
  }
  for (let entry = counts; entry < counts + COUNT_BYTES; entry += 4) {
    const bucketBytes = load<usize>(entry);
    store<usize>(entry, target);
    target += bucketBytes;
  }
  for (let address = source; address < source + bytes; address += 8) {
    const entry = counts + ((<usize>load<u8>(address + digit)) << 2);
    const destination = load<usize>(entry);
    store<i64>(destination, load<i64>(address));
    store<usize>(entry, destination + 8);
  }
}
