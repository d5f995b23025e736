import { createDiagnostic, hasCode } from '@shared/diagnostics/diagnostic';
import { withFileContext, type InputError } from '@shared/errors';
import { ignoreProgress, type Progress } from '@shared/progress';
import type { SeriesSummary } from '@shared/scans/series';
import { classifyScan } from '../scans/classify-scan';
import type { ReadOptions, Scan } from '../scans/scan';
import { isOwnFindingsSeries } from './group-series';
import { readIndexedSeries } from './read-series';
import { summariseSeries } from './summary';
import { indexDicom, getJoinedScans, getSeriesFiles, type IndexingSteps } from './dicom-index';

/** A directory, zip or DICOMDIR whose headers have been read. It holds no pixels. */
export interface OpenDicom {
  /**
   * Each image is in exactly one of these. The blocks of one CT are listed as one joined series.
   */
  readonly series: readonly SeriesSummary[];
  /** The files of all `series`. */
  readonly files: readonly string[];
  /** Files that start like DICOM but could not be read. */
  readonly failures: readonly InputError[];
  /** Like `readScan`, without reading the headers again. */
  read(options?: ReadOptions): Promise<Scan>;
}

/** Reads every header under `input` once, for a caller that goes on to read several series. */
export async function openDicom(
  input: string,
  progress: Progress = ignoreProgress,
  steps?: IndexingSteps,
): Promise<OpenDicom> {
  const dicomIndex = await withFileContext(input, () => indexDicom(input, progress, steps));
  const series: SeriesSummary[] = [];
  for (const entry of getJoinedScans(dicomIndex)) {
    const summary = await summariseSeries(entry, dicomIndex.archive ? input : undefined);
    const unusable = isOwnFindingsSeries(entry)
      ? createDiagnostic('findings.own-output')
      : summary.unusable;
    series.push({ ...summary, unusable });
  }
  return {
    series,
    files: dicomIndex.series.flatMap(getSeriesFiles),
    failures: dicomIndex.failures,
    async read(options = {}) {
      const scan = await withFileContext(input, () =>
        readIndexedSeries(input, dicomIndex, options),
      );
      // `series` lists the other volumes of the series, so the caller does not miss them.
      const warnings = scan.warnings.filter(
        (warning) => !hasCode(warning, 'dicom.other-volumes-omitted'),
      );
      return classifyScan({ ...scan, warnings });
    },
  };
}
