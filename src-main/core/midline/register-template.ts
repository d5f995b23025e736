// Registers the template's edges to the head's within the mid-sagittal plane. With the plane known
// the search is two-dimensional, and much faster than a full registration.
import {
  transformPoint,
  composeAffines,
  createAffine,
  invertAffine,
  type Affine,
  type Point,
} from '@shared/geometry/affine';
import { createPlaneAlignment, type Plane } from '@shared/geometry/plane';
import { RADIANS_PER_DEGREE } from '@shared/geometry/vector';
import { runKernel } from '../../kernels/parallel';
import { withScratch, type Scratch } from '../../kernels/scratch';
import { perturbParameter, type Parameters } from '../optimise/search';
import { smoothInPlace } from '../volume/smooth';
import { createVolume, type Image } from '../volume/volume';
import { EDGE_FIELD_SIZE, EDGE_PIXEL_MM, computeEdgeField, type EdgeField } from './edge-field';
import { fitToInnerTable } from './inner-table';
import { MIDLINE_CT_WINDOW } from './slab';
import TEMPLATE_EDGES from './template-edges.json';

/** The layouts of `scoreTemplatePoses`, in floats. */
const EDGE_LENGTH = 5;
const EDGES_PER_GROUP = 4;
const POSE_MAP_LENGTH = 8;

/** The template is rotated and scaled about this y and z, the middle of its brain. */
const PIVOT = [-18, 10];
/** Initial steps of a pose: translation in y and z, pitch in degrees, size, aspect ratio and shear. */
const STEPS = [4, 4, 5, 0.04, 0.03, 0.03];
const SEARCH_GRID = {
  shiftsY: createRange(-36, 36, 9),
  shiftsZ: createRange(-45, 63, 9),
  sizes: [0.8, 0.93, 1.07],
};
const COMMON_PITCHES_DEG = createRange(-48, 48, 12);
const OTHER_PITCHES_DEG = createRange(60, 300, 12);
/** A brain's outline is nearly an ellipse, so upside down it still fits by up to 0.26. */
const UNAMBIGUOUS_FIT = 0.32;
const SEARCH_BLUR_MM = 4.5;
const FIT_BLUR_MM = 2;
const SEARCH_EDGE_COUNT = 240;
const CANDIDATE_COUNT = 8;
/** A typical adult brain relative to the template, which is larger than most. */
const TYPICAL_SIZE = 0.92;
/** Weights of the quadratic penalties on an atypical size and shape. */
const SIZE_COST = 0.5;
const SHAPE_COST = 2;

/** The fit is a mean over the edges inside the scan. This floor stops a few edges from scoring high. */
const MIN_COVERAGE = 0.25;
/** Poses are ranked by fit × coverage ^ this, which favours those with more edges inside the scan. */
const COVERAGE_EXPONENT = 0.3;

export interface TemplateRegistration {
  /** From the template's y and z, with x right of the plane, in millimetres on a typical adult. */
  readonly worldFromTemplate: Affine<'aligned', 'world'>;
  /** How well the edges in the scan agree, from 0 by chance to 1. */
  readonly fit: number;
  /** The brain's size, as a multiple of a typical adult's. */
  readonly size: number;
}

interface ScoredPose {
  readonly parameters: Parameters;
  readonly fit: number;
  readonly score: number;
}

type Translation = readonly [yMm: number, zMm: number];

/** Returns the best of the poses, each tried with each of the translations added. */
type Scorer = (
  poses: readonly Parameters[],
  edgeCount?: number,
  translations?: readonly Translation[],
) => ScoredPose;

function createRange(first: number, last: number, step: number): number[] {
  return Array.from({ length: (last - first) / step + 1 }, (_, i) => first + i * step);
}

