import { RAS_FROM_LPS, composeAffines } from '@shared/geometry/affine';
import type { Finding } from '@shared/results/asymmetry-result';
import { resample } from '../../core/resample/resample';
import { FINDINGS_CONTENT_LABEL } from '../../io/dicom/header/object-types';
import { getRegionConcept } from '../../io/dicom/write/codes';
import { toTaggedDataSet } from '../../io/dicom/write/encode';
import {
  writeResultSeries,
  type ResultSeriesOptions,
  type WrittenResultSeries,
} from '../../io/dicom/write/result-series';
import {
  SEGMENTATION_CLASS_UID,
  encodeSegmentation,
  type SegmentProperties,
} from '../../io/dicom/write/segmentation';
import { deriveSyntheticUid } from '../../io/dicom/write/series-metadata';
import { createSeriesReference, locateSourceImages } from '../../io/dicom/write/source-images';
import { deriveUid } from '../../io/dicom/write/uids';
import { isSameGrid } from '../../io/scans/provenance';
import type { Scan } from '../../io/scans/scan';
import { getFindingColour } from '../asymmetry/asymmetry-picture';
import type { StudyFindings } from './measure-findings';

export interface FindingSegmentation extends WrittenResultSeries {
  /** By the finding's label. A finding that falls between the images has none. */
  readonly segmentNumbers: ReadonlyMap<number, number>;
}

/** Identifies one finding or named measurement of a series, in the segmentation and the report. */
export const deriveTrackingUid = ({ identity, dicom }: Scan, subject: Finding | string): string =>
  deriveUid(
    'tracking',
    JSON.stringify([
      identity,
      dicom?.seriesId,
      typeof subject === 'string' ? subject : [subject.centre, subject.volumeMl],
    ]),
  );

/** Writes the outlines on the images of `options.source`. */
export async function writeFindingSegmentation(
  output: string,
  { result, outlines, quality, isChecked }: StudyFindings['asymmetry'],
  options: ResultSeriesOptions,
): Promise<FindingSegmentation> {
  const { source } = options;
  function describeSegment({ label }: { label: number }): SegmentProperties {
    const finding = result.findings[label - 1];
    const { side, sideCertain, region, volumeMl } = finding;
    const location = [sideCertain ? side : 'side unsure', region].filter(Boolean).join(', ');
    return {
      name: `Finding ${label}: ${location}, ${volumeMl.toFixed(1)} mL`,
      colour: getFindingColour(label),
      finding: {
        site: getRegionConcept(region),
        side: sideCertain ? side : undefined,
        trackingId: `Finding ${label}`,
        trackingUid: deriveTrackingUid(source, finding),
      },
    };
  }
  const { segments, createInstances } = encodeSegmentation(output, {
    labels: isSameGrid(outlines, source.volume)
      ? outlines
      : resample(outlines, source.volume, { interpolation: 'nearest', outside: 0 }),
    lpsFromVoxel: composeAffines(RAS_FROM_LPS, source.volume.affine),
    frameOfReferenceUid:
      source.dicom?.frameOfReferenceUid ?? deriveSyntheticUid('frame', source.volume),
    images: locateSourceImages(source),
    references: toTaggedDataSet({ ReferencedSeriesSequence: createSeriesReference(source) }),
    contentLabel: FINDINGS_CONTENT_LABEL,
    summary: `findings, verdict ${quality.verdict}, ${isChecked ? '' : 'not '}checked by a person`,
    describeSegment,
  });
  const content = {
    product: 'segmentation',
    classUid: SEGMENTATION_CLASS_UID,
    createInstances,
  } as const;
  const written = await writeResultSeries(output, content, options);
  return {
    ...written,
    segmentNumbers: new Map(segments.map(({ label }, index) => [label, index + 1])),
  };
}
