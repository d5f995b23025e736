// Scores a plane by the head's outline alone, which no lesion inside the head can change.
import type { Plane } from '@shared/geometry/plane';
import { packVectors, sampleSphere } from './direction';
import type { SurfaceMap } from './surface-map';

const RAY_COUNT = 400;
/** A reflected point at this distance from the surface counts as half a match. */
const MATCH_SCALE_MM = 4;
/** The surface is at least as far out as a cut, so a point this deep below one is a mismatch. */
const MIN_DEPTH_BELOW_CUT_MM = 8;
/** The typical score of a wrong plane through the centre of a head. */
export const CHANCE_OUTLINE_SCORE = 0.5;
/** The score tends to chance where few rays are valid, as if this many more rays had that value. */
const PRIOR_RAY_COUNT = 20;

/** Returns about 0.8 for a head's plane, and 0.5 or less for any clearly different one. */
export type OutlineScorer = (plane: Plane) => number;

/** The score is the fraction of the surface whose reflection also lies on the surface. */
export function createOutlineScorer(map: SurfaceMap): OutlineScorer {
  if (!map.showsAnatomy) return () => CHANCE_OUTLINE_SCORE;
  const source = map.intersect(packVectors(sampleSphere(RAY_COUNT)));
  return (plane) => {
    const { gapsMm, cuts } = map.intersect(source.ends, plane);
    let rayCount = PRIOR_RAY_COUNT;
    let matchCount = PRIOR_RAY_COUNT * CHANCE_OUTLINE_SCORE;
    for (let ray = 0; ray < RAY_COUNT; ray++) {
      if (source.cuts[ray] || (cuts[ray] && -gapsMm[ray] < MIN_DEPTH_BELOW_CUT_MM)) continue;
      rayCount++;
      matchCount += 1 / (1 + (gapsMm[ray] / MATCH_SCALE_MM) ** 2);
    }
    return matchCount / rayCount;
  };
}
