import { scaleProgress, ignoreProgress, type Progress } from '@shared/progress';
import type { SeriesSummary } from '@shared/scans/series';
import { summariseSeries } from './summary';
import { indexDicom, type DicomIndex } from './dicom-index';

export interface ListSeriesOptions {
  readonly progress?: Progress;
  /** Adds a picture of each series' middle slice, which means decoding that slice. */
  readonly thumbnails?: boolean;
}

/** The DICOM series in a directory, a zip or a DICOMDIR, or the series of one file. */
export async function listSeries(
  input: string,
  { progress = ignoreProgress, thumbnails }: ListSeriesOptions = {},
): Promise<SeriesSummary[]> {
  const dicomIndex = await indexDicom(input, scaleProgress(progress, 0, 0.8));
  return listIndexedSeries(input, dicomIndex, {
    thumbnails,
    progress: scaleProgress(progress, 0.8, 1),
  });
}

export async function listIndexedSeries(
  input: string,
  { archive, joined, namedFile, ...dicomIndex }: DicomIndex,
  { progress = ignoreProgress, thumbnails }: ListSeriesOptions = {},
): Promise<SeriesSummary[]> {
  const series = namedFile ? dicomIndex.series : [...dicomIndex.series, ...joined];
  const thumbnailModule = thumbnails ? await import('./thumbnail') : undefined;
  const summaries: SeriesSummary[] = [];
  for (const entry of series) {
    progress('Listing the series', summaries.length / series.length);
    const summary = await summariseSeries(entry, archive ? input : undefined);
    const thumbnail = await thumbnailModule?.createSeriesThumbnail(
      entry.stack?.frames[0] ?? entry.slices,
    );
    summaries.push(thumbnail ? { ...summary, thumbnail } : summary);
  }
  return summaries;
}
