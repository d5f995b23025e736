// A k-d tree of vertices. An entry is x, y, z and the vertex's index. Node 1 is the root, and node n
// has the children 2n and 2n + 1, which take the halves of its entries. The bounding boxes of the nodes 4n to 4n + 3
// are six vectors, so that a search tests a node's four grandchildren at once.
import { clampLanes } from './common/lanes';
import { loadPoint, loadVertex } from './mesh/vertices';

const BOX_GROUP_BYTES = 96;

/** The first entry of the node that is number `index` on its level. */
// @inline
function getFirstEntry(index: i32, level: i32, entryCount: i32): i32 {
  return <i32>((<i64>index * <i64>entryCount) >> (<i64>level));
}

/** Quickselect: no key before entry `middle` is greater, and none after it is less. */
function partitionEntries(entries: usize, first: i32, last: i32, middle: i32, axis: i32): void {
  const keys = entries + (axis << 2);
  while (first < last) {
    const pivot = load<f32>(keys + (middle << 4));
    let low = first;
    let high = last;
    while (low <= high) {
      while (load<f32>(keys + (low << 4)) < pivot) low++;
      while (load<f32>(keys + (high << 4)) > pivot) high--;
      if (low > high) break;
      const entry = v128.load(entries + (low << 4));
      v128.store(entries + (low++ << 4), v128.load(entries + (high << 4)));
      v128.store(entries + (high-- << 4), entry);
    }
    if (high < middle) first = low;
    if (low > middle) last = high;
  }
}

export function gatherTreeEntries(
  from: i32,
  to: i32,
  vertices: usize,
  indices: usize,
  entries: usize,
): void {
  for (let i = from; i < to; i++) {
    const vertex = load<u32>(indices + (i << 2));
    v128.store(entries + (i << 4), i32x4.replace_lane(loadVertex(vertices, vertex), 3, vertex));
  }
}

// @inline
function storeAcrossVectors(address: usize, point: v128): void {
  v128.store32_lane(address, point, 0);
  v128.store32_lane(address, point, 1, 16);
  v128.store32_lane(address, point, 2, 32);
}

/** Computes the boxes of one level. Above `leafLevel`, splits each node across its longest side. */
export function buildTreeLevel(
  from: i32,
  to: i32,
  level: i32,
  entries: usize,
  entryCount: i32,
  boxes: usize,
  leafLevel: i32,
): void {
  for (let index = from; index < to; index++) {
    const first = getFirstEntry(index, level, entryCount);
    const end = getFirstEntry(index + 1, level, entryCount);
    let low = loadPoint(entries + (first << 4));
    let high = low;
    for (let i = first + 1; i < end; i++) {
      low = f32x4.pmin(low, loadPoint(entries + (i << 4)));
      high = f32x4.pmax(high, loadPoint(entries + (i << 4)));
    }
    const node = (1 << level) + index;
    const box = boxes + (node >> 2) * BOX_GROUP_BYTES + ((node & 3) << 2);
    storeAcrossVectors(box, low);
    storeAcrossVectors(box + 48, high);
    if (level == leafLevel) continue;
    const width = f32x4.extract_lane(f32x4.sub(high, low), 0);
    const height = f32x4.extract_lane(f32x4.sub(high, low), 1);
    const depth = f32x4.extract_lane(f32x4.sub(high, low), 2);
    const axis = width >= max(height, depth) ? 0 : height >= depth ? 1 : 2;
    partitionEntries(
      entries,
      first,
      end - 1,
      getFirstEntry(2 * index + 1, level + 1, entryCount),
      axis,
    );
  }
}

/** The state of a search. Globals belong to one instance, so threads do not share them. */
let nearestEntry: usize = 0;
let minSquaredDistance: f32 = 0;

// @inline
function sumSquares(x: v128, y: v128, z: v128): v128 {
  return f32x4.add(f32x4.add(f32x4.mul(x, x), f32x4.mul(y, y)), f32x4.mul(z, z));
}

// @inline
function getLane(lanes: v128, lane: i32): f32 {
  return f32x4.extract_lane(i8x16.swizzle(lanes, i32x4.splat(0x03020100 + lane * 0x04040404)), 0);
}

/** A bit for each squared distance that does not exceed the nearest entry's. */
// @inline
function findCandidates(squaredDistances: v128): i32 {
  return i32x4.bitmask(f32x4.le(squaredDistances, f32x4.splat(minSquaredDistance)));
}

