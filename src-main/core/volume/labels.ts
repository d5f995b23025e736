// Recognises a label map by its voxel values.
import type { Space } from '@shared/geometry/affine';
import { countVoxels } from '@shared/geometry/grid';
import { getScaling, type Volume } from './volume';

/** The largest parcellations have fewer labels than this. */
const MAX_LABEL_COUNT = 4096;
/** No scanner gives so few distinct values, so they are labels however they are arranged. */
const FEW_LABEL_COUNT = 16;
/** In a label map, most labelled voxels repeat the previous voxel. In a scan, noise prevents that. */
const MIN_REPEATED_FRACTION = 0.6;
/** A region borders a few others. In a scan with duplicated voxels, each value borders very many. */
const MAX_BORDERS_PER_LABEL = 20;
/** Point labels, such as electrode contacts, fill little of the volume and seldom touch each other. */
const MAX_POINT_FRACTION = 0.01;
const MAX_POINT_CONTACT_FRACTION = 0.2;
/** A CT without noise has few values too. It is recognised by this fraction of air. */
const MIN_AIR_FRACTION = 0.05;
const SAMPLE_SIZE = 20_000;
/** A sample with this many labelled voxels suffices to rule out a label map. */
const MIN_CONCLUSIVE_SAMPLE = 500;

/** Labels that were stored with a slope have rounding errors. */
const isInteger = (value: number): boolean => Math.abs(value - Math.round(value)) < 0.01;

/** -999 is a common code for voxels to ignore. */
const isHounsfieldAir = (value: number): boolean =>
  value <= -900 && value >= -1100 && value !== -999;

/** Some programs mark the background, or voxels to ignore, with -1. */
export const isUnlabelled = (value: number): boolean => value === 0 || value === -1;

interface LabelCounts {
  voxelCount: number;
  /** Voxels with the value of the previous voxel. */
  repeatedCount: number;
}

interface LabelStatistics {
  readonly countsByLabel: ReadonlyMap<number, LabelCounts>;
  readonly sampledCount: number;
  /** Labelled voxels whose previous voxel has another label. */
  readonly contactCount: number;
  /** Distinct pairs of adjacent values. */
  readonly borderCount: number;
}

/** Examines every `stride`th voxel. Undefined if there are too many distinct values. */
function computeLabelStatistics(
  volume: Volume<Space>,
  stride: number,
): LabelStatistics | undefined {
  const { data } = volume;
  const { slope, intercept } = getScaling(volume);
  const voxelCount = countVoxels(volume);
  const countsByLabel = new Map<number, LabelCounts>();
  const borders = new Set<number>();
  let contactCount = 0;
  let label = 0;
  let counts: LabelCounts = { voxelCount: 0, repeatedCount: 0 };
  for (let index = 0; index < voxelCount; index += stride) {
    const value = data[index] * slope + intercept || 0;
    if (isUnlabelled(value)) continue;
    if (value !== label) {
      label = value;
      counts = countsByLabel.get(label) ?? { voxelCount: 0, repeatedCount: 0 };
      if (countsByLabel.set(label, counts).size > MAX_LABEL_COUNT) return undefined;
    }
    counts.voxelCount++;
    const previous = data[index - 1] * slope + intercept || 0;
    if (value === previous) {
      counts.repeatedCount++;
      continue;
    }
    if (!isUnlabelled(previous)) contactCount++;
    if (borders.size <= MAX_BORDERS_PER_LABEL * MAX_LABEL_COUNT) {
      borders.add(Math.max(value, previous) * MAX_LABEL_COUNT + Math.min(value, previous));
    }
  }
  const sampledCount = Math.ceil(voxelCount / stride);
  return { countsByLabel, sampledCount, contactCount, borderCount: borders.size };
}

const sumCounts = (counts: Iterable<LabelCounts>, field: keyof LabelCounts): number =>
  Iterator.from(counts).reduce((sum, entry) => sum + entry[field], 0);

function isLabelMap(statistics: LabelStatistics): boolean {
  const { countsByLabel, sampledCount, contactCount, borderCount } = statistics;
  const entries = [...countsByLabel].sort((a, b) => b[1].voxelCount - a[1].voxelCount);
  const airCounts = entries.filter(([label]) => isHounsfieldAir(label)).map(([, counts]) => counts);
  if (sumCounts(airCounts, 'voxelCount') > MIN_AIR_FRACTION * sampledCount) return false;
  if (entries.length <= 1) return true;
  if (!entries.every(([label]) => isInteger(label))) return false;
  if (entries.length <= FEW_LABEL_COUNT) return true;
  // The most frequent value, if negative, may be the constant background of a clipped or padded CT.
  const foreground = entries.slice(entries[0][0] < 0 ? 1 : 0).map(([, counts]) => counts);
  const labelledCount = sumCounts(foreground, 'voxelCount');
  const formsRegions =
    sumCounts(foreground, 'repeatedCount') > MIN_REPEATED_FRACTION * labelledCount &&
    borderCount <= MAX_BORDERS_PER_LABEL * entries.length;
  const formsPoints =
    labelledCount <= MAX_POINT_FRACTION * sampledCount &&
    contactCount <= MAX_POINT_CONTACT_FRACTION * labelledCount;
  return formsRegions || formsPoints;
}

/** The labels in ascending order, or undefined if the volume is not a label map or a mask. */
export function findLabelValues(volume: Volume<Space>): number[] | undefined {
  // A sample rules out most scans. It may miss a small lesion, so it cannot confirm a label map.
  const sample = computeLabelStatistics(volume, Math.ceil(countVoxels(volume) / SAMPLE_SIZE) | 1);
  if (!sample) return undefined;
  const labelledCount = sumCounts(sample.countsByLabel.values(), 'voxelCount');
  if (labelledCount >= MIN_CONCLUSIVE_SAMPLE && !isLabelMap(sample)) return undefined;
  const statistics = computeLabelStatistics(volume, 1);
  if (!statistics || !isLabelMap(statistics)) return undefined;
  return [...statistics.countsByLabel.keys()].sort((a, b) => a - b);
}
