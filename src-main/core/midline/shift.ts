// Midline shift as radiologists measure it: in one axial slice, from the line between the anterior
// and posterior attachments of the falx to the septum pellucidum.
import { transformPoint, getColumn, type Point } from '@shared/geometry/affine';
import {
  addScaled,
  cross,
  distance,
  dot,
  norm,
  normalise,
  subtract,
} from '@shared/geometry/vector';
import type { Shift } from '@shared/results/midline-result';
import { CEREBRUM, VAULT, findOutlineCrossings, type SagittalPoint } from './anatomy';
import {
  CELL_MM,
  getCellDepthMm,
  getCellsInside,
  getCellY,
  getCellZ,
  interpolateCells,
} from './cells';
import { evaluateTemplatePlane, type TemplatePlane } from './falx-plane';
import type { MidlineSurface, MidlineTrace } from './trace';

/** The softmax over the septum's displacement has this temperature, plus a fraction of the mean. */
const PEAK_TEMPERATURE_MM = 0.7;
const PEAK_TEMPERATURE_FRACTION = 0.1;
/** Below about this mean displacement, neither side is preferred, so the shift is continuous at 0. */
const SIDE_TRANSITION_MM = 1;
/** Added to each cell's visibility, so that an invisible septum is measured at its usual position. */
const MIN_VISIBILITY = 0.01;
/** An attachment of the falx is the mean of the cells within these distances of the vault and the slice. */
const ATTACHMENT_DEPTH_MM = 10;
const ATTACHMENT_HALF_HEIGHT_MM = 10;

/** Standard errors: a constant, a fraction of the shift, and a fraction of the attachments' offset. */
const BASE_ERROR_MM = 0.5;
const RELATIVE_ERROR = 0.04;
const ATTACHMENT_ERROR_FRACTION = 0.3;
/** The uncertainty is this many standard errors, which is about a 95% interval. */
const COVERAGE_FACTOR = 2;

const getDisplacementMm = (trace: MidlineTrace, falx: TemplatePlane, cell: number): number =>
  trace.offsetsMm[cell] - evaluateTemplatePlane(falx, getCellY(cell), getCellZ(cell));

function computeWeightedMean(
  cells: readonly number[],
  getWeight: (cell: number) => number,
  getValue: (cell: number) => number,
): number {
  const totalWeight = cells.reduce((sum, cell) => sum + getWeight(cell), 0);
  const weightedSum = cells.reduce((sum, cell) => sum + getWeight(cell) * getValue(cell), 0);
  return totalWeight > 0 ? weightedSum / totalWeight : 0;
}

/**
 * Where the septum is both visible between the frontal horns and most displaced. It is a softmax,
 * because the single most displaced cell would follow noise.
 */
export function findMeasurementPoint(trace: MidlineTrace, falx: TemplatePlane): SagittalPoint {
  const { cells, visibility, hornWeights } = trace.septum;
  const getVisibility = (cell: number): number =>
    (visibility[cell] + MIN_VISIBILITY * hornWeights[cell]) ** 2;
  const getDisplacement = (cell: number): number => getDisplacementMm(trace, falx, cell);
  const meanMm = computeWeightedMean(cells, getVisibility, getDisplacement);
  const temperatureMm = PEAK_TEMPERATURE_MM + PEAK_TEMPERATURE_FRACTION * Math.abs(meanMm);
  const gain = Math.tanh(meanMm / SIDE_TRANSITION_MM) / temperatureMm;
  const getWeight = (cell: number): number =>
    getVisibility(cell) * Math.exp(gain * getDisplacement(cell));
  return [
    computeWeightedMean(cells, getWeight, getCellY),
    computeWeightedMean(cells, getWeight, getCellZ),
  ];
}

/** At `point`, the distance from the falx plane to the line between the two traced attachments. */
export function measureAttachmentOffsetMm(
  trace: MidlineTrace,
  falx: TemplatePlane,
  [y, z]: SagittalPoint,
): number {
  const cells = getCellsInside(CEREBRUM).filter(
    (cell) => getCellDepthMm(cell) < ATTACHMENT_DEPTH_MM,
  );
  const [backMm, frontMm] = [-1, 1].map((direction) =>
    computeWeightedMean(
      cells.filter((cell) => direction * (getCellY(cell) - y) > 0),
      (cell) =>
        (trace.support[cell] / (1 + trace.variancesMm2[cell])) *
        Math.max(0, 1 - Math.abs(getCellZ(cell) - z) / ATTACHMENT_HALF_HEIGHT_MM),
      (cell) => getDisplacementMm(trace, falx, cell),
    ),
  );
  const [backY, frontY] = findOutlineCrossings(VAULT, z);
  return Math.abs(backMm + ((frontMm - backMm) * (y - backY)) / (frontY - backY));
}

/** Independent sources of error, in the template's millimetres. */
export interface ShiftErrors {
  readonly septumErrorMm: number;
  readonly attachmentOffsetMm: number;
}

/**
 * The falx line lies in the plane that was fitted to the whole falx. Its two ends in one slice are
 * less reliable: normal occipital bending displaces the posterior one by 5 mm or more.
 */
export function createShift(
  { worldFromTemplate, offsetsMm }: MidlineSurface,
  falx: TemplatePlane,
  [septumY, z]: SagittalPoint,
  { septumErrorMm, attachmentOffsetMm }: ShiftErrors,
): Shift {
  const getFalxPoint = (y: number): Point<'world'> =>
    transformPoint(worldFromTemplate, [evaluateTemplatePlane(falx, y, z), y, z]);
  const getSurfacePoint = (y: number): Point<'world'> =>
    transformPoint(worldFromTemplate, [interpolateCells(offsetsMm, y, z), y, z]);
  const [backY, frontY] = findOutlineCrossings(VAULT, z);
  const front = getFalxPoint(frontY);
  const back = getFalxPoint(backY);
  const septum = getSurfacePoint(septumY);
  const forwards = normalise(subtract(front, back));
  const foot = addScaled(back, forwards, dot(subtract(septum, back), forwards));
  const right = getColumn(worldFromTemplate, 0);
  const shiftMm = distance(foot, septum);
  const templateErrorMm = Math.hypot(
    BASE_ERROR_MM,
    septumErrorMm,
    ATTACHMENT_ERROR_FRACTION * attachmentOffsetMm,
  );
  const countSteps = (y: number): number => Math.floor(Math.abs(y - septumY) / CELL_MM);
  return {
    shiftMm,
    uncertaintyMm:
      COVERAGE_FACTOR * Math.hypot(norm(right) * templateErrorMm, RELATIVE_ERROR * shiftMm),
    towards: dot(subtract(septum, foot), right) > 0 ? 'right' : 'left',
    at: septum,
    calliper: [foot, septum],
    falx: [front, back],
    up: normalise(cross(right, forwards)),
    traced: Array.from({ length: countSteps(frontY) + countSteps(backY) + 1 }, (_, i) =>
      getSurfacePoint(septumY + (countSteps(frontY) - i) * CELL_MM),
    ),
  };
}