/** Of equally near vertices the first is taken, so the order of the visits does not matter. */
function visitEntries(first: usize, end: usize, point: v128): void {
  for (let group = first; group < end; group += 64) {
    const lowOfFirst = f32x4.shuffle(v128.load(group), v128.load(group, 16), 0, 4, 1, 5);
    const lowOfLast = f32x4.shuffle(v128.load(group, 32), v128.load(group, 48), 0, 4, 1, 5);
    const highOfFirst = f32x4.shuffle(v128.load(group), v128.load(group, 16), 2, 6, 3, 7);
    const highOfLast = f32x4.shuffle(v128.load(group, 32), v128.load(group, 48), 2, 6, 3, 7);
    const squaredDistances = sumSquares(
      f32x4.sub(
        f32x4.shuffle(lowOfFirst, lowOfLast, 0, 1, 4, 5),
        f32x4.shuffle(point, point, 0, 0, 0, 0),
      ),
      f32x4.sub(
        f32x4.shuffle(lowOfFirst, lowOfLast, 2, 3, 6, 7),
        f32x4.shuffle(point, point, 1, 1, 1, 1),
      ),
      f32x4.sub(
        f32x4.shuffle(highOfFirst, highOfLast, 0, 1, 4, 5),
        f32x4.shuffle(point, point, 2, 2, 2, 2),
      ),
    );
    for (let lanes = findCandidates(squaredDistances); lanes; lanes &= lanes - 1) {
      const entry = group + (ctz(lanes) << 4);
      const squaredDistance = getLane(squaredDistances, ctz(lanes));
      if (entry >= end || squaredDistance > minSquaredDistance) continue;
      if (
        squaredDistance == minSquaredDistance &&
        load<u32>(entry, 12) > load<u32>(nearestEntry, 12)
      )
        continue;
      minSquaredDistance = squaredDistance;
      nearestEntry = entry;
    }
  }
}

/** From a coordinate to four ranges, whose upper bounds follow three vectors after the lower. */
// @inline
function computeRangeOffsets(lowerBounds: usize, coordinate: v128): v128 {
  const clamped = clampLanes(coordinate, v128.load(lowerBounds), v128.load(lowerBounds, 48));
  return f32x4.sub(clamped, coordinate);
}

/** `node` is an even number of levels above the leaves. */
function searchNode(
  node: i32,
  point: v128,
  entries: usize,
  entryCount: i32,
  boxes: usize,
  leafLevel: i32,
): void {
  if (node >> leafLevel) {
    const index = node - (1 << leafLevel);
    const first = entries + (getFirstEntry(index, leafLevel, entryCount) << 4);
    visitEntries(first, entries + (getFirstEntry(index + 1, leafLevel, entryCount) << 4), point);
    return;
  }
  const group = boxes + node * BOX_GROUP_BYTES;
  const squaredDistances = sumSquares(
    computeRangeOffsets(group, f32x4.shuffle(point, point, 0, 0, 0, 0)),
    computeRangeOffsets(group + 16, f32x4.shuffle(point, point, 1, 1, 1, 1)),
    computeRangeOffsets(group + 32, f32x4.shuffle(point, point, 2, 2, 2, 2)),
  );
  const pairs = f32x4.pmin(
    squaredDistances,
    f32x4.shuffle(squaredDistances, squaredDistances, 2, 3, 0, 1),
  );
  const smallest = f32x4.pmin(pairs, f32x4.shuffle(pairs, pairs, 1, 0, 3, 2));
  const nearest = i32x4.bitmask(f32x4.eq(squaredDistances, smallest));
  for (
    let lanes = findCandidates(squaredDistances);
    lanes;
    lanes &= findCandidates(squaredDistances)
  ) {
    const lane = ctz(lanes & nearest ? lanes & nearest : lanes);
    searchNode(4 * node + lane, point, entries, entryCount, boxes, leafLevel);
    lanes ^= 1 << lane;
  }
}

/** Writes the index of the vertex that is nearest to each point. */
export function findNearestVertices(
  from: i32,
  to: i32,
  points: usize,
  entries: usize,
  entryCount: i32,
  boxes: usize,
  leafLevel: i32,
  nearest: usize,
): void {
  nearestEntry = entries;
  for (let i = from; i < to; i++) {
    const point = loadPoint(points + i * 12);
    // Consecutive points are usually close, so the previous result gives a tight bound.
    minSquaredDistance = Infinity;
    visitEntries(nearestEntry, nearestEntry + 16, point);
    for (let node = 1 << (leafLevel & 1); node < 2 << (leafLevel & 1); node++)
      searchNode(node, point, entries, entryCount, boxes, leafLevel);
    store<u32>(nearest + (i << 2), load<u32>(nearestEntry, 12));
  }
}
