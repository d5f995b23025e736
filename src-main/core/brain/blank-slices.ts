import { findNearestAxes, getSpacingMm, getVoxelVolumeMm3 } from '@shared/geometry/grid';
import { vec3 } from '@shared/geometry/vector';
import { percentile, sampleStratified } from '../statistics';
import { cropVolume } from '../volume/boxes';
import { isHounsfield } from '../volume/hounsfield';
import { thresholdImage, type Image } from '../volume/volume';

/** Below lung and the foam of a head rest. */
export const BLANK_HOUNSFIELD = -900;
/** About twice the rate at which a head's cross-section grows below the vertex. */
const MAX_DOME_GROWTH_MM2_PER_MM = 1100;
/** Less than the cross-section of a neck. */
const MIN_CUT_AREA_MM2 = 6000;
/**
 * The area beyond a cut, as a fraction of the cut's. Planning systems keep contoured organs there.
 */
const MAX_FRACTION_BEYOND_CUT = 0.3;
/** Averaging into larger voxels spreads a cut over two slices. */
const SLICES_PER_CUT = 2;

/** The non-blank area of each slice along `axis`. */
function measureNonBlankAreasMm2(image: Image, axis: number): Float64Array {
  const { data, shape } = image;
  const blank = isHounsfield(image)
    ? BLANK_HOUNSFIELD
    : percentile(sampleStratified(data, 4000), 0.02);
  const voxelMm2 = getVoxelVolumeMm3(image) / getSpacingMm(image)[axis];
  const { data: isFilled } = thresholdImage(image, blank);
  const counts = new Int32Array(shape[axis]);
  const runLength = [1, shape[0], shape[0] * shape[1]][axis];
  for (let first = 0, slice = 0; first < data.length; first += runLength) {
    let count = 0;
    for (let index = first; index < first + runLength; index++) count += isFilled[index];
    counts[slice] += count;
    if (++slice === counts.length) slice = 0;
  }
  return Float64Array.from(counts, (count) => count * voxelMm2);
}

/**
 * The number of slices before a flat cut through the anatomy, or 0 if the anatomy begins gradually.
 */
function countSlicesBeforeCut(areas: Float64Array, sliceMm: number): number {
  const minAreaMm2 = Math.max(
    MIN_CUT_AREA_MM2,
    MAX_DOME_GROWTH_MM2_PER_MM * SLICES_PER_CUT * sliceMm,
  );
  for (let slice = 0; slice < areas.length && areas[slice] < minAreaMm2; slice++) {
    const innerAreaMm2 = areas[slice + SLICES_PER_CUT];
    if (innerAreaMm2 > minAreaMm2 && areas[slice] < MAX_FRACTION_BEYOND_CUT * innerAreaMm2)
      return slice + SLICES_PER_CUT;
  }
  return 0;
}

/**
 * Crops the blank slices above and below the anatomy, which registration would otherwise treat as
 * air.
 */
export function cropBlankSlices(image: Image): Image {
  const axis = findNearestAxes(image)[2];
  const sliceMm = getSpacingMm(image)[axis];
  const areas = measureNonBlankAreasMm2(image, axis);
  const [before, after] = [areas, areas.slice().reverse()].map((a) =>
    countSlicesBeforeCut(a, sliceMm),
  );
  if (before + after === 0 || before + after + 3 > areas.length) return image;
  return cropVolume(image, {
    first: vec3((i) => (i === axis ? before : 0)),
    last: vec3((i) => image.shape[i] - 1 - (i === axis ? after : 0)),
  });
}
