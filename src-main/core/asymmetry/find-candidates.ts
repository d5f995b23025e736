// Selects the detectors that suit a scan, and collects their outlines.
import type { Plane } from '@shared/geometry/plane';
import type { AsymmetryQuantity } from '@shared/results/asymmetry-result';
import { intersectMasks, createMaskFromIndices } from '../volume/masks';
import type { Volume } from '../volume/volume';
import { outlineAnatomicalSeeds } from './anatomical-findings';
import { findCtCandidates } from './ct-findings';
import { describeSeed } from './describe';
import type { MirrorDifference } from './difference';
import { outlineFunctionalSeeds, segmentLowFlow } from './functional-findings';
import type { MirrorPair } from './mirror-pair';
import { listCoveredVoxels, type Candidate } from './outlines';
import { findRightSeeds } from './seeds';

const MAX_HARDENING_HU = 20;

interface DetectionOptions {
  readonly plane: Plane;
  readonly quantity: AsymmetryQuantity;
  readonly thresholdPercent: number;
  readonly minUnseededPercent: number;
  readonly smallestMl: number;
  readonly defectSide?: 'left' | 'right';
}

export function findCandidates(
  volume: Volume,
  pair: MirrorPair,
  difference: MirrorDifference,
  {
    plane,
    quantity,
    thresholdPercent,
    minUnseededPercent,
    smallestMl,
    defectSide,
  }: DetectionOptions,
): Candidate[] {
  const seeds = findRightSeeds(difference.evidence, thresholdPercent, smallestMl);
  if (quantity !== 'anatomy') {
    const lowFlow = quantity === 'flow' ? segmentLowFlow(pair, difference) : undefined;
    return outlineFunctionalSeeds(pair, difference, seeds, quantity).map((outline) => ({
      ...describeSeed(pair, plane, outline, true),
      lowFlow: lowFlow && intersectMasks(lowFlow, outline.mask),
    }));
  }
  // On the intact side of a skull with a defect, a moderate excess is beam hardening.
  const isReal = ({ finding: { side, differenceHu = 0 } }: Candidate): boolean =>
    !defectSide || side === defectSide || differenceHu < 0 || differenceHu > MAX_HARDENING_HU;
  const ctCandidates = findCtCandidates(volume, pair, plane).filter(
    ({ finding }) => Math.abs(finding.differencePercent) >= minUnseededPercent,
  );
  const known = createMaskFromIndices(
    pair.image,
    ctCandidates.flatMap(({ mask }) => Array.from(listCoveredVoxels(pair.image, mask))),
  );
  const outlines = outlineAnatomicalSeeds(pair, difference, seeds, known);
  return [
    ...ctCandidates,
    ...outlines.map((outline) => describeSeed(pair, plane, outline, false)),
  ].filter(isReal);
}
