import path from 'node:path';
import { getSpacingMm } from '@shared/geometry/grid';
import type { SeriesSummary } from '@shared/scans/series';
import { getSliceOrientation } from '../../core/reslice/slice-grid';
import { readSeriesDescriptions } from './header/descriptions';
import { isCompanionSeries, type DicomSeries } from './group-series';
import { getSeriesFiles } from './dicom-index';

function findCommonDirectory(files: readonly string[]): string {
  const containsFile = (directory: string, file: string): boolean =>
    path.relative(directory, file).split(path.sep)[0] !== '..';
  return files.reduce((directory, file) => {
    while (!containsFile(directory, file)) directory = path.dirname(directory);
    return directory;
  }, path.dirname(files[0]));
}

/** `archive` is the zip that holds the series, if one does. */
export async function summariseSeries(
  series: DicomSeries,
  archive?: string,
): Promise<SeriesSummary> {
  const { id, uid, slices, stack, unusable } = series;
  const [first] = slices;
  const files = getSeriesFiles(series);
  const grid = stack?.geometry.grid;
  const { identity, ...descriptions } = await readSeriesDescriptions(first);
  return {
    id,
    uid,
    studyUid: identity.studyUid,
    location: archive ?? findCommonDirectory(files),
    modality: first.image.modality,
    ...descriptions,
    files: files.length,
    shape: grid?.shape ?? [first.columns, first.rows, slices.length],
    frames: stack?.frames.length ?? 1,
    spacingMm: grid && getSpacingMm(grid),
    orientation: grid && getSliceOrientation(grid),
    unusable,
    referencedSeriesUid: first.image.referencedSeriesUid,
    ...(isCompanionSeries(series) && { companion: true }),
  };
}
