import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import { getGridCentre } from '@shared/geometry/grid';
import { createPlane, type Plane } from '@shared/geometry/plane';
import { scale as scaleVector } from '@shared/geometry/vector';
import {
  resolvePlaneOptions,
  type Method,
  type PlaneOptions,
  type PlaneResult,
} from '@shared/results/plane-result';
import { ignoreProgress, type Progress } from '@shared/progress';
import { fitPlaneToFissure, type FissureFit } from '../midline/fit-plane-to-fissure';
import { restrictToRegion } from '../volume/region-of-interest';
import type { Mask, Volume } from '../volume/volume';
import { UNKNOWN_DEVIATION, exceedsDeviation, measurePlaneDeviation } from './deviation';
import { extractHead, type Head } from './head';
import {
  fitCoarsePlane,
  prepareInterior,
  computeSymmetryScore,
  withInterior,
  withPreparedInterior,
} from './interior';
import { assessPlane, describePlane, hasClearMargin, type PlaneSearch } from './assess-plane';
import { findPrincipalPlane } from './principal-axes';
import { refineMirrorPlane, type Refinement } from './refine';
import {
  scaleResultToSubject,
  scaleWorld,
  prepareSearchInput,
  measureSubject,
  type SearchInput,
} from './subject-size';
import { createSurfaceSolid } from './surface';
import { createShortlist } from './shortlist';
import { mapSurface } from './surface-map';
import { matchSurfacePatches } from './surface-match';

/** A smaller foreground is not anatomy. */
const MIN_HEAD_VOLUME_ML = 5;
/** The trace can follow the edge of a large lesion, so there it may only refine the mirror plane. */
const MAX_TRACE_DEVIATION_WITH_LESION = { angleDeg: 1.5, offsetMm: 1.5 };
/** A mass that displaces the midline can also tilt the falx, but not the cranium. */
const MAX_TRACE_TILT_WITH_SHIFT_DEG = 3;

export interface FindPlaneOptions extends Partial<PlaneOptions> {
  /** Required if `surface` is `brain`. */
  readonly brain?: Mask;
  /** The region of interest, on any grid. */
  readonly mask?: Mask;
  /** False keeps the mirror plane, for scans that show no fissure. */
  readonly tracesFissure?: boolean;
}

/**
 * The subject is `scale` times the size of `scaledVolume`, which is `oversize` times an adult's.
 */
interface SizedSearchInput extends SearchInput {
  readonly oversize: number;
}

const isHeadEmpty = (head: Head): boolean => !(head.volumeMl >= MIN_HEAD_VOLUME_ML);

function createEmptyResult(volume: Volume, method: Method): PlaneResult {
  const reasons = [createDiagnostic('plane.no-foreground')];
  return {
    method,
    ...describePlane(createPlane(getGridCentre(volume), [1, 0, 0])),
    uncertainty: UNKNOWN_DEVIATION,
    quality: { verdict: 'failed', reasons, symmetry: 0, overlap: 0, margin: 0 },
    evidence: {},
  };
}

function traceFissure(
  { scaledVolume, oversize }: SizedSearchInput,
  search: PlaneSearch,
  refined: Refinement,
  tracesFissure = true,
): FissureFit {
  const { head, bands } = search.interior;
  // The trace would find a midline even in a noisy sphere, so it requires a clear margin.
  const shouldTrace = tracesFissure && hasClearMargin(search, refined.plane);
  const fit = fitPlaneToFissure(scaledVolume, head, refined, shouldTrace, oversize);
  const deviation = measurePlaneDeviation(fit.final.plane, refined.plane);
  const isImplausible = bands.lesion
    ? exceedsDeviation(deviation, MAX_TRACE_DEVIATION_WITH_LESION)
    : refined.midlineDisplacement && deviation.angleDeg > MAX_TRACE_TILT_WITH_SHIFT_DEG;
  if (!isImplausible) return fit;
  return { ...fit, final: { ...refined, showsHead: fit.showsHead }, fittedTo: 'symmetry' };
}

/**
 * All methods run, so that each can check the others. `method` selects the plane that is returned.
 */
