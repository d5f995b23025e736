// Planes through the traced fissure. Mass effect displaces the middle of the fissure and not its rim,
// where the falx is attached to the skull, so the planes are fitted together with a bulge.
import { transformPoint, getColumn, type Affine } from '@shared/geometry/affine';
import { createPlane, type Plane } from '@shared/geometry/plane';
import { add, clamp, cross, scale, vec3, type Vec3 } from '@shared/geometry/vector';
import type { Scratch } from '../../kernels/scratch';
import { createLinearModel } from '../linear-model';
import { CEREBRUM } from './anatomy';
import { CELL_COUNT, blurCells, getCellDepthMm, getCellsInside, getCellY, getCellZ } from './cells';

import {
  HEIGHT_TERM,
  INITIAL_BULGE,
  PLANE_PRIORS,
  TERM_COUNT,
  createTermPriors,
  prepareModelTerms,
  updateBulge,
} from './fissure-model';
import type { MidlineTrace } from './trace';

/** The bulge's shape is approximate, so a cell where it is this high has half weight. */
const HALF_WEIGHT_BULGE_MM = 8;
/** A lower bulge is normal curvature, and a higher one is mass effect. */
const NORMAL_BULGE_MM = 2;
const MASS_EFFECT_BULGE_MM = 4;
/** The fraction of normal curvature that the fissure's plane ignores. */
const NORMAL_BULGE_FRACTION = 0.5;

/** The mirror score at which a cell has full weight. */
const FULL_SUPPORT = 0.2;
/** The variance of a cell's offset at which it has half weight. */
const HALF_WEIGHT_VARIANCE_MM2 = 2.5;
/** Cells at the attachment have this much extra weight, which decays over `ATTACHMENT_DEPTH_MM`. */
const ATTACHMENT_WEIGHT = 2;
const ATTACHMENT_DEPTH_MM = 12;
/** The scale of the Cauchy loss: gyri displace the fissure by about this much. */
const OUTLIER_MM = 2;
/** A cell this far from the model is on another structure. */
const LOST_MM = 10;
const ITERATION_COUNT = 8;
/** The weight of a cell rises from 0 to 1 over this distance, about the inner edge of the rim. */
const RIM_RAMP_MM = 6;

/** Outside the brain, the surface returns to the plane over about this distance. */
const EXTENSION_MM = 2;

/** A plane in template space: its x at the origin, and its slopes along y and z. */
export type TemplatePlane = Vec3;

export interface MidlinePlanes {
  /** The plane of the falx's attachments, from which the shift is measured. */
  readonly falx: TemplatePlane;
  /** The plane that best separates the hemispheres. It includes part of any normal curvature. */
  readonly fissure: TemplatePlane;
}

export const evaluateTemplatePlane = (plane: ArrayLike<number>, y: number, z: number): number =>
  plane[0] + plane[1] * y + plane[2] * z;

/** 0 where a thick CT slice mixes the vault's bone into the brain. That is at the vertex, not the poles. */
function getRimWeight(cell: number, rimMm: number): number {
  if (rimMm === 0) return 1;
  const height = getCellZ(cell) - 10;
  const normalZ = Math.abs(height) / Math.hypot(height, 0.7 * (getCellY(cell) + 18));
  return clamp(0.5 + (getCellDepthMm(cell) - rimMm * normalZ) / RIM_RAMP_MM, 0, 1);
}

/** Fits the model by reweighted Gauss-Newton iterations. `rimMm` is the excluded depth at the vertex. */
export function fitMidlinePlanes(
  scratch: Scratch,
  trace: MidlineTrace,
  rimMm: number,
): MidlinePlanes {
  const cells = getCellsInside(CEREBRUM).filter((cell) => trace.support[cell] > 0);
  const model = createLinearModel(scratch, cells.length, TERM_COUNT);
  const writeBulgeTerms = prepareModelTerms(cells, model.terms);
  const offsetsMm = new Float64Array(cells.map((cell) => trace.offsetsMm[cell]));
  const supportWeights = cells.map(
    (cell) => Math.min(1, trace.support[cell] / FULL_SUPPORT) * getRimWeight(cell, rimMm),
  );
  const falxWeights = supportWeights.map(
    (weight, i) =>
      (weight *
        (1 + ATTACHMENT_WEIGHT * Math.exp(-getCellDepthMm(cells[i]) / ATTACHMENT_DEPTH_MM))) /
      (1 + trace.variancesMm2[cells[i]] / HALF_WEIGHT_VARIANCE_MM2),
  );

  const weights = new Float64Array(falxWeights);
  const bulgeWeights = new Float64Array(cells.length);
  let withoutBulgeMm: Float64Array = offsetsMm;
  let residualsMm: Float64Array = offsetsMm;
  let bulge = INITIAL_BULGE;
  let coefficients: number[] = [];
  for (let iteration = 0; iteration < ITERATION_COUNT; iteration++) {
    writeBulgeTerms(bulge);
    coefficients = model.fit(offsetsMm, weights, createTermPriors(bulge));
    withoutBulgeMm = model.computeResiduals(offsetsMm, coefficients, HEIGHT_TERM);
    residualsMm = model.computeResiduals(offsetsMm, coefficients);
    for (let i = 0; i < cells.length; i++) {
      bulgeWeights[i] = 1 / (1 + ((offsetsMm[i] - withoutBulgeMm[i]) / HALF_WEIGHT_BULGE_MM) ** 2);
      weights[i] = (falxWeights[i] * bulgeWeights[i]) / (1 + (residualsMm[i] / OUTLIER_MM) ** 2);
    }
    bulge = updateBulge(bulge, coefficients);
  }

  const excessMm = Math.abs(bulge.heightMm) - NORMAL_BULGE_MM;
  const massEffect = clamp(excessMm / (MASS_EFFECT_BULGE_MM - NORMAL_BULGE_MM), 0, 1);
  const bulgeFraction = NORMAL_BULGE_FRACTION + (1 - NORMAL_BULGE_FRACTION) * massEffect;
  const fissure = model.fit(
    offsetsMm.map((offsetMm, i) => offsetMm - bulgeFraction * (offsetMm - withoutBulgeMm[i])),
    supportWeights.map(
      (weight, i) => (weight * bulgeWeights[i]) / (1 + (residualsMm[i] / LOST_MM) ** 4),
    ),
    PLANE_PRIORS,
  );
  return { falx: vec3((term) => coefficients[term]), fissure: vec3((term) => fissure[term]) };
}

/** The traced offsets inside the brain, continued by `plane` outside it. */
export function extendToPlane(
  { brainCells, offsetsMm }: MidlineTrace,
  plane: TemplatePlane,
): Float32Array {
  const isBrain = new Float32Array(CELL_COUNT);
  for (const cell of brainCells) isBrain[cell] = 1;
  return blurCells(isBrain, EXTENSION_MM).map((proximity, cell) => {
    const planeMm = evaluateTemplatePlane(plane, getCellY(cell), getCellZ(cell));
    return planeMm + Math.max(isBrain[cell], proximity) * (offsetsMm[cell] - planeMm);
  });
}

export function toWorldPlane(
  worldFromTemplate: Affine<'aligned', 'world'>,
  plane: TemplatePlane,
): Plane {
  const [right, anterior, superior] = [0, 1, 2].map((axis) => getColumn(worldFromTemplate, axis));
  const normal = cross(
    add(anterior, scale(right, plane[1])),
    add(superior, scale(right, plane[2])),
  );
  return createPlane(transformPoint(worldFromTemplate, [plane[0], 0, 0]), normal);
}
