import path from 'node:path';
import type { SeriesSummary } from '@shared/scans/series';

/**
 * The series' directory relative to `input`, which distinguishes series with equal descriptions.
 * Empty if it is not below `input`.
 */
export function getSeriesSubdirectory(input: string, { location }: SeriesSummary): string {
  const subdirectory = path.relative(input, location);
  return subdirectory.startsWith('..') ? '' : subdirectory;
}
