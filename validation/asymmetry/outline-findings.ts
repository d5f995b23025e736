import type { Finding } from '@shared/results/asymmetry-result';
import { compareSides, type ComparisonOptions } from '../../src-main/core/asymmetry/compare-sides';
import { rasteriseOutlines, type OutlineLabels } from '../../src-main/core/asymmetry/outlines';
import { reconcileCandidates } from '../../src-main/core/asymmetry/reconcile';
import { createMask } from '../../src-main/core/volume/masks';
import type { Mask, Volume } from '../../src-main/core/volume/volume';
import { computeDice, type SurveyedHead } from '../brains/surveyed-heads';

/** The findings of a volume at the position of `head`, without the slow step that names their regions. */
export function outlineFindings(
  { sides: { plane }, survey }: SurveyedHead,
  volume: Volume,
  options: Partial<ComparisonOptions> = {},
): { findings: Finding[]; outlines: OutlineLabels } {
  const { candidates, smallestMl } = compareSides(volume, plane, survey.placed, {
    quantity: 'anatomy',
    ...options,
  });
  return rasteriseOutlines(reconcileCandidates(candidates), volume, plane, smallestMl);
}

/** The Dice overlap of all outlines together with a mask on the same grid. */
export const computeOutlineDice = (outlines: Volume, lesion: Mask): number =>
  computeDice(
    createMask(outlines, (index) => outlines.data[index] > 0),
    lesion,
  );
