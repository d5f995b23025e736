// Lossless JPEG with one component (ITU-T T.81 annex H).

/**
 * Copies a restart interval from `start` without its stuffed zeros, backwards from `codedEnd`. A
 * little-endian load then gives the bits in stream order. Returns the address after the interval's
 * marker, or `end` after the last interval, and stores the number of bytes copied at `codedEnd`.
 */
function unstuffInterval(start: usize, end: usize, codedEnd: usize): usize {
  let target = codedEnd;
  let next = end;
  for (let source = start; source < end; source++) {
    const byte = load<u8>(source);
    if (byte == 0xff) {
      const marker = source + 1 < end ? load<u8>(source, 1) : 0xd9;
      if (marker == 0xff) continue;
      source++;
      if ((marker & 0xf8) == 0xd0) next = source + 1;
      if (marker != 0) break;
    }
    store<u8>(--target, byte);
  }
  store<u32>(codedEnd, codedEnd - target);
  return next;
}

/**
 * Decodes each pixel's difference from its prediction, modulo 2¹⁶. `codes` maps 16 bits of the
 * stream to `codeLength * 256 + symbol`, and `shortCodes` maps 8 bits, or gives 0 for a longer code.
 * False for a damaged interval.
 */
function readDifferences(
  codedEnd: usize,
  codes: usize,
  shortCodes: usize,
  start: usize,
  end: usize,
): bool {
  const bitCount = (<u64>load<u32>(codedEnd)) << 3;
  let position: u64 = 0;
  for (let pixel = start; pixel < end; pixel += 2) {
    const bits = load<u64>(codedEnd - 8 - <usize>(position >> 3)) << (position & 7);
    let entry = <u32>load<u16>(shortCodes + ((<usize>(bits >> 56)) << 1));
    if (entry == 0) entry = load<u16>(codes + ((<usize>(bits >> 48)) << 1));
    const size = entry & 0xff;
    if (entry == 0 || size > 16) return false;
    const codeLength = entry >> 8;
    // Sizes 0 and 16 have no additional bits, and stand for 0 and 32768.
    const extraCount = size & 15;
    const following = <i32>((bits << codeLength) >> 32);
    const magnitude = (following >>> 1) >>> (31 - extraCount);
    const negativeOffset = ~(following >> 31) & ((1 << extraCount) - 1);
    store<u16>(pixel, magnitude - negativeOffset + ((size & 16) << 11));
    position += codeLength + extraCount;
    if (position > bitCount) return false;
  }
  return true;
}

/** From the pixels to the left, above, and above left (table H.1). */
// @inline
function predictPixel(predictor: i32, left: i32, above: i32, corner: i32): i32 {
  if (predictor == 1) return left;
  if (predictor == 2) return above;
  if (predictor == 3) return corner;
  if (predictor == 4) return left + above - corner;
  if (predictor == 5) return left + ((above - corner) >> 1);
  if (predictor == 6) return above + ((left - corner) >> 1);
  return (left + above) >> 1;
}

function addPredictions(
  start: usize,
  end: usize,
  rowBytes: usize,
  predictor: i32,
  firstPrediction: i32,
): void {
  for (let row = start; row < end; row += rowBytes) {
    const isFirstRow = row == start;
    const rowPredictor = isFirstRow ? 1 : predictor;
    let above = isFirstRow ? firstPrediction : <i32>load<u16>(row - rowBytes);
    let left = (above + load<u16>(row)) & 0xffff;
    store<u16>(row, left);
    for (let pixel = row + 2; pixel < row + rowBytes; pixel += 2) {
      const corner = above;
      // In the first row this reads memory before the interval, which predictor 1 ignores.
      above = load<u16>(pixel - rowBytes);
      left = (predictPixel(rowPredictor, left, above, corner) + load<u16>(pixel)) & 0xffff;
      store<u16>(pixel, left);
    }
  }
}

/**
 * Decodes one frame to 16-bit `pixels`. `coded` has `scanBytes + 12` bytes of working memory.
 * False for a damaged scan.
 */
export function decodeLosslessScan(
  scan: usize,
  scanBytes: usize,
  coded: usize,
  codes: usize,
  shortCodes: usize,
  pixels: usize,
  columns: usize,
  rows: usize,
  rowsPerInterval: usize,
  predictor: i32,
  firstPrediction: i32,
): bool {
  const codedEnd = coded + 8 + scanBytes;
  const rowBytes = columns << 1;
  let source = scan;
  for (let row: usize = 0; row < rows; row += rowsPerInterval) {
    const start = pixels + row * rowBytes;
    const end = pixels + min(row + rowsPerInterval, rows) * rowBytes;
    source = unstuffInterval(source, scan + scanBytes, codedEnd);
    if (!readDifferences(codedEnd, codes, shortCodes, start, end)) return false;
    addPredictions(start, end, rowBytes, predictor, firstPrediction);
  }
  return true;
}
