import path from 'node:path';
import type { FindingsReport } from '@shared/results/findings-report';
import { isHounsfield } from '../../core/volume/hounsfield';
import type { ResultSeriesOptions } from '../../io/dicom/write/result-series';
import { writeMeasurementReport } from '../../io/dicom/write/write-measurement-report';
import { writePictureSeries } from '../../io/dicom/write/write-result';
import { readScan } from '../../io/scans/read-scan';
import type { Scan } from '../../io/scans/scan';
import type { SeriesSet } from '../../io/dicom/write/series-set';
import { writeFindingSegmentation } from './finding-segmentation';
import { drawKeyImages } from './key-images';
import { assessFindings, type FindingsOutcome } from './measure-findings';
import { createMeasurementGroups } from './measurement-groups';
import { getFindingsNames } from './series-names';

export interface FindingsDestination {
  /** A staging directory, in which the series do not yet exist. */
  readonly directory: string;
  /** The beginning of each series' path within `directory`. */
  readonly namePrefix?: string;
  /** The scan's first straightened series, which stands in for a scan that is not DICOM. */
  readonly alignedSeries: string;
  readonly seriesSet: SeriesSet;
}

/** Writes the key images, the segmentation and the measurement report, in the scan's study. */
export async function writeFindings(
  scan: Scan,
  findings: FindingsOutcome,
  { directory, namePrefix, alignedSeries, seriesSet }: FindingsDestination,
): Promise<FindingsReport> {
  const quality = assessFindings(findings);
  if ('error' in findings) return { series: [], findings: [], quality };
  const { shift, asymmetry, regions } = findings;
  const images = scan.dicom ? scan : await readScan(alignedSeries);
  const names = getFindingsNames(namePrefix);
  const createOptions = (subject: string): ResultSeriesOptions => ({
    source: images,
    seriesSet,
    title: `Midplane ${subject} (research use)`,
  });

  const pictures = drawKeyImages(scan, findings);
  const keyImageSeries = await writePictureSeries(path.join(directory, names.keyImages), pictures, {
    ...createOptions('key images'),
    product: 'key-images',
  });
  const segmentation =
    asymmetry.result.findings.length > 0
      ? await writeFindingSegmentation(
          path.join(directory, names.segmentation),
          asymmetry,
          createOptions('findings'),
        )
      : undefined;
  const keyImages = new Map(
    pictures.map(({ subject }, index) => [subject, keyImageSeries.instances[index]]),
  );
  const context = { images, isHounsfield: isHounsfield(scan.volume), keyImages, segmentation };
  await writeMeasurementReport(
    path.join(directory, names.measurements),
    createMeasurementGroups(context, findings),
    segmentation ? [keyImageSeries, segmentation] : [keyImageSeries],
    createOptions('measurements'),
  );
  return {
    series: [names.keyImages, ...(segmentation ? [names.segmentation] : []), names.measurements],
    shift: shift?.reading && { ...shift.reading, quality: shift.quality },
    findings: asymmetry.result.findings,
    regions: regions.result,
    quality,
  };
}
