// Partial surface matching: a patch of the head's surface on one side is matched to the other.
import { recentrePlane, createPlane, type Plane } from '@shared/geometry/plane';
import { addScaled, dot, normalise, scale, subtract } from '@shared/geometry/vector';
import type { PlaneOptions, SearchRound, SurfaceEvidence } from '@shared/results/plane-result';
import { median } from '../statistics';
import {
  vectorToDirection,
  createSymmetricSteps,
  directionToVector,
  getVector,
  packVectors,
} from './direction';
import { fitSurfacePlane } from './surface-fit';
import type { SurfaceMap } from './surface-map';
import {
  computePatchCorrelation,
  describeMatch,
  mirrorPatch,
  createSourcePatch,
  toSurfacePoints,
  type SourcePatch,
} from './surface-patch';

/** The search ends, and the fit starts, when the step is smaller than this. */
const MIN_STEP_DEG = 3;
/** How often a round is repeated about a best candidate at the boundary of its scope. */
const MAX_REPEAT_COUNT = 3;
/** Rays at a smaller cosine to the normal hardly constrain the plane's offset. */
const MIN_NORMAL_COSINE = 0.5;

/** Translates the plane midway between the two sides, since a cropped head's centroid is off it. */
function centreBetweenSides(map: SurfaceMap, source: SourcePatch, plane: Plane): Plane {
  const { gapsMm, paired } = mirrorPatch(map, source, plane);
  const shiftsMm = paired.flatMap((i) => {
    const cosine = dot(normalise(getVector(source.rays, i)), plane.normal);
    return cosine > MIN_NORMAL_COSINE ? gapsMm[i] / (2 * cosine) : [];
  });
  const point = addScaled(plane.point, plane.normal, median(shiftsMm) || 0);
  return recentrePlane({ normal: plane.normal, point }, map.centroid);
}

/** Keeps the source patch fixed, and scores target patches around the opposite direction. */
function runSearchRound(
  map: SurfaceMap,
  start: Plane,
  scopeDeg: number,
  stepDeg: number,
  options: PlaneOptions,
): SearchRound & { isAtBoundary: boolean } {
  const source = createSourcePatch(map, start, options);
  const centred = centreBetweenSides(map, source, start);
  const opposite = vectorToDirection(scale(centred.normal, -1));
  const offsetsDeg = createSymmetricSteps(2 * scopeDeg, stepDeg);
  const trials = offsetsDeg.flatMap((elevationOffsetDeg) =>
    offsetsDeg.map((azimuthOffsetDeg) => {
      const azimuthDeg = ((opposite.azimuthDeg + 360) % 360) + azimuthOffsetDeg;
      const direction = { azimuthDeg, elevationDeg: opposite.elevationDeg + elevationOffsetDeg };
      const plane = createPlane(
        centred.point,
        subtract(centred.normal, directionToVector(direction)),
      );
      const isAtBoundary =
        Math.max(Math.abs(elevationOffsetDeg), Math.abs(azimuthOffsetDeg)) ===
        offsetsDeg[offsetsDeg.length - 1];
      return {
        plane,
        direction,
        isAtBoundary,
        score: computePatchCorrelation(mirrorPatch(map, source, plane)),
      };
    }),
  );
  const middle = trials[(trials.length - 1) / 2];
  const best = trials.reduce((a, b) => (b.score > a.score ? b : a), middle);
  const candidates = trials.map(({ direction, score }) => ({ ...direction, score }));
  const match = describeMatch(map, source, best.plane, best.direction);
  return { scopeDeg, stepDeg, candidates, ...match, isAtBoundary: best.isAtBoundary };
}

/** Each round halves the scope and the step. The normal bisects the two patches. */
function runSearchRounds(map: SurfaceMap, options: PlaneOptions): SearchRound[] {
  const rounds: SearchRound[] = [];
  let plane = createPlane(map.centroid, [1, 0, 0]);
  let { searchScopeDeg: scopeDeg, searchStepDeg: stepDeg } = options;
  for (let repeatCount = 0; rounds.length === repeatCount || stepDeg >= MIN_STEP_DEG;) {
    const { isAtBoundary, ...round } = runSearchRound(map, plane, scopeDeg, stepDeg, options);
    rounds.push(round);
    plane = round.plane;
    if (isAtBoundary && repeatCount < MAX_REPEAT_COUNT) repeatCount++;
    else {
      scopeDeg /= 2;
      stepDeg /= 2;
    }
  }
  return rounds;
}

function sampleRayEnds(map: SurfaceMap, stepDeg: number): SurfaceEvidence['rayEnds'] {
  const azimuths = Array.from({ length: Math.ceil(360 / stepDeg) }, (_, k) => k * stepDeg);
  const directions = createSymmetricSteps(179, stepDeg).flatMap((elevationDeg) =>
    azimuths.map((azimuthDeg) => directionToVector({ azimuthDeg, elevationDeg })),
  );
  return toSurfacePoints(map, map.intersect(packVectors(directions)).ends);
}

function searchSurface(map: SurfaceMap, options: PlaneOptions): SurfaceEvidence {
  const rounds = runSearchRounds(map, options);
  const plane = fitSurfacePlane(map, rounds[rounds.length - 1].plane, options);
  const opposite = vectorToDirection(scale(plane.normal, -1));
  const fit = describeMatch(map, createSourcePatch(map, plane, options), plane, opposite);
  return {
    plane,
    centroid: map.centroid,
    rayEnds: sampleRayEnds(map, options.rayStepDeg),
    rounds,
    fit,
  };
}

const evidenceCache = new WeakMap<SurfaceMap, Map<string, SurfaceEvidence>>();

export function matchSurfacePatches(map: SurfaceMap, options: PlaneOptions): SurfaceEvidence {
  const { rayStepDeg, patchHeightDeg, patchWidthDeg, searchScopeDeg, searchStepDeg } = options;
  const key = [rayStepDeg, patchHeightDeg, patchWidthDeg, searchScopeDeg, searchStepDeg].join();
  // The test for a large lesion needs the plane of the default options, which is usually known by then.
  return evidenceCache
    .getOrInsertComputed(map, () => new Map())
    .getOrInsertComputed(key, () => searchSurface(map, options));
}