/** The rows of the map from the template's y and z to millimetres from the field's middle. */
function computePoseMatrix(parameters: Parameters): number[] {
  const pitch = parameters[2] * RADIANS_PER_DEGREE;
  const cos = Math.cos(pitch);
  const sin = Math.sin(pitch);
  const scaleY = parameters[3] * (1 + parameters[4]);
  const scaleZ = parameters[3] * (1 - parameters[4]);
  const shear = parameters[5];
  const a = cos * scaleY - sin * shear;
  const b = cos * shear - sin * scaleZ;
  const c = sin * scaleY + cos * shear;
  const d = sin * shear + cos * scaleZ;
  const y = parameters[0] - a * PIVOT[0] - b * PIVOT[1];
  return [a, b, y, c, d, parameters[1] - c * PIVOT[0] - d * PIVOT[1]];
}

const computeStrainCost = (parameters: Parameters): number =>
  SIZE_COST * (parameters[3] - TYPICAL_SIZE) ** 2 +
  SHAPE_COST * (parameters[4] ** 2 + parameters[5] ** 2);

/** The layout of `scoreTemplatePoses`. The last group is completed with edges far outside the field. */
export function groupEdges(edges: readonly number[]): Float32Array {
  const groupLength = EDGES_PER_GROUP * EDGE_LENGTH;
  const groups = new Float32Array(Math.ceil(edges.length / groupLength) * groupLength).fill(1e6);
  for (let edge = 0; edge < edges.length / EDGE_LENGTH; edge++) {
    const lane = edge % EDGES_PER_GROUP;
    for (let part = 0; part < EDGE_LENGTH; part++) {
      groups[(edge - lane) * EDGE_LENGTH + part * EDGES_PER_GROUP + lane] =
        edges[edge * EDGE_LENGTH + part];
    }
  }
  return groups;
}

let templateEdgeGroups: Float32Array | undefined;

/** Writes the input of `scoreTemplatePoses` for a pose at each of the translations. */
function writePoseMaps(
  maps: Float32Array,
  parameters: Parameters,
  translations: readonly Translation[],
): void {
  const [a, b, y, c, d, z] = computePoseMatrix(parameters).map((mm) => mm / EDGE_PIXEL_MM);
  const doubleAngle = 2 * parameters[2] * RADIANS_PER_DEGREE;
  const map = Float32Array.of(a, b, 0, c, d, 0, Math.cos(doubleAngle), Math.sin(doubleAngle));
  for (let index = 0; index < translations.length; index++) {
    map[2] = y + translations[index][0] / EDGE_PIXEL_MM + (EDGE_FIELD_SIZE - 1) / 2;
    map[5] = z + translations[index][1] / EDGE_PIXEL_MM + (EDGE_FIELD_SIZE - 1) / 2;
    maps.set(map, index * POSE_MAP_LENGTH);
  }
}

function createScorer(scratch: Scratch, field: EdgeField, blurMm: number): Scorer {
  const [cosines, sines] = field.channels.map((channel) => {
    const values = scratch.copy(Float32Array, channel.data);
    smoothInPlace(createVolume(channel, values), [blurMm, blurMm, 0]);
    return values.byteOffset;
  });
  const pairs = scratch.allocate(Float32Array, 2 * field.inScan.length).byteOffset;
  runKernel('interleaveValues', field.inScan.length / 4, cosines, sines, pairs);
  const inScan = scratch.copy(Uint8Array, field.inScan).byteOffset;
  templateEdgeGroups ??= groupEdges(TEMPLATE_EDGES);
  const edges = scratch.copy(Float32Array, templateEdgeGroups).byteOffset;
  return (poses, edgeCount = TEMPLATE_EDGES.length / EDGE_LENGTH, translations = [[0, 0]]) =>
    withScratch(({ allocate }) => {
      const count = poses.length * translations.length;
      const maps = allocate(Float32Array, POSE_MAP_LENGTH * count);
      poses.forEach((parameters, index) =>
        writePoseMaps(
          maps.subarray(index * translations.length * POSE_MAP_LENGTH),
          parameters,
          translations,
        ),
      );
      const results = allocate(Float32Array, 2 * count);
      const inputs = [edges, Math.ceil(edgeCount / EDGES_PER_GROUP), pairs, inScan] as const;
      const outputs = [EDGE_FIELD_SIZE, results.byteOffset] as const;
      runKernel('scoreTemplatePoses', count, maps.byteOffset, ...inputs, ...outputs);
      const strainCosts = poses.map(computeStrainCost);
      let best = { index: 0, fit: NaN, score: -Infinity };
      for (let index = 0; index < count; index++) {
        const coverage = Math.max(results[2 * index + 1] / edgeCount, MIN_COVERAGE);
        const fit = results[2 * index] / edgeCount / coverage;
        const strainCost = strainCosts[Math.floor(index / translations.length)];
        const score = fit * coverage ** COVERAGE_EXPONENT - strainCost;
        if (score > best.score) best = { index, fit, score };
      }
      const [y, z, ...others] = poses[Math.floor(best.index / translations.length)];
      const [dy, dz] = translations[best.index % translations.length];
      return { parameters: [y + dy, z + dz, ...others], fit: best.fit, score: best.score };
    });
}

