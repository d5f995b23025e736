// Turns an outline into the fields of a finding.
import { transformPoint, type Point } from '@shared/geometry/affine';
import { unravelIndex, type Grid } from '@shared/geometry/grid';
import { createReflection, getSignedDistance, type Plane } from '@shared/geometry/plane';
import { add, scale, type Vec3 } from '@shared/geometry/vector';
import {
  computeAsymmetryIndex,
  HOUNSFIELD_PER_PERCENT,
  type FindingPattern,
} from '@shared/results/asymmetry-result';
import { mean, median, sampleStratified } from '../statistics';
import { createMaskFromIndices } from '../volume/masks';
import { createSampler } from '../volume/sampler';
import type { Image } from '../volume/volume';
import { gatherValues } from './mask-tools';
import { getMirrorIndex, type MirrorPair } from './mirror-pair';
import { findNearestPoint, type Candidate } from './outlines';
import type { SeedOutline } from './seeds';

const SAMPLE_COUNT = 4000;
/** A finding with less than this fraction on its side is bilateral, so its side is not certain. */
const MIN_UNILATERAL_FRACTION = 0.75;

/** The position of the voxel nearest the centroid, which for a curved region lies outside it. */
function findCentralPoint(grid: Grid, indices: readonly number[]): Point<'world'> {
  const points = indices.map((index) => transformPoint(grid.affine, unravelIndex(grid, index)));
  return findNearestPoint(
    grid,
    indices,
    scale(points.reduce<Vec3>(add, [0, 0, 0]), 1 / points.length),
  );
}

export function describeSeed(
  { image, isCt }: MirrorPair,
  plane: Plane,
  { seed, mask, sideCertain, pattern, resemblesFluid }: SeedOutline,
  isFunctional: boolean,
): Candidate {
  const outlinedCore = seed.core.filter((index) => mask.data[index]);
  const core = outlinedCore.length > 0 ? outlinedCore : seed.core;
  const centre = findCentralPoint(image, core);
  const value = median(gatherValues(image.data, core));
  const mirrorValue = median(core.map((index) => image.data[getMirrorIndex(image, index)]));
  const finding: Candidate['finding'] = {
    centre,
    side: getSignedDistance(plane, centre) > 0 ? 'right' : 'left',
    sideCertain,
    pattern,
    appearance: seed.peakPercent > 0 ? 'brighter' : 'darker',
    differencePercent: seed.peakPercent,
    value,
    mirrorValue,
    ...(isCt && { differenceHu: value - mirrorValue }),
    ...(isFunctional && { asymmetryIndex: computeAsymmetryIndex(value, mirrorValue) }),
  };
  return { finding, mask, resemblesFluid };
}

/** Voxels of a CT that were found by their density, and not from a seed. */
export interface CtOutline {
  readonly indices: Int32Array;
  readonly sideCertain: boolean;
  readonly pattern: FindingPattern;
}

/** Mirror points at which `hounsfield` is NaN are ignored. */
export function describeCtOutline(
  hounsfield: Image,
  plane: Plane,
  { indices, sideCertain, pattern }: CtOutline,
): Candidate {
  const sample = Array.from(sampleStratified(indices, SAMPLE_COUNT));
  const reflection = createReflection(plane);
  const points = sample.map((index) =>
    transformPoint(hounsfield.affine, unravelIndex(hounsfield, index)),
  );
  const isRight = points.map((point) => getSignedDistance(plane, point) > 0);
  const rightFraction = mean(isRight.map(Number));
  const isOnSide = (_: unknown, position: number): boolean =>
    isRight[position] === rightFraction > 0.5;
  const centre = findCentralPoint(hounsfield, sample.filter(isOnSide));
  const sampleValue = createSampler(hounsfield);
  const value = median(gatherValues(hounsfield.data, sample.filter(isOnSide)));
  const mirrorValues = points
    .filter(isOnSide)
    .map((point) => sampleValue(transformPoint(reflection, point)))
    .filter(Number.isFinite);
  const mirrorValue = mirrorValues.length > 0 ? median(mirrorValues) : value;
  const finding: Candidate['finding'] = {
    centre,
    side: rightFraction > 0.5 ? 'right' : 'left',
    sideCertain:
      sideCertain && Math.max(rightFraction, 1 - rightFraction) >= MIN_UNILATERAL_FRACTION,
    pattern,
    appearance: value >= mirrorValue ? 'brighter' : 'darker',
    differencePercent: (value - mirrorValue) / HOUNSFIELD_PER_PERCENT,
    value,
    mirrorValue,
    differenceHu: value - mirrorValue,
  };
  return {
    finding,
    mask: createMaskFromIndices(hounsfield, indices),
    resemblesFluid: value < mirrorValue,
  };
}
