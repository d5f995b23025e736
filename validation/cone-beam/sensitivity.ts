// The paper's two experiments on motion, which move the matrices of a still scan.
import type { PairChoice, PairKind, ViewPose } from '@shared/results/cone-beam';
import type { Plane } from '@shared/geometry/plane';
import {
  SQUARED_ERROR_INDEX,
  choosePairs,
  comparePairs,
  computeInconsistency,
  sumOverPairs,
  withMirroredCameras,
  type ViewPair,
} from '../../src-main/core/cone-beam/pairs';
import { EFFECTIVE_PAIR_COUNT } from '../../src-main/core/cone-beam/motion-cost';
import { ZERO_POSE, applyPosesToCameras } from '../../src-main/core/cone-beam/poses';
import type { RadonTables } from '../../src-main/core/cone-beam/radon-tables';
import { perturbParameter } from '../../src-main/core/optimise/search';

/** A curve over the scan's length, from 0 to 1, that is zero outside its own part. */
type Waveform = (position: number) => number;

const restrictWave =
  (from: number, to: number, shape: Waveform): Waveform =>
  (position) =>
    position > from && position < to ? shape((position - from) / (to - from)) : 0;

/** Out to 1 and back to −1, in the part of a short scan that has no opposite views. */
const CENTRAL_SWING = restrictWave(
  0.3,
  0.7,
  (t) => (Math.sin(2 * Math.PI * t) * Math.sin(Math.PI * t)) / 0.7698,
);
/** Over views 238 to 288 of 496. */
const PULSE = restrictWave(238 / 496, 288 / 496, (t) => Math.sin(Math.PI * t) ** 2);

const createPoses = (
  views: number,
  wave: Waveform,
  parameter: number,
  amount: number,
): ViewPose[] =>
  Array.from({ length: views }, (_, view) =>
    perturbParameter(ZERO_POSE, parameter, amount * wave(view / views)),
  );

/** Compares the pairs that have a view within the wave, for any size of it in one parameter. */
function createComparer(
  tables: RadonTables,
  plane: Plane,
  wave: Waveform,
  kind: PairKind,
  maxPairCount: number,
) {
  const views = tables.cameras.length;
  const hasMovingView = (pair: ViewPair): boolean =>
    pair.some((view) => wave((view % views) / views) !== 0);
  const pairs = choosePairs(
    withMirroredCameras(tables.cameras, plane),
    views,
    kind,
    maxPairCount,
  ).filter(hasMovingView);
  return (parameter: number, amount: number): Float32Array => {
    const moved = applyPosesToCameras(
      tables.cameras,
      createPoses(views, wave, parameter, amount),
      [0, 0, 0],
    );
    return comparePairs(tables, withMirroredCameras(moved, plane), pairs);
  };
}

/** The inconsistency that a swing of ±0.3 mm or degrees adds, for each of the six parameters. */
export function measureRotationSensitivity(
  tables: RadonTables,
  plane: Plane,
  kind: PairKind,
): number[] {
  const compare = createComparer(tables, plane, CENTRAL_SWING, kind, 4000);
  const computeSquaredInconsistency = (parameter: number, amount: number): number =>
    computeInconsistency(compare(parameter, amount)) ** 2;
  const baseline = computeSquaredInconsistency(0, 0);
  return ZERO_POSE.map((_, i) =>
    Math.sqrt(
      Math.max(
        0,
        (computeSquaredInconsistency(i, 0.3) + computeSquaredInconsistency(i, -0.3)) / 2 - baseline,
      ),
    ),
  );
}

/**
 * The height of a pulse about z at which the pairs agree best, weighted as in `cone-beam motion`.
 */
export function estimatePulseHeightDeg(
  tables: RadonTables,
  plane: Plane,
  pairs: PairChoice,
): number {
  const kinds: PairKind[] = pairs === 'both' ? ['acquired', 'mirrored'] : [pairs];
  const comparers = kinds.map((kind) => createComparer(tables, plane, PULSE, kind, 12_000));
  const cost = (height: number): number =>
    comparers.reduce(
      (sum, compare, i) =>
        sum +
        EFFECTIVE_PAIR_COUNT[kinds[i]] *
          Math.log(sumOverPairs(compare(5, height), SQUARED_ERROR_INDEX)),
      0,
    );
  // The search starts well away from zero, and none of its steps lands there.
  let best = { height: 0.37, cost: cost(0.37) };
  for (let step = 1; step > 5e-4; step /= 2) {
    for (const height of [best.height - step, best.height + step]) {
      const trial = { height, cost: cost(height) };
      if (trial.cost < best.cost) best = trial;
    }
  }
  return best.height;
}
