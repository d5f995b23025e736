// The places where the difference map exceeds the threshold. Outlines grow from them.
import type { Grid } from '@shared/geometry/grid';
import type { FindingPattern } from '@shared/results/asymmetry-result';
import { mean } from '../statistics';
import { intersectMasks, convertVoxelsToMl, listMaskIndices } from '../volume/masks';
import { thresholdImage, type Image, type Mask } from '../volume/volume';
import { dilate } from '../volume/morphology';
import { filterMask, gatherValues, listComponents } from './mask-tools';
import { getMirrorIndex } from './mirror-pair';

/** A seed extends from its peak until the difference falls to this fraction of the threshold. */
const EXTENT_FRACTION = 0.6;
/** Its core exceeds this fraction of the peak. */
const CORE_FRACTION = 0.5;
const MAX_COVERED_FRACTION = 0.2;
const MAX_PART_GAP_MM = 2;
/** Bounds the time, because each outline takes several passes over the grid. */
const MAX_SEED_COUNT = 30;

/** Voxel indices on one side of a pair's grid. */
export interface Seed {
  readonly voxels: readonly number[];
  readonly core: readonly number[];
  /** Positive if this side is the brighter. */
  readonly peakPercent: number;
}

/** An outline on a pair's grid, with the seed that it grew from. */
export interface SeedOutline {
  readonly seed: Seed;
  readonly mask: Mask;
  readonly sideCertain: boolean;
  readonly pattern: FindingPattern;
  readonly resemblesFluid?: boolean;
}

/** The same seed on the other side. */
export const mirrorSeed = (grid: Grid, { voxels, core, peakPercent }: Seed): Seed => ({
  voxels: voxels.map((index) => getMirrorIndex(grid, index)),
  core: core.map((index) => getMirrorIndex(grid, index)),
  peakPercent: -peakPercent,
});

/** The map is odd across the plane, so the seeds on the right represent all. The strongest is first. */
export function findRightSeeds(
  evidence: Image,
  thresholdPercent: number,
  minVolumeMl: number,
): Seed[] {
  const {
    data,
    shape: [nx],
  } = evidence;
  const computeStrength = ({ voxels }: Seed): number =>
    Math.abs(voxels.reduce((sum, index) => sum + data[index], 0));
  return [1, -1]
    .flatMap((sign) => {
      const edge = EXTENT_FRACTION * thresholdPercent;
      const beyondEdge =
        sign > 0 ? thresholdImage(evidence, edge) : thresholdImage(evidence, -Infinity, -edge);
      const mask = filterMask(beyondEdge, (index) => index % nx >= nx / 2);
      return listComponents(mask).flatMap((voxels): Seed[] => {
        const peak = voxels.reduce((max, index) => Math.max(max, sign * data[index]), 0);
        if (peak < thresholdPercent || convertVoxelsToMl(evidence, voxels.length) < minVolumeMl)
          return [];
        const core = voxels.filter((index) => sign * data[index] > CORE_FRACTION * peak);
        return [{ voxels, core, peakPercent: sign * peak }];
      });
    })
    .sort((a, b) => computeStrength(b) - computeStrength(a));
}

/** Whether two overlapping outlines are parts of one lesion, such as a tumour's bright rim and its dark centre. */
function arePartsOfOneLesion(a: SeedOutline, b: SeedOutline): boolean {
  const [nx] = a.mask.shape;
  const [isFirstRight, isSecondRight] = [a, b].map(({ seed }) => seed.core[0] % nx >= nx / 2);
  if (isFirstRight !== isSecondRight || a.pattern !== 'focal' || b.pattern !== 'focal')
    return false;
  return intersectMasks(a.mask, b.mask).data.includes(1);
}

/** Outlines each seed in turn, unless `known` or an earlier outline covers it on either side. */
export function outlineSeeds(
  seeds: readonly Seed[],
  known: Mask,
  outlineSeed: (right: Seed) => SeedOutline,
): SeedOutline[] {
  const covered = known.data.slice();
  const outlines: SeedOutline[] = [];
  for (const right of seeds.slice(0, MAX_SEED_COUNT)) {
    const sides = [right, mirrorSeed(known, right)];
    if (sides.some(({ core }) => mean(gatherValues(covered, core)) > MAX_COVERED_FRACTION))
      continue;
    const outline = outlineSeed(right);
    const near = dilate(outline.mask, MAX_PART_GAP_MM);
    const parent = outlines.find((other) => arePartsOfOneLesion(other, { ...outline, mask: near }));
    for (const index of listMaskIndices(outline.mask)) {
      covered[index] = 1;
      if (parent) parent.mask.data[index] = 1;
    }
    if (!parent) outlines.push(outline);
  }
  return outlines;
}