/** Takes the best single step until none improves the score, and halves the steps `halvings` times. */
function runPatternSearch(
  score: Scorer,
  start: Parameters,
  halvings: number,
  edgeCount?: number,
): ScoredPose {
  let best = score([start], edgeCount);
  for (let stepScale = 1; stepScale >= 0.5 ** halvings;) {
    const moves = STEPS.flatMap((step, i) =>
      [-1, 1].map((sign) => perturbParameter(best.parameters, i, sign * stepScale * step)),
    );
    const next = score(moves, edgeCount);
    if (next.score > best.score) best = next;
    else stepScale /= 2;
  }
  return best;
}

function runGridSearch(score: Scorer, pitchesDeg: readonly number[]): ScoredPose[] {
  const { shiftsY, shiftsZ, sizes } = SEARCH_GRID;
  const translations = shiftsY.flatMap((y) => shiftsZ.map((z): Translation => [y, z]));
  const bestPoses = pitchesDeg.flatMap((pitchDeg) =>
    sizes.map((size) => score([[0, 0, pitchDeg, size, 0, 0]], SEARCH_EDGE_COUNT, translations)),
  );
  return bestPoses.sort((a, b) => b.score - a.score).slice(0, CANDIDATE_COUNT);
}

/** `image` has voxels of about 2 mm, and the plane's point is the one nearest the head's centre. */
export function registerTemplateInPlane(
  image: Image,
  plane: Plane,
  isCt: boolean,
): TemplateRegistration {
  const alignedFromWorld = createPlaneAlignment(plane);
  const centre: Point<'aligned'> = transformPoint(alignedFromWorld, plane.point);
  const window = isCt ? MIDLINE_CT_WINDOW : [-Infinity, Infinity];
  const field = computeEdgeField(image, invertAffine(alignedFromWorld), centre, window);
  const { parameters, fit } = withScratch((scratch) => {
    const [scoreCoarse, scoreFine] = [SEARCH_BLUR_MM, FIT_BLUR_MM].map((mm) =>
      createScorer(scratch, field, mm),
    );
    const findBestPose = (pitchesDeg: readonly number[]): ScoredPose => {
      const candidates = runGridSearch(scoreCoarse, pitchesDeg).map(
        (start) =>
          runPatternSearch(scoreFine, start.parameters, 1, 2 * SEARCH_EDGE_COUNT).parameters,
      );
      return runPatternSearch(scoreFine, scoreFine(candidates).parameters, 4);
    };
    const common = findBestPose(COMMON_PITCHES_DEG);
    if (common.fit >= UNAMBIGUOUS_FIT) return common;
    const other = findBestPose(OTHER_PITCHES_DEG);
    return other.score > common.score ? other : common;
  });
  const [a, b, y, c, d, z] = computePoseMatrix(parameters);
  const origin = [0, centre[1] + y, centre[2] + z] as const;
  const size = parameters[3] / TYPICAL_SIZE;
  const inPlane = createAffine<'aligned', 'aligned'>([size, 0, 0], [0, a, c], [0, b, d], origin);
  const byEdges = composeAffines(invertAffine(alignedFromWorld), inPlane);
  const [worldFromTemplate, sizeFactor] = fitToInnerTable(image, byEdges, isCt);
  return { worldFromTemplate, fit, size: size * sizeFactor };
}
