import { getColumn, createAffine, type Space } from '@shared/geometry/affine';
import {
  getGridCentre,
  getGridCorners,
  findNearestAxes,
  getSpacingMm,
  type Grid,
} from '@shared/geometry/grid';
import { addScaled, cross, dot, normalise, scale, subtract, vec3 } from '@shared/geometry/vector';
import type { Vec3 } from '@shared/geometry/vector';
import type { Orientation } from '@shared/scans/series';
import { checkSliceThickness } from './slice-limits';

/** Slices as viewers show them: the first index runs across the screen and the second down it. */
export interface SliceGrid<In extends Space> extends Grid<In> {
  /** How many positions through a slice are averaged to fill it. */
  readonly samplesPerSlice?: number;
}

export interface SliceGridOptions {
  /** Axial unless given. */
  readonly orientation?: Orientation;
  readonly thicknessMm?: number;
}

/** The RAS axis and sign of each orientation's row, column and slice direction. */
const DIRECTIONS: Record<Orientation, { axes: Vec3; senses: Vec3 }> = {
  axial: { axes: [0, 1, 2], senses: [-1, -1, 1] },
  coronal: { axes: [0, 2, 1], senses: [-1, -1, -1] },
  sagittal: { axes: [1, 2, 0], senses: [-1, -1, 1] },
};

/** Lengths and cosines that differ by less than this differ by rounding alone. */
const TOLERANCE = 1e-4;

/** The slices that lie across each RAS axis. */
const ORIENTATION_BY_NORMAL_AXIS = ['sagittal', 'coronal', 'axial'] as const;

/** The patient's plane that a grid's slices lie nearest to. */
export const getSliceOrientation = (grid: Grid<Space>): Orientation =>
  ORIENTATION_BY_NORMAL_AXIS[findNearestAxes(grid).indexOf(2)];

/** An axis with steps this many times as long as those of both others runs through the slices. */
const MIN_SLICE_AXIS_RATIO = 1.5;

/** How a scan's slices were acquired. A converter may have put its thick axis first. */
export function getAcquiredOrientation(grid: Grid<Space>): Orientation {
  const alongMm = findNearestAxes(grid).map((axis) => getSpacingMm(grid)[axis]);
  const [, middle, longest] = [...alongMm].sort((a, b) => a - b);
  if (longest < MIN_SLICE_AXIS_RATIO * middle) return getSliceOrientation(grid);
  return ORIENTATION_BY_NORMAL_AXIS[alongMm.indexOf(longest)];
}

function createCentredGrid<In extends Space>(centre: Vec3, steps: Vec3[], shape: Vec3): Grid<In> {
  const origin = steps.reduce(
    (point, step, axis) => addScaled(point, step, (1 - shape[axis]) / 2),
    centre,
  );
  return { shape, affine: createAffine(steps[0], steps[1], steps[2], origin) };
}

/** The same voxels, with their axes swapped and reversed into slices of this orientation. */
export function reorderGrid<In extends Space>(
  grid: Grid<In>,
  orientation: Orientation = 'axial',
): Grid<In> {
  const { axes, senses } = DIRECTIONS[orientation];
  const from = vec3((axis) => findNearestAxes(grid)[axes[axis]]);
  const steps = from.map((index, axis) => {
    const step = getColumn(grid.affine, index);
    return scale(step, step[axes[axis]] * senses[axis] < 0 ? -1 : 1);
  });
  const shape = vec3((axis) => grid.shape[from[axis]]);
  return createCentredGrid(getGridCentre(grid), steps, shape);
}

/**
 * Whether `reorderGrid` gives the requested slices without interpolation. They must be rectangular,
 * and only slices of the grid's own orientation may be sheared, as by gantry tilt.
 */
export function isReorderingSufficient(grid: Grid<Space>, options: SliceGridOptions): boolean {
  const { orientation = 'axial', thicknessMm } = options;
  const { affine } = reorderGrid(grid, orientation);
  const [across, down, through] = [0, 1, 2].map((axis) => getColumn(affine, axis));
  const isPerpendicular = (a: Vec3, b: Vec3): boolean =>
    Math.abs(dot(normalise(a), normalise(b))) < TOLERANCE;
  if (!isPerpendicular(across, down)) return false;
  const upright = isPerpendicular(across, through) && isPerpendicular(down, through);
  if (!upright && orientation !== getSliceOrientation(grid)) return false;
  const stepMm = Math.abs(dot(through, normalise(cross(across, down))));
  return thicknessMm === undefined || Math.abs(stepMm - thicknessMm) < TOLERANCE;
}

/**
 * Slices with square pixels that cover `grid`, about its centre. With no thickness given, a voxel
 * keeps its volume: 5 mm axial slices become 5 mm coronal ones. One sagittal slice is central.
 */
export function reformatGrid<In extends Space>(
  grid: Grid<In>,
  { orientation, thicknessMm }: SliceGridOptions,
): SliceGrid<In> {
  const ordered = reorderGrid(grid, orientation);
  const [acrossMm, downMm, throughMm] = getSpacingMm(ordered);
  const pixelMm = Math.min(acrossMm, downMm);
  const sliceMm = thicknessMm ?? (throughMm * Math.max(acrossMm, downMm)) / pixelMm;
  const across = normalise(getColumn(ordered.affine, 0));
  const through = normalise(cross(across, getColumn(ordered.affine, 1)));
  const directions = [across, cross(through, across), through];
  const sizes = [pixelMm, pixelMm, sliceMm];

  const centre = getGridCentre(grid);
  const shape = vec3((axis) => {
    const extents = getGridCorners(grid).map((point) =>
      dot(subtract(point, centre), directions[axis]),
    );
    const extentMm = 2 * Math.max(...extents) + getSpacingMm(ordered)[axis];
    const count = Math.max(1, Math.ceil(extentMm / sizes[axis] - TOLERANCE));
    return axis === 2 && orientation === 'sagittal' ? count | 1 : count;
  });
  checkSliceThickness(grid, sliceMm, shape[2]);
  const steps = directions.map((direction, axis) => scale(direction, sizes[axis]));
  const samplesPerSlice = Math.max(1, Math.ceil(sliceMm / throughMm - TOLERANCE));
  return { ...createCentredGrid<In>(centre, steps, shape), samplesPerSlice };
}
