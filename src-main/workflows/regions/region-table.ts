import type { RegionResult, RegionRow } from '@shared/results/region-result';
import { formatCsv, formatNumberCell, formatPathCell } from '../../io/results/csv';

const formatCell = (value: number | null | undefined, decimals = 3): string =>
  formatNumberCell(value ?? undefined, decimals);
/** Means can be very small numbers, as in an ADC map. */
export const formatMean = (value: number | null): string =>
  value === null ? '' : String(Number(value.toPrecision(6)));

/** The columns of one region, for this table and for a cohort's. */
export const REGION_COLUMNS: Readonly<Record<string, (row: RegionRow) => string>> = {
  region: ({ name }) => name,
  leftVolumeMl: ({ left }) => formatCell(left.volumeMl),
  rightVolumeMl: ({ right }) => formatCell(right.volumeMl),
  volumeIndex: ({ volumeIndex }) => formatCell(volumeIndex, 2),
  leftMean: ({ left }) => formatMean(left.mean),
  rightMean: ({ right }) => formatMean(right.mean),
  meanIndex: ({ meanIndex }) => formatCell(meanIndex, 2),
  leftLesionMl: ({ left }) => formatCell(left.lesionMl),
  rightLesionMl: ({ right }) => formatCell(right.lesionMl),
  truncated: ({ truncated }) => String(truncated),
  healthyVolumeIndexMin: ({ healthyVolumeIndex }) => formatCell(healthyVolumeIndex?.min),
  healthyVolumeIndexMax: ({ healthyVolumeIndex }) => formatCell(healthyVolumeIndex?.max),
  healthyMeanIndexMin: ({ healthyMeanIndex }) => formatCell(healthyMeanIndex?.min),
  healthyMeanIndexMax: ({ healthyMeanIndex }) => formatCell(healthyMeanIndex?.max),
  healthyHeadCount: ({ healthyVolumeIndex }) => formatCell(healthyVolumeIndex?.headCount),
};

/** One row for each region, with the input and the verdict, so that tables can be concatenated. */
export const formatRegionTable = (input: string, { regions, quality }: RegionResult): string =>
  formatCsv([
    ['input', ...Object.keys(REGION_COLUMNS), 'verdict'],
    ...regions.map((row) => [
      formatPathCell(input),
      ...Object.values(REGION_COLUMNS).map((getCell) => getCell(row)),
      quality.verdict,
    ]),
  ]);
