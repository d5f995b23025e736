// Ranks the local optima of the mirror search, by the head's interior and its outline together.
import { getPlaneAngleDeg, type Plane } from '@shared/geometry/plane';
import { clamp } from '@shared/geometry/vector';
import { percentile } from '../statistics';
import { isPartialHead } from './head';
import {
  PAIR_REGIONS,
  cacheScore,
  computeMirrorOverlap,
  computeSymmetryScore,
  fitRegion,
  type Interior,
} from './interior';
import { CHANCE_OUTLINE_SCORE } from './outline';
import { computePlaneDistances } from './positions';
import { isSamePlane, searchAllPlanes, selectBestPlanes, type PlaneCandidate } from './wide-search';

const COARSE_START_COUNT = 8;
const FINALIST_COUNT = 4;
/** A head is also roughly symmetric front to back, so a coronal plane must score this much higher. */
const LEFT_RIGHT_PRIOR = 0.15;
/** A head rarely extends further from its plane. The penalty is full at this excess. */
const MAX_HALF_WIDTH_MM = 86;
const FULL_PENALTY_MM = 14;
const HALF_WIDTH_PENALTY = 0.3;
/** A slab is symmetric about its own middle, so planes at a larger angle do not compete there. */
const MAX_SLAB_COMPETITOR_DEG = 60;

interface ScoredPlane {
  readonly plane: Plane;
  readonly score: number;
}

export interface Shortlist {
  readonly candidates: readonly PlaneCandidate[];
  /** Distinct local optima, best first. */
  readonly finalists: readonly ScoredPlane[];
}

/** The 99th percentile of the head's distance from the plane. */
const measureHalfWidthMm = ({ points }: Interior, plane: Plane): number =>
  percentile(computePlaneDistances(points, plane, 4).map(Math.abs), 0.99);

/** The prior added to a plane's score. In a partial head, many planes have a moderate score. */
function computePrior(interior: Interior, plane: Plane): number {
  const leftRight = LEFT_RIGHT_PRIOR * plane.normal[0];
  if (!isPartialHead(interior.head)) return leftRight;
  const excessMm = measureHalfWidthMm(interior, plane) - MAX_HALF_WIDTH_MM;
  return leftRight - HALF_WIDTH_PENALTY * clamp(excessMm / FULL_PENALTY_MM, 0, 1);
}

/** The outline of a partial head is a ring or a cap, which many planes mirror equally well. */
const computeOutlineTerm = (interior: Interior, plane: Plane): number =>
  isPartialHead(interior.head) ? 0 : interior.scoreOutline(plane);

/**
 * The score by which planes are compared. The pairs of a correlation depend on the plane, so each
 * is weighted by the part of the head that it explains. Otherwise a plane through a lesion near
 * the surface would win with the few pairs that it has.
 */
function computeCombinedScore(
  interior: Interior,
  plane: Plane,
  symmetry = computeSymmetryScore(interior, plane),
): number {
  const whole = fitRegion(interior, interior.bands.fine, PAIR_REGIONS.wholeScoring, plane, 0);
  const interiorTerm = symmetry * Math.sqrt(computeMirrorOverlap(interior, plane));
  const wholeTerm = whole.score * Math.sqrt(whole.overlap);
  return (interiorTerm + wholeTerm) / 2 + computeOutlineTerm(interior, plane);
}

const getCombinedScore = cacheScore(computeCombinedScore);

/** Searches all directions, then fits and ranks the best candidates together with `starts`. */
export function createShortlist(interior: Interior, starts: readonly Plane[]): Shortlist {
  const { head, points, bands } = interior;
  const selectBest = (planes: readonly ScoredPlane[], count: number): ScoredPlane[] =>
    selectBestPlanes(planes, ({ plane, score }) => score + computePrior(interior, plane), count);
  const candidates = searchAllPlanes(bands.coarse, points, head.centre);
  const promising = selectBest(candidates, COARSE_START_COUNT).map(({ plane }) => plane);
  const coarse = [...promising, ...starts].map((start) => {
    const { plane, score, overlap } = fitRegion(
      interior,
      bands.coarse,
      PAIR_REGIONS.outline,
      start,
      12,
    );
    return { plane, score: score * Math.sqrt(overlap) + computeOutlineTerm(interior, plane) };
  });
  const fine = selectBest(coarse, FINALIST_COUNT).map((start) => {
    const { plane, score } = fitRegion(interior, bands.fine, PAIR_REGIONS.scoring, start.plane, 15);
    return { plane, score: computeCombinedScore(interior, plane, score) };
  });
  return { candidates, finalists: selectBest(fine, FINALIST_COUNT) };
}

/** The difference in combined score between `plane` and the best distinct finalist. */
export function computeMargin(interior: Interior, { finalists }: Shortlist, plane: Plane): number {
  const maxAngleDeg = isPartialHead(interior.head) ? MAX_SLAB_COMPETITOR_DEG : Infinity;
  const competitors = finalists.filter(
    (other) =>
      !isSamePlane(other.plane, plane) && getPlaneAngleDeg(other.plane, plane) < maxAngleDeg,
  );
  const chanceScore = isPartialHead(interior.head) ? 0 : CHANCE_OUTLINE_SCORE;
  const scores = competitors.map(({ score }) => score);
  return (
    getCombinedScore(interior, plane) - (scores.length > 0 ? Math.max(...scores) : chanceScore)
  );
}
