import { transformPoint, composeAffines, invertAffine } from '@shared/geometry/affine';
import { getGridCorners } from '@shared/geometry/grid';
import { createReflection, type Plane } from '@shared/geometry/plane';
import { scale } from '@shared/geometry/vector';
import { scaleProgress, type Progress } from '@shared/progress';
import { SIGN_CHOICES, computeBodyFrame, withSigns } from '../body/frame';
import { findPlane } from '../plane/find-plane';
import type { WorldTransform } from '../registration/matcher';
import { samplePointsAbove, createTissueMask } from '../registration/patches';
import { buildPyramid, type Pyramid } from '../registration/pyramid';
import {
  RIGID_FINEST_SPACING_MM,
  RIGID_SEARCH_SPACING_MM,
  createRigidSearch,
  type RigidProblem,
} from '../registration/rigid';
import {
  createStartsFromAllRotations,
  createStartsAtPositions,
  createStartsFromPlanes,
  createStartsFromPoses,
  sampleTissuePoints,
  type PointCloud,
} from '../registration/starts';
import { computeMaskVolumeMm3 } from '../volume/masks';
import { dilate } from '../volume/morphology';
import type { Mask } from '../volume/volume';
import { MIN_RELIABLE_AGREEMENT, type VisitFit } from './verdict';
import { cropAroundPoints, computeRelativeSize, cropMask, type ClassifiedVisit } from './visit';

/** For a head: an organ's lengths are scaled by its size. */
const ORGAN_LENGTHS_MM = { edge: 5, margin: 30, maxDisplacement: 150 };
const ROTATION_STEP_DEG = 20;
const START_POSITION_COUNT = 1500;
const ORGAN_POINT_COUNT = 600;
const ALL_PITCHES_DEG = Array.from({ length: 36 }, (_, step) => 10 * step);
/** Above this agreement, a mirror image cannot fit clearly better. */
const MAX_AGREEMENT_FOR_MIRROR_CHECK = 0.98;
const MIRROR: WorldTransform = createReflection({ normal: [1, 0, 0], point: [0, 0, 0] });

/** Lazily computed initial transforms, from fixed to moving. */
interface StartGenerators {
  readonly createPrimary: () => WorldTransform[];
  /** `fallbackTransform` is the best fit, if that came from a fallback. */
  readonly createMirrored: (fallbackTransform?: WorldTransform) => WorldTransform[];
  /** The cheapest first. */
  readonly fallbacks: readonly (() => WorldTransform[])[];
}

/** The transforms between the two body frames, for each sign combination of their axes. */
function createStartsFromFrames(fixed: Mask, moving: Mask, handedness: 1 | -1): WorldTransform[] {
  const from = computeBodyFrame(fixed);
  const to = computeBodyFrame(moving);
  return SIGN_CHOICES.map((signs) =>
    composeAffines(
      invertAffine(withSigns(to, scale(signs, handedness)).bodyFromWorld),
      from.bodyFromWorld,
    ),
  );
}

function createMirroredStarts(from: PointCloud, to: PointCloud, size: number): WorldTransform[] {
  const mirrored = to.map((point) => transformPoint(MIRROR, point));
  return createStartsFromPoses(from, mirrored, size).map((start) => composeAffines(MIRROR, start));
}

/** Runs the fallbacks until a fit is reliable, and then fits the mirror image for comparison. */
function searchUntilReliable(
  problem: RigidProblem,
  starts: StartGenerators,
  progress: Progress,
): VisitFit {
  const search = createRigidSearch(problem);
  let best = search(starts.createPrimary(), scaleProgress(progress, 0.2, 0.45));
  const primaryFit = best;
  const isBlank = [problem.fixed, problem.moving].some(
    (pyramid) =>
      !createTissueMask(pyramid.getLevel(RIGID_SEARCH_SPACING_MM * problem.size)).data.includes(1),
  );
  starts.fallbacks.forEach((createStarts, index, { length }) => {
    if (best.agreement >= MIN_RELIABLE_AGREEMENT || isBlank) return;
    const stageProgress = scaleProgress(
      scaleProgress(progress, 0.45, 0.85),
      index / length,
      (index + 1) / length,
    );
    const fit = search(createStarts(), stageProgress);
    if (fit.score > best.score) best = fit;
  });
  if (best.agreement >= MAX_AGREEMENT_FOR_MIRROR_CHECK) return { ...best, size: problem.size };
  const fallbackTransform = best === primaryFit ? undefined : best.movingFromFixed;
  const mirror = search(starts.createMirrored(fallbackTransform), scaleProgress(progress, 0.85, 1));
  return { ...best, size: problem.size, mirror };
}

const buildVisitPyramid = ({ volume, contrast }: ClassifiedVisit, size: number): Pyramid =>
  buildPyramid(volume, RIGID_FINEST_SPACING_MM * size, contrast);

