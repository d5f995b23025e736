import { computeAsymmetryIndex } from '@shared/results/asymmetry-result';
import type { RegionDefinition } from '@shared/results/region-labels';
import type { RegionResult, RegionRow, RegionSide } from '@shared/results/region-result';
import type { LabelVolume } from '../registration/displacement-field';
import { computeMaskVolumeMm3, convertVoxelsToMl } from '../volume/masks';
import type { Mask, Volume } from '../volume/volume';
import { countLabelVoxels, sumLabelValues, sumOverLabels } from './label-statistics';

/** A region of which less than this fraction lies in the scan is marked as truncated. */
const MIN_VISIBLE_FRACTION = 0.97;

export interface RegionTableInput {
  readonly scan: Volume;
  /** On the scan's grid. They give the means. */
  readonly scanLabels: LabelVolume;
  /** On any grid. They give the volumes. */
  readonly volumeLabels: LabelVolume;
  /** The labels on a grid that holds the whole brain, and the part of that grid that the scan shows. */
  readonly coverage: { readonly labels: LabelVolume; readonly inView: Mask };
  /** A lesion mask, and the labels on its grid. */
  readonly lesion?: { readonly mask: Mask; readonly labels: LabelVolume };
}

/** One row for each region that has a voxel on either side. */
export function tabulateRegions(
  definitions: readonly RegionDefinition[],
  { scan, scanLabels, volumeLabels, coverage, lesion }: RegionTableInput,
): Pick<RegionResult, 'regions' | 'lesion'> {
  const voxelCounts = countLabelVoxels(volumeLabels);
  const values = sumLabelValues(scanLabels, scan);
  const fullCounts = countLabelVoxels(coverage.labels);
  const visibleCounts = countLabelVoxels(coverage.labels, coverage.inView);
  const lesionCounts = lesion && countLabelVoxels(lesion.labels, lesion.mask);
  const measureLesionMl = (labels: readonly number[]): number | null =>
    lesion && lesionCounts
      ? convertVoxelsToMl(lesion.mask, sumOverLabels(lesionCounts, labels))
      : null;
  const measureSide = (labels: readonly number[]): RegionSide => {
    const valueCount = sumOverLabels(values.counts, labels);
    return {
      volumeMl: convertVoxelsToMl(volumeLabels, sumOverLabels(voxelCounts, labels)),
      mean: valueCount > 0 ? sumOverLabels(values.sums, labels) / valueCount : null,
      lesionMl: measureLesionMl(labels),
    };
  };
  const isTruncated = (labels: readonly number[]): boolean =>
    sumOverLabels(visibleCounts, labels) < MIN_VISIBLE_FRACTION * sumOverLabels(fullCounts, labels);

  const regions = definitions
    .map((definition): RegionRow => {
      const left = measureSide(definition.left);
      const right = measureSide(definition.right);
      const leftMean = left.mean ?? 0;
      const rightMean = right.mean ?? 0;
      return {
        name: definition.name,
        left,
        right,
        volumeIndex: computeAsymmetryIndex(left.volumeMl, right.volumeMl),
        meanIndex:
          leftMean > 0 && rightMean > 0 ? computeAsymmetryIndex(leftMean, rightMean) : null,
        truncated: isTruncated(definition.left) || isTruncated(definition.right),
      };
    })
    .filter(({ left, right }) => left.volumeMl + right.volumeMl > 0);
  if (!lesion) return { regions };
  const volumeMl = computeMaskVolumeMm3(lesion.mask) / 1000;
  const tabulatedLabels = new Set(definitions.flatMap(({ left, right }) => [...left, ...right]));
  const outsideRegionsMl = Math.max(0, volumeMl - (measureLesionMl([...tabulatedLabels]) ?? 0));
  return { regions, lesion: { volumeMl, outsideRegionsMl } };
}