function findAdultPlane(
  input: SizedSearchInput,
  options: PlaneOptions & FindPlaneOptions,
  progress: Progress,
): PlaneResult {
  const { scaledVolume: volume, body, scale } = input;
  const { method } = options;

  const head = extractHead(body, options.headHeightMm);
  if (isHeadEmpty(head)) return createEmptyResult(volume, method);

  progress('Matching the surface', 0.25);
  const solid = createSurfaceSolid(
    volume,
    head,
    options,
    options.brain && scaleWorld(options.brain, 1 / scale),
  );
  const pca = findPrincipalPlane(solid.moments);
  const surfaceMap = mapSurface(solid, options.rayStepDeg);
  const surface = matchSurfacePatches(surfaceMap, options);

  progress('Comparing the two sides', 0.45);
  return withInterior(head, surfaceMap, (interior) => {
    const shortlist = createShortlist(interior, [surface.plane, pca.plane]);
    const refined = refineMirrorPlane(interior, shortlist.finalists[0].plane);

    progress('Assessing the plane', 0.9);
    const candidates = shortlist.candidates.map(({ azimuthDeg, elevationDeg, score }) => ({
      azimuthDeg,
      elevationDeg,
      score,
    }));
    const interiorEvidence = { plane: refined.plane, candidates, stages: refined.stages };
    const evidence = { threshold: head.threshold, surface, pca, interior: interiorEvidence };
    const search = { interior, shortlist, outlinePlane: surface.plane, scale };
    if (method !== 'auto') {
      return { method, ...assessPlane(search, refined, evidence[method].plane), evidence };
    }
    const { final, ...midline } = traceFissure(input, search, refined, options.tracesFissure);
    return { method, ...assessPlane(search, final), ...midline, evidence };
  });
}

function refineAdultPlane(
  input: SizedSearchInput,
  start: Plane,
  tracesFissure?: boolean,
): PlaneResult {
  const { scaledVolume: volume, body, scale } = input;
  const head = extractHead(body);
  if (isHeadEmpty(head)) return createEmptyResult(volume, 'auto');
  return withPreparedInterior(head, (interior) => {
    const refined = refineMirrorPlane(interior, fitCoarsePlane(interior, start));
    const interiorEvidence = { plane: refined.plane, candidates: [], stages: refined.stages };
    const evidence = { threshold: head.threshold, interior: interiorEvidence };
    const search = { interior, shortlist: createShortlist(interior, []), scale };
    const { final, ...midline } = traceFissure(input, search, refined, tracesFissure);
    return { method: 'auto', ...assessPlane(search, final), ...midline, evidence };
  });
}

const scalePlaneToSearch = ({ normal, point }: Plane, scale: number): Plane => ({
  normal,
  point: scaleVector(point, 1 / scale),
});

/**
 * Runs `search` with the subject scaled to the size of an adult's head, and scales its result back.
 */
function runAtSearchSize(
  volume: Volume,
  search: (input: SizedSearchInput) => PlaneResult,
  threshold?: number,
): PlaneResult {
  const input = prepareSearchInput(volume, threshold);
  const { widthMm, scale } = measureSubject(volume);
  const result = search({ ...input, oversize: scale / input.scale });
  return { ...scaleResultToSubject(result, input), subject: { widthMm, scale } };
}

const resultCache = new WeakMap<Volume, Map<string, PlaneResult>>();

/**
 * The plane of a head of any size, with its evidence and a verdict. Without a mask or a brain, the
 * result is cached for each volume and set of options.
 */
export function findPlane(
  volume: Volume,
  requested: FindPlaneOptions = {},
  progress: Progress = ignoreProgress,
): PlaneResult {
  progress('Finding the head', 0);
  const parameters = resolvePlaneOptions(requested);
  const options = { ...parameters, brain: requested.brain, tracesFissure: requested.tracesFissure };
  const search = (): PlaneResult => {
    const result = runAtSearchSize(
      restrictToRegion(volume, requested),
      (input) => findAdultPlane(input, options, progress),
      options.surface === 'head' ? options.threshold : undefined,
    );
    return { ...result, parameters };
  };
  if (requested.mask ?? requested.brain) return search();
  const key = JSON.stringify([parameters, requested.tracesFissure ?? true]);
  return resultCache.getOrInsertComputed(volume, () => new Map()).getOrInsertComputed(key, search);
}

/** The locally optimal plane near `start`, assessed against the global candidates. */
export const refinePlane = (volume: Volume, start: Plane, tracesFissure?: boolean): PlaneResult =>
  runAtSearchSize(volume, (input) =>
    refineAdultPlane(input, scalePlaneToSearch(start, input.scale), tracesFissure),
  );

/** Scores any plane in a few milliseconds: 1 is a perfect mirror image and 0 is chance. */
export function createSymmetryScorer(volume: Volume): (plane: Plane) => number {
  const { body, scale } = prepareSearchInput(volume);
  const head = extractHead(body);
  if (isHeadEmpty(head)) return () => 0;
  const interior = prepareInterior(head);
  return (plane) => computeSymmetryScore(interior, scalePlaneToSearch(plane, scale));
}
