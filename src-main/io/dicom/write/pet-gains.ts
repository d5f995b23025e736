// An output slice crosses several source slices, so per-slice PET factors are multiplied into the
// values.
import {
  transformPoint,
  composeAffines,
  invertAffine,
  RAS_FROM_LPS,
  type Affine,
} from '@shared/geometry/affine';
import type { Space } from '@shared/geometry/affine';
import { countVoxels, type Grid } from '@shared/geometry/grid';
import { clamp } from '@shared/geometry/vector';
import { getScaling, type Volume } from '../../../core/volume/volume';
import type { SliceValueMetadata, SourceFrame } from '../source';
import type { DecodedHeader } from './source-header';
import {
  getDecayCorrectionTime,
  findEarliestSlice,
  findMappedUnits,
  parseDateTimeSeconds,
  getSeriesStartTime,
} from './pet-header';

/** The multiplier of each slice, indexed by frame and then by slice. */
export type PetGains = readonly (readonly number[])[];

/** A gain this close to 1 is caused by rounding in the header. */
const GAIN_TOLERANCE = 1e-5;
const RATE_UNITS = ['BQML', 'CPS', 'PROPCPS'];

/** The mean activity during an acquisition, as a fraction of the activity at its start. */
function getMeanDecayFraction({ durationMs }: SliceValueMetadata, decayPerSecond: number): number {
  const decay = (decayPerSecond * (durationMs ?? 0)) / 1000;
  return decay > 0 ? -Math.expm1(-decay) / decay : 1;
}

const divideOrOne = (a?: number, b?: number): number => (a && b ? a / b : 1);

/**
 * The gains that make the first bed position's header valid for every slice of a frame. Undefined
 * if all are 1, as in most PET, which is decay-corrected to one time.
 */
export function computePetGains(
  header: DecodedHeader,
  frames: readonly SourceFrame[],
): PetGains | undefined {
  const [radiopharmaceutical] = header.items('RadiopharmaceuticalInformationSequence');
  const decayPerSecond = Math.LN2 / Number(radiopharmaceutical?.values('RadionuclideHalfLife')[0]);
  const getDecayFactor = (from?: string, to?: string): number => {
    const factor = Math.exp(
      decayPerSecond * (parseDateTimeSeconds(to) - parseDateTimeSeconds(from)),
    );
    return Number.isFinite(factor) ? factor : 1;
  };
  const mapped = findMappedUnits(header);
  const isRate = RATE_UNITS.includes(String(mapped?.units.Units ?? header.values('Units')[0]));
  const uncorrected =
    header.values('DecayCorrection')[0] === 'NONE' || header.values('DecayCorrected')[0] === 'NO';
  const toStart = isRate
    ? getDecayFactor(getSeriesStartTime(header, frames), getDecayCorrectionTime(header))
    : 1;

  const computeGain = (slice: SliceValueMetadata, first: SliceValueMetadata): number => {
    if (slice.suvFactor && first.suvFactor) return slice.suvFactor / first.suvFactor;
    const toUnits = (mapped && slice.mappings[mapped.index]?.slope) || 1;
    const gain = toUnits * toStart * divideOrOne(slice.activityFactor, first.activityFactor);
    if (!uncorrected || !(isRate || slice.activityFactor)) return gain;
    const duringScan =
      getMeanDecayFraction(first, decayPerSecond) / getMeanDecayFraction(slice, decayPerSecond);
    return gain * duringScan * getDecayFactor(first.acquiredAt, slice.acquiredAt);
  };
  const gains = frames.map(({ sliceMetadata = [] }) => {
    const first = findEarliestSlice(sliceMetadata);
    return first ? sliceMetadata.map((slice) => computeGain(slice, first)) : [];
  });
  return gains.flat().some((gain) => Math.abs(gain - 1) > GAIN_TOLERANCE) ? gains : undefined;
}

/** Adjusts the value mappings of `frames` so that they apply to the multiplied values. */
export const applyGainsToMappings = (
  gains: PetGains,
  frames: readonly SourceFrame[],
): SourceFrame[] =>
  frames.map((frame, frameIndex) => ({
    ...frame,
    sliceMetadata: frame.sliceMetadata?.map((slice, k) => ({
      ...slice,
      mappings: slice.mappings.map(
        (mapping) =>
          mapping && { slope: mapping.slope / gains[frameIndex][k], intercept: mapping.intercept },
      ),
    })),
  }));

/** The gain at each slice of the source's grid, which is that of the nearest acquired slice. */
function buildGainTable(gains: readonly number[], frame: SourceFrame, source: Grid): Float64Array {
  const voxelFromLps = composeAffines(invertAffine(source.affine), RAS_FROM_LPS);
  const depths = (frame.sliceMetadata ?? []).map(({ position }, k) =>
    position ? transformPoint(voxelFromLps, position)[2] : k,
  );
  return Float64Array.from({ length: source.shape[2] + 1 }, (_, k) => {
    const distances = depths.map((depth) => Math.abs(depth - k));
    return gains[distances.indexOf(Math.min(...distances))] ?? 1;
  });
}

/** Multiplies each rescaled value by the gain at its position in the source. */
export function applyPetGains(
  sections: Volume<Space>,
  gains: PetGains,
  source: { grid: Grid; frames: readonly SourceFrame[]; fromOutput: Affine<Space, 'world'> },
): Volume<Space> {
  const { grid, frames, fromOutput } = source;
  const [, , depth] = composeAffines(
    invertAffine(grid.affine),
    composeAffines(fromOutput, sections.affine),
  );
  const { slope, intercept } = getScaling(sections);
  const [columns, rows] = sections.shape;
  const size = countVoxels(sections);
  const tables = frames.map((frame, frameIndex) => buildGainTable(gains[frameIndex], frame, grid));
  const data = Float32Array.from(sections.data, (stored, index) => {
    const table = tables[Math.floor(index / size)];
    const row = Math.floor((index % size) / columns);
    const along = depth[0] * (index % columns) + depth[1] * (row % rows);
    const k = clamp(along + depth[2] * Math.floor(row / rows) + depth[3], 0, grid.shape[2] - 1);
    const below = Math.floor(k);
    const gain = table[below] + (table[below + 1] - table[below]) * (k - below);
    return (stored * slope + intercept) * gain;
  });
  return { shape: sections.shape, affine: sections.affine, data };
}
