// Computes the measurements that the verdict's rules use.
import {
  getPlaneAngles,
  recentrePlane,
  getPlaneOffsetMm,
  type Plane,
} from '@shared/geometry/plane';
import type { PlaneResult } from '@shared/results/plane-result';
import { standardDeviation } from '../statistics';
import { createSampler } from '../volume/sampler';
import { measurePlaneDeviation, combineDeviations } from './deviation';
import {
  PAIR_REGIONS,
  fitRegion,
  computeMirrorOverlap,
  computeSymmetryScore,
  type Interior,
} from './interior';
import { computePlaneDistances } from './positions';
import type { Refinement } from './refine';
import { MIN_MARGIN, assessPlaneQuality, type PlaneMeasurements } from './verdict';
import { computeMargin, type Shortlist } from './shortlist';

/** The outline of a thinner slab is a ring, which does not determine a plane. */
const MIN_OUTLINE_THICKNESS_MM = 60;

/** The results of the global search, against which a plane is assessed. */
export interface PlaneSearch {
  readonly interior: Interior;
  readonly shortlist: Shortlist;
  /** The plane of surface matching, if it ran. */
  readonly outlinePlane?: Plane;
  readonly scale: number;
}

type PlaneDescription = Pick<PlaneResult, 'plane' | 'angles' | 'offsetMm'>;
type PlaneAssessment = PlaneDescription & Pick<PlaneResult, 'uncertainty' | 'quality'>;

export const describePlane = (plane: Plane): PlaneDescription => ({
  plane,
  angles: getPlaneAngles(plane),
  offsetMm: getPlaneOffsetMm(plane),
});

/** Whether the plane scores clearly higher than any other, as in a head but not in a sphere. */
export const hasClearMargin = ({ interior, shortlist }: PlaneSearch, plane: Plane): boolean =>
  computeMargin(interior, shortlist, plane) >= MIN_MARGIN;

/** The deviation of `outlinePlane` from `plane`, and the difference in their outline scores. */
function compareWithOutline(
  { head, scoreOutline }: Interior,
  plane: Plane,
  outlinePlane?: Plane,
): PlaneMeasurements['outline'] {
  if (!outlinePlane || head.thicknessMm < MIN_OUTLINE_THICKNESS_MM) return undefined;
  return {
    deviation: measurePlaneDeviation(outlinePlane, plane),
    scoreGain: scoreOutline(outlinePlane) - scoreOutline(plane),
  };
}

function measurePlane(
  { interior, shortlist, outlinePlane, scale }: PlaneSearch,
  { plane, mirrorPlane, midlineDisplacement, showsHead, uncertainty }: Refinement,
): PlaneMeasurements {
  const { maxDepthMm, depth, centre } = interior.head;
  const symmetry = computeSymmetryScore(interior, plane);
  const coarse = fitRegion(interior, interior.bands.coarse, PAIR_REGIONS.scoring, mirrorPlane, 0);
  const distancesMm = computePlaneDistances(interior.points, plane);
  return {
    scale,
    plane,
    midlineDisplacement,
    showsHead,
    symmetry,
    mirrorSymmetry: computeSymmetryScore(interior, mirrorPlane),
    coarseSymmetry: coarse.score,
    outline: compareWithOutline(interior, plane, outlinePlane),
    uncertaintyDeg: uncertainty.angleDeg,
    overlap: computeMirrorOverlap(interior, plane),
    margin: computeMargin(interior, shortlist, mirrorPlane),
    depthMm: maxDepthMm,
    centreDepthMm: createSampler(depth, 0)(centre),
    // The width of the solid ellipsoid with the same variance.
    widthMm: 2 * Math.sqrt(5) * standardDeviation(distancesMm),
  };
}

/**
 * Assesses the refined plane or, if given, `other`, which is then compared with the refined plane.
 */
export function assessPlane(
  search: PlaneSearch,
  refined: Refinement,
  other?: Plane,
): PlaneAssessment {
  const { interior } = search;
  const { uncertainty } = refined;
  const measurements = measurePlane(search, refined);
  if (!other) {
    return {
      ...describePlane(refined.plane),
      uncertainty,
      quality: assessPlaneQuality(measurements),
    };
  }

  const plane = recentrePlane(other, interior.head.centre);
  const methodDeviation = measurePlaneDeviation(plane, refined.plane);
  const symmetry = computeSymmetryScore(interior, plane);
  return {
    ...describePlane(plane),
    uncertainty: combineDeviations(uncertainty, methodDeviation),
    quality: assessPlaneQuality({ ...measurements, symmetry, methodDeviation }),
  };
}
