import path from 'node:path';
import { BIDS_DESCRIPTION_LABEL, addDescriptionEntity } from '../../../io/cohort/bids';
import {
  ASYMMETRY_SUFFIX,
  MEASUREMENT_IMAGE_SUFFIXES,
  REGIONS_SUFFIX,
  REPORT_SUFFIX,
  REVIEW_SUFFIX,
  TRANSFORM_SUFFIXES,
  getThumbnailPath,
} from '../../../io/cohort/layout';
import type { CohortScan, FoundScan } from '../../../io/cohort/records';
import { getScanStem } from '../../../io/scans/file-names';
import { getOutputExtension } from '../../study/output-names';
import type { Batch } from './settings';

type NamedScan = Pick<FoundScan, 'id' | 'input' | 'series'>;

function getDefaultStem({ bids }: Batch, { input, series }: NamedScan): string {
  if (series) return path.posix.join(input, `series-${series.id}`);
  return bids
    ? addDescriptionEntity(getScanStem(input), BIDS_DESCRIPTION_LABEL)
    : getScanStem(input);
}

/**
 * Returns a function that gives each scan a unique stem, ignoring case, because t1.nii and t1.nrrd
 * would otherwise share their sidecars. A scan keeps the stem that `existingStems` has for its id.
 */
export function createStemAllocator(
  batch: Batch,
  existingStems: ReadonlyMap<string, string>,
): (scan: NamedScan) => string {
  const stemsById = new Map(existingStems);
  const usedStems = new Set(stemsById.values().map((stem) => stem.toLowerCase()));
  return (scan) =>
    stemsById.getOrInsertComputed(scan.id, () => {
      const defaultStem = getDefaultStem(batch, scan);
      let stem = defaultStem;
      for (let suffix = 2; usedStems.has(stem.toLowerCase()); suffix++) {
        stem = batch.bids
          ? addDescriptionEntity(defaultStem, `${suffix}`)
          : `${defaultStem}_${suffix}`;
      }
      usedStems.add(stem.toLowerCase());
      return stem;
    });
}

/** Paths relative to the output directory. */
export type BatchOutputNames = Record<
  | 'scan'
  | 'report'
  | 'review'
  | 'thumbnail'
  | 'findings'
  | 'regions'
  | keyof typeof MEASUREMENT_IMAGE_SUFFIXES
  | keyof typeof TRANSFORM_SUFFIXES,
  string
>;

export function getBatchOutputNames({ settings }: Batch, scan: CohortScan): BatchOutputNames {
  const { id, stem, input, series } = scan;
  return {
    scan: stem + getOutputExtension(series ? undefined : input, settings.format),
    report: stem + REPORT_SUFFIX,
    review: stem + REVIEW_SUFFIX,
    thumbnail: getThumbnailPath(id),
    map: stem + MEASUREMENT_IMAGE_SUFFIXES.map,
    outlines: stem + MEASUREMENT_IMAGE_SUFFIXES.outlines,
    regionLabels: stem + MEASUREMENT_IMAGE_SUFFIXES.regionLabels,
    regions: stem + REGIONS_SUFFIX,
    findings: stem + ASYMMETRY_SUFFIX,
    itk: stem + TRANSFORM_SUFFIXES.itk,
    fsl: stem + TRANSFORM_SUFFIXES.fsl,
    mrtrix: stem + TRANSFORM_SUFFIXES.mrtrix,
  };
}
