import { describeTemplateLabel } from '@shared/results/region-labels';
import { computeMaskBox, cropVolume, expandBox, isBoxEmpty } from '../volume/boxes';
import { dilate } from '../volume/morphology';
import type { Mask } from '../volume/volume';
import { countLabelVoxels } from './label-statistics';
import { createRegionLabels, type RegionRegistration } from './register-regions';

/** A mask outside the labels, such as a subdural collection, takes the regions this close to it. */
const NEIGHBOURHOOD_MM = 10;
/** A region is named if it holds this fraction of the mask's labelled voxels. */
const MIN_NAMED_FRACTION = 0.15;

function countRegionVoxels(registration: RegionRegistration, mask: Mask): Map<string, number> {
  const labelCounts = countLabelVoxels(createRegionLabels(registration, mask, mask));
  const counts = new Map<string, number>();
  for (let label = 1; label < labelCounts.length; label++) {
    const count = labelCounts[label];
    if (count === 0) continue;
    const { name } = describeTemplateLabel(label)!;
    counts.set(name, (counts.get(name) ?? 0) + count);
  }
  return counts;
}

/**
 * The regions that a mask mainly occupies or adjoins, without their side, and the largest share
 * first. The mask may be on any grid. The list is empty for a mask far from the brain.
 */
export function findRegionNames(registration: RegionRegistration, fullMask: Mask): string[] {
  const box = computeMaskBox(fullMask);
  if (isBoxEmpty(box)) return [];
  const mask = cropVolume(fullMask, expandBox(fullMask, box, NEIGHBOURHOOD_MM));
  const inside = countRegionVoxels(registration, mask);
  const counts =
    inside.size > 0 ? inside : countRegionVoxels(registration, dilate(mask, NEIGHBOURHOOD_MM));
  const total = counts.values().reduce((sum, count) => sum + count, 0);
  return [...counts]
    .sort(([, a], [, b]) => b - a)
    .filter(([, count], index) => index === 0 || count >= MIN_NAMED_FRACTION * total)
    .map(([name]) => name);
}
