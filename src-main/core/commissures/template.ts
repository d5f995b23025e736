// The region around the third ventricle of Colin27, rendered in each contrast.
import { createAffine } from '@shared/geometry/affine';
import { countVoxels, type Grid } from '@shared/geometry/grid';
import { clamp, vec3, type Vec3 } from '@shared/geometry/vector';
import { computeDistanceToPolyline, type SagittalOutline } from '../midline/anatomy';
import { smooth } from '../volume/smooth';
import { createVolume, type Image } from '../volume/volume';
import COLIN27 from './colin27.json';

/** The commissures' centres, model-labelled on Colin27's 1 mm midline section. */
export const TEMPLATE_AC: Vec3 = [0, 4.4, -3.9];
export const TEMPLATE_PC: Vec3 = [0, -23.2, -2.3];

const HALF_WIDTH = 10;
const LENGTH = 54;
const HEIGHT = 31;
const ORIGIN_MM = [-36, -18] as const;

/** The stored grid: the mean of the two sides, from the midline outwards, at 1 mm. */
export const COMMISSURE_TEMPLATE_GRID: Grid<'aligned'> = {
  shape: [HALF_WIDTH + 1, LENGTH, HEIGHT],
  affine: createAffine([1, 0, 0], [0, 1, 0], [0, 0, 1], [0, ...ORIGIN_MM]),
};

export const RENDERED_TEMPLATE_GRID: Grid<'aligned'> = {
  shape: [2 * HALF_WIDTH + 1, LENGTH, HEIGHT],
  affine: createAffine([1, 0, 0], [0, 1, 0], [0, 0, 1], [-HALF_WIDTH, ...ORIGIN_MM]),
};

/** The values of fluid, grey matter and white matter in Colin27. */
const FLUID = 30;
const GREY = 82;
const WHITE = 112;

/** The signals of those three tissues in each contrast. */
export const COMMISSURE_CONTRASTS = {
  t1: [0, 0.63, 1],
  t2: [1, 0.35, 0],
  t2FlowVoid: [1, 0.35, 0],
  flair: [0, 1, 0.85],
} as const;

export type CommissureContrast = keyof typeof COMMISSURE_CONTRASTS;

/** The σ of the Gaussian that approximates a voxel's blur, per millimetre of voxel size. */
const SIGMA_PER_VOXEL = 0.35;

/** In a 2D T2 acquisition, the fluid that flows through the aqueduct gives no signal. */
const AQUEDUCT: SagittalOutline = [
  [-20, -2.5],
  [-25, -5.5],
  [-29, -10],
  [-32, -17],
];
const FLOW_VOID_SIGMA_MM = 2;

export interface TemplateAppearance {
  readonly contrast: CommissureContrast;
  /** How much further from the midline each wall of the third ventricle lies than in Colin27. */
  readonly extraWidthMm: number;
  /** The scan's voxels, along the template's axes. */
  readonly voxelMm: Vec3;
}

function mapContrast(value: number, signals: Vec3): number {
  const grey = signals[1];
  return value < GREY
    ? signals[0] + ((grey - signals[0]) * (value - FLUID)) / (GREY - FLUID)
    : grey + ((signals[2] - grey) * (value - GREY)) / (WHITE - GREY);
}

/** The fraction of the signal that flow removes is a Gaussian of the distance from the aqueduct. */
const getFlowLoss = (distanceMm: number): number =>
  Math.exp(-(distanceMm ** 2) / (2 * FLOW_VOID_SIGMA_MM ** 2));

const computeMidlineFlowLosses = (): Float64Array =>
  new Float64Array(LENGTH * HEIGHT).map((_, row) => {
    const y = ORIGIN_MM[0] + (row % LENGTH);
    const z = ORIGIN_MM[1] + Math.floor(row / LENGTH);
    return getFlowLoss(computeDistanceToPolyline(AQUEDUCT, y, z));
  });

let midlineFlowLosses: Float64Array | undefined;

/**
 * A ventricle widens by separating its walls, and the commissures still span it. So the midline
 * section is repeated across the gap.
 */
export function renderCommissureTemplate({
  contrast,
  extraWidthMm: widerMm,
  voxelMm,
}: TemplateAppearance): Image<'aligned'> {
  const data = new Float32Array(countVoxels(RENDERED_TEMPLATE_GRID));
  const width = RENDERED_TEMPLATE_GRID.shape[0];
  const signals = COMMISSURE_CONTRASTS[contrast];
  const flowLosses =
    contrast === 't2FlowVoid' ? (midlineFlowLosses ??= computeMidlineFlowLosses()) : undefined;
  for (let column = 0; column <= HALF_WIDTH; column++) {
    const x = clamp(column - widerMm, 0, HALF_WIDTH - 1e-3);
    const left = Math.floor(x);
    const lateralLoss = getFlowLoss(x);
    for (let row = 0; row < LENGTH * HEIGHT; row++) {
      const index = row * (HALF_WIDTH + 1) + left;
      const value = COLIN27[index] + (COLIN27[index + 1] - COLIN27[index]) * (x - left);
      const attenuation = flowLosses ? 1 - lateralLoss * flowLosses[row] : 1;
      const middle = row * width + HALF_WIDTH;
      data[middle + column] = data[middle - column] = mapContrast(value, signals) * attenuation;
    }
  }
  const blurMm = vec3((axis) => SIGMA_PER_VOXEL * Math.sqrt(Math.max(0, voxelMm[axis] ** 2 - 1)));
  return smooth(createVolume(RENDERED_TEMPLATE_GRID, data), blurMm);
}
