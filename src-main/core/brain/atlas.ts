import type { Diagnostic } from '@shared/diagnostics/diagnostic';
import {
  transformPoint,
  transformVector,
  composeAffines,
  computeDeterminant,
  createAffine,
  invertAffine,
  createTranslation,
  type Affine,
  type Point,
} from '@shared/geometry/affine';
import type { Grid } from '@shared/geometry/grid';
import {
  addScaled,
  cross,
  dot,
  norm,
  normalise,
  scale,
  vec3,
  type Vec3,
} from '@shared/geometry/vector';
import { computeMaskBox, cropVolume } from '../volume/boxes';
import { percentile, sampleStratified } from '../statistics';
import { fillHoles } from '../volume/components';
import { computeDepthInMask, computeDistanceToMask } from '../volume/morphology';
import { selectVoxels } from '../volume/select-voxels';
import { resample } from '../resample/resample';
import { createVolume, type Image, type Mask } from '../volume/volume';

/** The template head in MNI space, and its affine registration to a scan. */
export interface PlacedTemplate {
  readonly template: { readonly image: Image; readonly brain: Mask };
  readonly worldFromTemplate: Affine<'world', 'world'>;
  /** False if the scan was not recognised as a head. */
  readonly isHead: boolean;
  /** True when only the brain's outline matches the template, which other objects can do too. */
  readonly isRecognisedByOutline?: boolean;
  /** Present if the subject's size is outside the template's range. */
  readonly sizeDiagnostic?: Diagnostic;
  /** The scan's field of view, without the blank slices that pad it. */
  readonly unpaddedGrid: Grid;
}

/** The template's priors at each voxel of a grid. */
export interface Atlas {
  /** Millimetres under the brain's envelope; negative outside it. */
  readonly depthMm: Float32Array;
  /** The template's T1 signal, with white matter near 1. */
  readonly t1: Float32Array;
}

/** Ranges of `Atlas.t1`. */
export const MIN_WHITE_MATTER_T1 = 0.92;
export const isGreyMatter = (t1: number): boolean => t1 > 0.63 && t1 < 0.82;
export const MAX_FLUID_T1 = 0.45;

export const BRAIN_CENTRE: Vec3 = [0, -17, 6];
const BRAIN_SIZE_MM: Vec3 = [146, 182, 158];
/** Closes the template's sulci and fissures, which do not correspond to any other person's. */
const ENVELOPE_RADIUS_MM = 8;
const PADDING_VOXELS = 6;
/** Distances run between voxel centres, and the surface lies a little beyond the outermost. */
const SURFACE_BEYOND_CENTRES_MM = 0.3;
export const FAR_OUTSIDE_MM = -50;
/** The quantile of typical white matter among the voxels of a brain mask. */
const WHITE_MATTER_QUANTILE = 0.85;

const envelopeCache = new WeakMap<Mask, Image>();

/**
 * The envelope is the morphological closing of the brain, so depth is measured in the dilated mask.
 */
function computeEnvelopeDepth(brain: Mask): Image {
  const { first, last } = computeMaskBox(brain);
  const padded = cropVolume(brain, {
    first: vec3((axis) => first[axis] - PADDING_VOXELS),
    last: vec3((axis) => last[axis] + PADDING_VOXELS),
  });
  const distanceMm = computeDistanceToMask(padded).data;
  const depth = computeDepthInMask(
    fillHoles(selectVoxels(padded, { values: distanceMm, atMost: ENVELOPE_RADIUS_MM })),
  ).data;
  for (let i = 0; i < depth.length; i++) {
    depth[i] =
      SURFACE_BEYOND_CENTRES_MM + (depth[i] > 0 ? depth[i] - ENVELOPE_RADIUS_MM : -distanceMm[i]);
  }
  return createVolume(padded, depth);
}

export function resampleAtlas({ template, worldFromTemplate }: PlacedTemplate, grid: Grid): Atlas {
  const { image, brain } = template;
  const sourceFromTarget = invertAffine(worldFromTemplate);
  const resampleScaled = (source: Image, slope: number, outside: number): Float32Array =>
    resample({ ...source, scaling: { slope, intercept: 0 } }, grid, {
      interpolation: 'linear',
      type: 'float32',
      sourceFromTarget,
      outside,
    }).data;
  const envelope = envelopeCache.getOrInsertComputed(brain, computeEnvelopeDepth);
  const size = Math.cbrt(Math.abs(computeDeterminant(worldFromTemplate)));
  const white = percentile(sampleStratified(image.data, 20_000, brain.data), WHITE_MATTER_QUANTILE);
  return {
    depthMm: resampleScaled(envelope, size, size * FAR_OUTSIDE_MM),
    t1: resampleScaled(image, 1 / white, 0),
  };
}

/**
 * A grid of cubic voxels around `centre`, with x along `right` and y as near to `forward` as
 * possible.
 */
export function createCentredGrid(
  centre: Point<'world'>,
  [right, forward]: readonly [Vec3, Vec3],
  sizeMm: Vec3,
  spacingMm: number,
): Grid {
  const x = normalise(right);
  const y = normalise(addScaled(forward, x, -dot(forward, x)));
  const shape = vec3((axis) => 2 * Math.ceil(sizeMm[axis] / spacingMm / 2));
  const [i, j, k] = [x, y, cross(x, y)].map((axis) => scale(axis, spacingMm));
  const fromCentre = createTranslation<'voxel'>(vec3((axis) => -(shape[axis] - 1) / 2));
  return {
    shape,
    affine: composeAffines(createAffine<'voxel', 'world'>(i, j, k, centre), fromCentre),
  };
}

/** The registered template brain's centre, its right and anterior axes, and its size. */
export function getBrainExtent(
  { worldFromTemplate }: PlacedTemplate,
  marginMm: number,
): { centre: Point<'world'>; axes: [Vec3, Vec3]; sizeMm: Vec3 } {
  const axis = (index: number): Vec3 =>
    transformVector(
      worldFromTemplate,
      vec3((i) => Number(i === index)),
    );
  return {
    centre: transformPoint(worldFromTemplate, BRAIN_CENTRE),
    axes: [axis(0), axis(1)],
    sizeMm: vec3((i) => BRAIN_SIZE_MM[i] * norm(axis(i)) + 2 * marginMm),
  };
}
