import { createDiagnostic, type Diagnostic } from '@shared/diagnostics/diagnostic';
import { RAS_FROM_LPS, composeAffines, createAffine } from '@shared/geometry/affine';
import type { Grid } from '@shared/geometry/grid';
import {
  addScaled,
  getVectorAngleDeg,
  distance,
  dot,
  scale,
  subtract,
} from '@shared/geometry/vector';
import { percentile } from '../../../core/statistics';
import { getSliceNormal } from '../header/placement';
import { POSITION_ROUNDING_MM, type SlicePlane } from './lines';

export interface StackGeometry {
  readonly grid: Grid;
  /** For uneven slices, each one's third coordinate in `grid`. */
  readonly positions?: readonly number[];
  readonly warnings: readonly Diagnostic[];
}

/**
 * Uneven slices get this percentile of their gaps as the step. It is small, but ignores outliers.
 */
const STEP_PERCENTILE = 0.25;
/** A smaller shear is caused by rounded positions, not by a tilted gantry. */
const MIN_TILT_DEG = 0.1;

/** In joined blocks, a wider gap means thicker slices, not missing ones. */
type AcquisitionMode = 'single-pass' | 'blocks';

interface Spacing {
  readonly count: number;
  readonly positions?: readonly number[];
  readonly warning?: Diagnostic;
}

/** The uniform grid for slices at `depthsMm`, which ascend from 0. */
function computeUniformSpacing(depthsMm: readonly number[], mode: AcquisitionMode): Spacing {
  const extentMm = depthsMm[depthsMm.length - 1];
  const isNearInteger = (stepMm: number, position: number, gridIndex: number): boolean =>
    Math.abs(position - gridIndex) <= Math.min(0.2, Math.max(POSITION_ROUNDING_MM / stepMm, 0.02));
  const meanMm = extentMm / (depthsMm.length - 1);
  if (depthsMm.every((depth, index) => isNearInteger(meanMm, depth / meanMm, index))) {
    return { count: depthsMm.length };
  }

  const gaps = depthsMm.slice(1).map((depth, index) => depth - depthsMm[index]);
  const typicalGapMm = percentile(gaps, STEP_PERCENTILE);
  const stepCount = gaps.reduce((sum, gap) => sum + Math.max(1, Math.round(gap / typicalGapMm)), 0);
  const gridIndex = depthsMm.map((depth) => Math.round((depth * stepCount) / extentMm));
  const stepMm = extentMm / stepCount;
  const fitsGrid = (depth: number, index: number): boolean =>
    isNearInteger(stepMm, depth / stepMm, gridIndex[index]) &&
    gridIndex[index] !== gridIndex[index - 1];
  const maxGapMm = percentile(gaps, 1);
  const uneven = createDiagnostic('dicom.uneven-spacing', {
    minGapMm: percentile(gaps, 0),
    maxGapMm,
  });
  if (depthsMm.every(fitsGrid)) {
    const missingCount = stepCount + 1 - depthsMm.length;
    return {
      count: stepCount + 1,
      positions: gridIndex,
      warning:
        mode === 'blocks'
          ? uneven
          : createDiagnostic('dicom.missing-slices', { missingCount, maxGapMm }),
    };
  }
  const steps = Math.max(Math.round(extentMm / typicalGapMm), gaps.length);
  return {
    count: steps + 1,
    positions: depthsMm.map((depth) => (depth * steps) / extentMm),
    warning: uneven,
  };
}

/** The grid of two or more slices. The step and any shear come from their positions alone. */
export function computeStackGeometry(
  slices: readonly SlicePlane[],
  mode: AcquisitionMode = 'single-pass',
): StackGeometry {
  const { placement, columns, rows } = slices[0];
  const { position: origin, across, down, acrossMm, downMm } = placement;
  const normal = getSliceNormal(placement);
  const offsets = slices.map((slice) => subtract(slice.placement.position, origin));
  const { count, positions, warning } = computeUniformSpacing(
    offsets.map((offset) => dot(offset, normal)),
    mode,
  );

  const measuredSpan = offsets[offsets.length - 1];
  const normalSpan = addScaled([0, 0, 0], normal, dot(measuredSpan, normal));
  const span = distance(measuredSpan, normalSpan) < acrossMm / 20 ? normalSpan : measuredSpan;
  const tiltDeg = getVectorAngleDeg(span, normal);
  const tilt = createDiagnostic('dicom.gantry-tilt', { tiltDeg });
  const lpsFromVoxel = createAffine<'voxel', 'world'>(
    scale(across, acrossMm),
    scale(down, downMm),
    scale(span, 1 / (count - 1)),
    origin,
  );
  return {
    grid: { shape: [columns, rows, count], affine: composeAffines(RAS_FROM_LPS, lpsFromVoxel) },
    positions,
    warnings: [...(tiltDeg > MIN_TILT_DEG ? [tilt] : []), ...(warning ? [warning] : [])],
  };
}
