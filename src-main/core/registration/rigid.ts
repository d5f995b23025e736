import type { Point } from '@shared/geometry/affine';
import { ignoreProgress, type Progress } from '@shared/progress';
import { mean } from '../statistics';
import type { Mask } from '../volume/volume';
import {
  computeMeanGapMm,
  computeHalfFitGapsMm,
  computeLocalAgreement,
  findUsablePatches,
} from './agreement';
import { optimiseAffineFit, type AffineFit } from './fit';
import { withPatchMatcher, type WorldTransform } from './matcher';
import { createPatches, type Patches } from './patches';
import type { Pyramid } from './pyramid';
import { scoreAffineFit, runRegistrationStages, type RegistrationStage } from './register';

/** Two scans of one subject, in any two contrasts. */
export interface RigidProblem {
  readonly fixed: Pyramid;
  readonly moving: Pyramid;
  /** The subject's size, with a head as 1. Every length is scaled by it. */
  readonly size: number;
  /** Patches are sampled only within this region of the fixed scan. */
  readonly region?: Mask;
}

export interface RigidFit {
  readonly movingFromFixed: WorldTransform;
  /** Points distributed over the anatomy that both scans show, in the fixed scan's space. */
  readonly points: readonly Point<'world'>[];
  readonly score: number;
  readonly overlap: number;
  readonly agreement: number;
  /** The score of the best distinct fit, divided by this fit's. */
  readonly runnerUpRatio: number;
  /** The mean and maximum displacement of the halves when each is fitted alone. */
  measureHalfFitGapsMm(): { readonly mean: number; readonly max: number };
}

export const RIGID_SEARCH_SPACING_MM = 6;
export const RIGID_FINEST_SPACING_MM = 1.6;
/**
 * The local optima of one person's scans lie within this distance, and those of two people mostly
 * do not.
 */
const AGREEMENT_STEP_MM = 2.5;
const DISTINCT_FIT_DISTANCE_MM = 5;
/** A candidate with less than this fraction of the best score is not refined. */
const MIN_CANDIDATE_SCORE_RATIO = 0.75;
/** Fewer patches than this can agree by chance. */
const MIN_USABLE_PATCH_COUNT = 200;

/** For a head: spacing, patch radius and tolerance in millimetres, then the counts. */
const STAGES = [
  {
    mm: [RIGID_SEARCH_SPACING_MM, 26, 0.4],
    count: 80,
    candidateCount: 40,
    roundCount: 2,
    stepsPerRound: 5,
  },
  { mm: [3.2, 15, 0.1], count: 400, candidateCount: 6, roundCount: 2, stepsPerRound: 8 },
  {
    mm: [RIGID_FINEST_SPACING_MM, 9, 0.005],
    count: 2500,
    candidateCount: 2,
    roundCount: 3,
    stepsPerRound: 12,
  },
];

const createStages = ({ size, region }: RigidProblem): RegistrationStage[] =>
  STAGES.map(({ mm, count, candidateCount, ...steps }) => {
    const [spacingMm, radiusMm, toleranceMm] = mm.map((length) => length * size);
    return {
      spacingMm,
      radiusMm,
      count,
      candidateCount,
      region,
      fitOptions: { ...steps, toleranceMm },
    };
  });

function refineBestFit(
  problem: RigidProblem,
  stage: RegistrationStage,
  patches: Patches,
  coarseFits: AffineFit[],
): RigidFit {
  const { size } = problem;
  const moving = problem.moving.getLevel(stage.spacingMm);
  const { usable, ...bestFit } = withPatchMatcher(patches, moving, false, (matcher) => {
    const isDistinct = (other: AffineFit, best: AffineFit): boolean =>
      computeMeanGapMm(other.rigid, best.rigid, patches.centres) > DISTINCT_FIT_DISTANCE_MM * size;
    const [best, runnerUp] = coarseFits
      .filter(
        (other, index) =>
          index === 0 ||
          scoreAffineFit(other) > MIN_CANDIDATE_SCORE_RATIO * scoreAffineFit(coarseFits[0]),
      )
      .filter((other, index) => index === 0 || isDistinct(other, coarseFits[0]))
      .slice(0, stage.candidateCount)
      .map((start) => optimiseAffineFit(matcher, start, stage.fitOptions))
      .sort((a, b) => scoreAffineFit(b) - scoreAffineFit(a));
    const usable = findUsablePatches(matcher, best.rigid);
    return {
      usable,
      movingFromFixed: best.rigid,
      score: scoreAffineFit(best),
      overlap: best.overlap,
      runnerUpRatio:
        runnerUp && isDistinct(runnerUp, best)
          ? scoreAffineFit(runnerUp) / scoreAffineFit(best)
          : 0,
      agreement:
        usable.length < MIN_USABLE_PATCH_COUNT
          ? 0
          : computeLocalAgreement(matcher, best.rigid, usable, AGREEMENT_STEP_MM * size),
    };
  });
  const measureHalfFitGapsMm: RigidFit['measureHalfFitGapsMm'] = () => {
    const fitOptions = { roundCount: 1, stepsPerRound: 8, toleranceMm: 0.02 * size };
    const gaps = computeHalfFitGapsMm(patches, usable, moving, bestFit.movingFromFixed, fitOptions);
    return { mean: mean(gaps), max: Math.max(...gaps) };
  };
  return {
    ...bestFit,
    points: usable.map((patch) => patches.centres[patch]),
    measureHalfFitGapsMm,
  };
}

/**
 * Returns a function that finds the best rigid fit from initial transforms, and measures its
 * quality.
 */
export function createRigidSearch(
  problem: RigidProblem,
): (starts: readonly WorldTransform[], progress?: Progress) => RigidFit {
  const [search, middle, last] = createStages(problem);
  const patches = createPatches(problem.fixed.getLevel(last.spacingMm), last, problem.region);
  return (starts, progress = ignoreProgress) => {
    const estimates = starts.map((rigid) => ({ rigid }));
    const coarseFits = runRegistrationStages(
      { ...problem, sameSign: false },
      estimates,
      [search, middle],
      progress,
    );
    return refineBestFit(problem, last, patches, coarseFits);
  };
}
