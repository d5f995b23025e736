// Splits a series that contains several passes of the scanner along the same line.
import { computeStackGeometry } from './geometry';
import { groupByPosition, groupIntoArrays, type PlacedSlice } from './lines';

/** A localiser has no more slices than this in each of its planes. */
export const MAX_LOCALISER_SLICES = 9;

const isUniformlySpaced = (positions: readonly PlacedSlice[][]): boolean =>
  positions.length > 1 && !computeStackGeometry(positions.map(([first]) => first)).positions;

const isStandaloneVolume = (pass: readonly PlacedSlice[]): boolean =>
  groupByPosition(pass).length > MAX_LOCALISER_SLICES && isUniformlySpaced(groupByPosition(pass));

const getTechniqueKey = ({ technique }: PlacedSlice): string =>
  `${technique?.kernel} ${technique?.contentKey}`;

/**
 * Whether each position occurs once, at uniform spacing, with each technique in one contiguous run.
 */
function isSinglePass(positions: readonly PlacedSlice[][]): boolean {
  if (positions.some((slices) => slices.length > 1) || !isUniformlySpaced(positions)) return false;
  const techniques = positions.map(([slice]) => getTechniqueKey(slice));
  const runs = techniques.filter((technique, index) => technique !== techniques[index - 1]);
  return runs.length === new Set(runs).size;
}

/**
 * Whether each position has the same number of images, with one kernel and thickness, as in a 4D
 * scan.
 */
const isRepeated = (positions: readonly PlacedSlice[][]): boolean =>
  positions.every(
    (slices) =>
      slices.length > 1 &&
      slices.length === positions[0].length &&
      groupIntoArrays(slices, ({ technique, thicknessMm }) => `${technique?.kernel} ${thicknessMm}`)
        .length === 1,
  );

/**
 * Splits a CT by technique, thickness and acquisition number. Adjacent parts are joined again
 * later.
 */
function splitCtPasses(slices: PlacedSlice[]): PlacedSlice[][] {
  const positions = groupByPosition(slices);
  if (isSinglePass(positions) || isRepeated(positions)) return [slices];
  for (const getKey of [getTechniqueKey, (slice: PlacedSlice) => slice.thicknessMm?.toFixed(2)]) {
    const parts = groupIntoArrays(slices, getKey);
    const multiSliceParts = parts.filter((part) => groupByPosition(part).length > 1);
    if (parts.length > 1 && multiSliceParts.length === parts.length)
      return parts.flatMap(splitCtPasses);
  }
  const passes = groupIntoArrays(slices, (slice) => slice.acquisition);
  return !isUniformlySpaced(positions) && passes.every(isStandaloneVolume) ? passes : [slices];
}

/**
 * Interleaved passes over the same anatomy become separate volumes, not one unevenly spaced volume.
 */
export function splitIntoPasses(slices: PlacedSlice[]): PlacedSlice[][] {
  if (slices[0].technique) return splitCtPasses(slices);
  const passes = groupIntoArrays(slices, (slice) => slice.acquisition);
  if (passes.length === 1) return passes;
  const positions = groupByPosition(slices);
  const middle = positions
    .slice(Math.floor(positions.length / 3), Math.ceil((2 * positions.length) / 3))
    .flat();
  const overlap = groupIntoArrays(middle, (slice) => slice.acquisition).length === passes.length;
  return overlap && !isUniformlySpaced(positions) && passes.every(isStandaloneVolume)
    ? passes
    : [slices];
}