/** Registers all tissue. `fixed` should be the scan with the smaller tissue volume. */
export function searchWhole(
  fixed: ClassifiedVisit,
  moving: ClassifiedVisit,
  fixedVolumeMm3: number,
  progress: Progress,
): VisitFit {
  progress('Registering', 0);
  const size = computeRelativeSize(fixedVolumeMm3, [fixed, moving]);
  const problem = {
    fixed: buildVisitPyramid(fixed, size),
    moving: buildVisitPyramid(moving, size),
    size,
  };
  const coarse = [problem.fixed, problem.moving].map((pyramid) =>
    pyramid.getLevel(RIGID_SEARCH_SPACING_MM * size),
  );
  const [from, to] = coarse.map((image) => sampleTissuePoints(image));
  const [fixedTissue, movingTissue] = coarse.map(createTissueMask);
  let cachedPlanes: readonly [Plane, Plane] | undefined;
  const getPlanes = (): readonly [Plane, Plane] =>
    (cachedPlanes ??= [findPlane(fixed.volume).plane, findPlane(moving.volume).plane]);
  const starts = {
    createPrimary: () => [
      ...createStartsFromFrames(fixedTissue, movingTissue, 1),
      ...createStartsFromPoses(from, to, size),
    ],
    createMirrored: (fallbackTransform?: WorldTransform) => [
      ...createStartsFromFrames(fixedTissue, movingTissue, -1),
      ...createMirroredStarts(from, to, size),
      ...(fallbackTransform
        ? [composeAffines(fallbackTransform, createReflection(getPlanes()[0]))]
        : []),
    ],
    fallbacks: [
      () => createStartsFromPlanes(from, to, getPlanes(), ALL_PITCHES_DEG),
      () => createStartsAtPositions(from, sampleTissuePoints(coarse[1], START_POSITION_COUNT)),
      () => createStartsFromAllRotations(from, to, ROTATION_STEP_DEG),
    ],
  };
  return searchUntilReliable(problem, starts, progress);
}

/** Registers one organ, given its mask in the moving scan or the transform of the whole scan. */
export function searchOrgan(
  fixed: ClassifiedVisit & { readonly mask: Mask },
  moving: ClassifiedVisit,
  guide: { readonly mask: Mask } | { readonly whole: WorldTransform },
  progress: Progress,
): VisitFit {
  progress('Registering', 0);
  const size = computeRelativeSize(computeMaskVolumeMm3(fixed.mask), [fixed, moving]);
  const organ = cropMask(fixed.mask, 2 * ORGAN_LENGTHS_MM.edge * size);
  const from = samplePointsAbove(organ, 0, ORGAN_POINT_COUNT);
  const buildCroppedPyramid = (
    visit: ClassifiedVisit,
    points: PointCloud,
    marginMm: number,
  ): Pyramid =>
    buildVisitPyramid(
      { ...visit, volume: cropAroundPoints(visit.volume, [...points], marginMm * size) },
      size,
    );
  const fixedProblem = {
    fixed: buildCroppedPyramid(fixed, getGridCorners(organ), ORGAN_LENGTHS_MM.margin),
    region: dilate(organ, ORGAN_LENGTHS_MM.edge * size),
    size,
  };
  if ('whole' in guide) {
    const expected = from.map((point) => transformPoint(guide.whole, point));
    const pyramid = buildCroppedPyramid(moving, expected, ORGAN_LENGTHS_MM.maxDisplacement);
    const samplePositions = (): PointCloud =>
      sampleTissuePoints(pyramid.getLevel(RIGID_SEARCH_SPACING_MM * size), START_POSITION_COUNT);
    const composeWithWhole = (transforms: WorldTransform[]): WorldTransform[] =>
      transforms.map((transform) => composeAffines(transform, guide.whole));
    const starts = {
      createPrimary: () => composeWithWhole(createStartsFromPoses(expected, expected, size)),
      createMirrored: () => composeWithWhole(createMirroredStarts(expected, expected, size)),
      fallbacks: [() => composeWithWhole(createStartsAtPositions(expected, samplePositions()))],
    };
    return searchUntilReliable({ ...fixedProblem, moving: pyramid }, starts, progress);
  }
  const other = cropMask(guide.mask);
  const to = samplePointsAbove(other, 0, ORGAN_POINT_COUNT);
  const starts = {
    createPrimary: () => [
      ...createStartsFromFrames(organ, other, 1),
      ...createStartsFromPoses(from, to, size),
    ],
    createMirrored: () => [
      ...createStartsFromFrames(organ, other, -1),
      ...createMirroredStarts(from, to, size),
    ],
    fallbacks: [() => createStartsFromAllRotations(from, to, ROTATION_STEP_DEG)],
  };
  const problem = {
    ...fixedProblem,
    moving: buildCroppedPyramid(moving, getGridCorners(other), ORGAN_LENGTHS_MM.margin),
  };
  return searchUntilReliable(problem, starts, progress);
}
