import { transformPoint } from '@shared/geometry/affine';
import { distance, type Vec3 } from '@shared/geometry/vector';
import { ignoreProgress, type Progress } from '@shared/progress';
import { selectBestDistinct } from '../optimise/best-distinct';
import type { Mask } from '../volume/volume';
import {
  optimiseAffineFit,
  toWorldTransform,
  evaluateAffineFits,
  type AffineFitOptions,
  type AffineFit,
  type AffineParameters,
} from './fit';
import { withPatchMatcher } from './matcher';
import { createPatches, type PatchLayout, type Patches } from './patches';
import type { Pyramid } from './pyramid';

/** One resolution level of a coarse-to-fine registration. */
export interface RegistrationStage extends PatchLayout {
  readonly spacingMm: number;
  /** Patches are sampled only within this region of the fixed scan. */
  readonly region?: Mask;
  /** The number of best estimates that this stage optimises. */
  readonly candidateCount: number;
  readonly fitOptions: AffineFitOptions;
}

export interface PyramidPair {
  readonly fixed: Pyramid;
  readonly moving: Pyramid;
  /** Whether the two contrasts are known to correlate positively. */
  readonly sameSign: boolean;
}

/**
 * The gain of unrelated smooth patches. Subtracting it removes the bias towards a large overlap.
 */
const CHANCE_GAIN = 0.15;

export const scoreAffineFit = ({ gain, overlap }: AffineFit): number =>
  gain - CHANCE_GAIN * overlap;

function selectCandidates(
  fits: AffineFit[],
  patches: Patches,
  stage: RegistrationStage,
): AffineFit[] {
  const probes = patches.centres.filter((_, i) => i % Math.ceil(patches.centres.length / 8) === 0);
  // Most fits are never compared, so their probes are transformed on demand.
  const positionsByFit = new Map<AffineFit, Vec3[]>();
  const getPositions = (fit: AffineFit): Vec3[] =>
    positionsByFit.getOrInsertComputed(fit, () => {
      const map = toWorldTransform(fit);
      return probes.map((probe) => transformPoint(map, probe));
    });
  return selectBestDistinct(fits, stage.candidateCount, scoreAffineFit, (a, b) => {
    const others = getPositions(b);
    return getPositions(a).every((position, i) => distance(position, others[i]) < stage.spacingMm);
  });
}

/** Optimises fewer candidates at each stage. Returns the remaining fits, the best first. */
export function runRegistrationStages(
  { fixed, moving, sameSign }: PyramidPair,
  starts: readonly AffineParameters[],
  stages: readonly RegistrationStage[],
  progress: Progress = ignoreProgress,
): AffineFit[] {
  let fits: AffineFit[] | undefined;
  stages.forEach((stage, index) => {
    progress('Registering', index / stages.length);
    const patches = createPatches(fixed.getLevel(stage.spacingMm), stage, stage.region);
    fits = withPatchMatcher(patches, moving.getLevel(stage.spacingMm), sameSign, (matcher) => {
      const candidates = evaluateAffineFits(matcher, fits ?? starts);
      return selectCandidates(candidates, patches, stage)
        .map((start) => optimiseAffineFit(matcher, start, stage.fitOptions))
        .sort((a, b) => scoreAffineFit(b) - scoreAffineFit(a));
    });
  });
  return fits ?? [];
}
