import type { HealthyRange, RegionContrast, RegionRow } from '@shared/results/region-result';
import HEALTHY_RANGES from './healthy-ranges.json';

/** The smallest and largest index of each region. `npm run validate -- regions --write` regenerates it. */
export interface HealthyRangeTable {
  readonly headCount: number;
  readonly regions: Readonly<
    Partial<Record<string, { volumeIndex: number[]; meanIndex: number[] }>>
  >;
}

const { headCount, regions }: HealthyRangeTable = HEALTHY_RANGES;
const toRange = ([min, max]: number[]): HealthyRange => ({ min, max, headCount });

/**
 * The healthy heads are T1 scans. Their volume indices apply to every anatomical contrast, and their
 * mean indices only if the values are T1 too.
 */
export function withHealthyRanges(
  row: RegionRow,
  registered: RegionContrast,
  hasT1Values: boolean,
): RegionRow {
  const ranges = regions[row.name];
  if (!ranges || registered === 'functional') return row;
  return {
    ...row,
    healthyVolumeIndex: toRange(ranges.volumeIndex),
    ...(hasT1Values && { healthyMeanIndex: toRange(ranges.meanIndex) }),
  };
}
