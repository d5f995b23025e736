// Orders the images at each slice position: by time point, echo, time and instance number.
import { SECONDS_PER_DAY, parseSecondsOfDay } from '../header/time';
import type { PlacedSlice } from './lines';

type Positions = readonly (readonly PlacedSlice[])[];
type SortKey = (slice: PlacedSlice) => number[];

/** Times that span more than this are from several days, or were randomised by an anonymiser. */
const MAX_SERIES_SECONDS = 6 * 3600;

/** The attributes whose purpose is to number the frames. */
const getFrameIndices: SortKey = ({ timePoint, acquisition, metadata }) => [
  timePoint,
  acquisition,
  metadata.echoTimeMs ?? 0,
  metadata.referenceTimeMs ?? 0,
  metadata.triggerTimeMs ?? 0,
];

/** Equal for all the slices of one frame. */
export const getContrastKey = ({ metadata, diffusion }: PlacedSlice): string =>
  [
    metadata.echoTimeMs,
    metadata.inversionTimeMs,
    diffusion?.bValue,
    ...(diffusion?.direction ?? []),
  ]
    .map((value) => value?.toFixed(2))
    .join();

/** A sort key of seconds since the first slice's time. It is empty if the times are unusable. */
function createTimeKey(positions: Positions, field: 'acquisitionTime' | 'contentTime'): SortKey {
  const origin = parseSecondsOfDay(positions[0][0].metadata[field]);
  const getSeconds = ({ metadata }: PlacedSlice): number => {
    const difference = parseSecondsOfDay(metadata[field]) - origin;
    return difference - SECONDS_PER_DAY * Math.round(difference / SECONDS_PER_DAY);
  };
  const isUsable = positions
    .flat()
    .every((slice) => Math.abs(getSeconds(slice)) <= MAX_SERIES_SECONDS);
  return (slice) => (isUsable ? [getSeconds(slice)] : []);
}

function compareKeys(a: readonly number[], b: readonly number[]): number {
  const index = a.findIndex((value, position) => value !== b[position]);
  return index < 0 ? 0 : a[index] - b[index];
}

const sortPositions = (positions: Positions, getTimes: SortKey): PlacedSlice[][] =>
  positions.map((slices) =>
    slices
      .map((slice) => ({
        slice,
        key: [
          ...getFrameIndices(slice),
          ...getTimes(slice),
          slice.image.instanceNumber,
          slice.frame,
        ],
      }))
      .sort((a, b) => compareKeys(a.key, b.key))
      .map(({ slice }) => slice),
  );

/** Whether the instance numbers advance by the same steps at every position, as a scanner's do. */
function hasRegularNumbering(positions: Positions): boolean {
  const getStep = (slices: readonly PlacedSlice[], frame: number): number =>
    slices[frame].image.instanceNumber - slices[frame - 1].image.instanceNumber;
  const [first] = positions;
  return positions.every((slices) =>
    slices.every((slice, frame) => {
      if (frame === 0 || frame >= first.length || slice.image === slices[frame - 1].image)
        return true;
      return getStep(slices, frame) !== 0 && getStep(slices, frame) === getStep(first, frame);
    }),
  );
}

export interface FrameOrder {
  readonly positions: PlacedSlice[][];
  /** True if nothing but irregular instance numbers orders some of the images. */
  readonly isAmbiguous: boolean;
}

/** ContentTime may be the time of reconstruction or export, so regular instance numbers override it. */
export function orderFrames(positions: Positions): FrameOrder {
  const byInstance = sortPositions(positions, () => []);
  if (positions.every((slices) => slices.length === 1))
    return { positions: byInstance, isAmbiguous: false };
  const getAcquisitionTime = createTimeKey(positions, 'acquisitionTime');
  if (hasRegularNumbering(byInstance)) {
    const byTime = sortPositions(positions, getAcquisitionTime);
    return { positions: hasRegularNumbering(byTime) ? byTime : byInstance, isAmbiguous: false };
  }
  const getContentTime = createTimeKey(positions, 'contentTime');
  const getTimes: SortKey = (slice) => [...getAcquisitionTime(slice), ...getContentTime(slice)];
  const getFrameKey = (slice: PlacedSlice): string =>
    [getFrameIndices(slice), getTimes(slice), getContrastKey(slice)].join();
  // Repeats of a diffusion weighting are interchangeable.
  const isAmbiguous =
    !positions[0].some(({ diffusion }) => diffusion?.bValue) &&
    positions.some((slices) => new Set(slices.map(getFrameKey)).size < slices.length);
  return { positions: sortPositions(positions, getTimes), isAmbiguous };
}
