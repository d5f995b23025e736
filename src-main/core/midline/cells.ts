// The midline is one offset for each cell of a fixed grid on the template's midline section.
import { createAffine } from '@shared/geometry/affine';
import type { Grid } from '@shared/geometry/grid';
import { clamp } from '@shared/geometry/vector';
import { smooth } from '../volume/smooth';
import { createVolume } from '../volume/volume';
import {
  VAULT,
  computeDistanceToPolyline,
  findOutlineCrossings,
  type SagittalOutline,
} from './anatomy';

export const CELL_MM = 2.5;
export const CELL_COLUMN_COUNT = 76;
export const CELL_ROW_COUNT = 66;
export const CELL_COUNT = CELL_COLUMN_COUNT * CELL_ROW_COUNT;
const FIRST_Y = -108.75;
const FIRST_Z = -75;

export const getCellY = (cell: number): number => FIRST_Y + CELL_MM * (cell % CELL_COLUMN_COUNT);
export const getCellZ = (cell: number): number =>
  FIRST_Z + CELL_MM * Math.floor(cell / CELL_COLUMN_COUNT);

const depthsMm = new Float32Array(CELL_COUNT);

/** The distance from a cell to the attachment of the falx. It is cached. */
export const getCellDepthMm = (cell: number): number =>
  (depthsMm[cell] ||= Math.fround(
    computeDistanceToPolyline(VAULT, getCellY(cell), getCellZ(cell)),
  ));

/** Layers of cells, `stepMm` apart, from the patient's left to right with the plane in the middle. */
export const createLayerGrid = (layerCount: number, stepMm: number): Grid<'aligned'> => ({
  shape: [CELL_COLUMN_COUNT, CELL_ROW_COUNT, layerCount],
  affine: createAffine(
    [0, CELL_MM, 0],
    [0, 0, CELL_MM],
    [stepMm, 0, 0],
    [(-stepMm * (layerCount - 1)) / 2, FIRST_Y, FIRST_Z],
  ),
});

const cellsByOutline = new Map<SagittalOutline, readonly number[]>();

export function getCellsInside(outline: SagittalOutline): readonly number[] {
  const cached = cellsByOutline.get(outline);
  if (cached) return cached;
  const cells: number[] = [];
  cellsByOutline.set(outline, cells);
  for (let first = 0; first < CELL_COUNT; first += CELL_COLUMN_COUNT) {
    const crossings = findOutlineCrossings(outline, getCellZ(first));
    for (let cell = first, crossingCount = 0; cell < first + CELL_COLUMN_COUNT; cell++) {
      while (crossings[crossingCount] < getCellY(cell)) crossingCount++;
      if (crossingCount % 2 === 1) cells.push(cell);
    }
  }
  return cells;
}

/** Bilinear interpolation of per-cell values, clamped at the border of the grid. */
export function interpolateCells(values: ArrayLike<number>, y: number, z: number): number {
  const column = clamp((y - FIRST_Y) / CELL_MM, 0, CELL_COLUMN_COUNT - 1.001);
  const row = clamp((z - FIRST_Z) / CELL_MM, 0, CELL_ROW_COUNT - 1.001);
  const cell = Math.floor(row) * CELL_COLUMN_COUNT + Math.floor(column);
  const columnFraction = column - Math.floor(column);
  const below = values[cell] + (values[cell + 1] - values[cell]) * columnFraction;
  const next = cell + CELL_COLUMN_COUNT;
  const above = values[next] + (values[next + 1] - values[next]) * columnFraction;
  return below + (above - below) * (row - Math.floor(row));
}

export const blurCells = (values: Float32Array, sigmaMm: number): Float32Array =>
  smooth(createVolume(createLayerGrid(1, 1), values), sigmaMm).data;

/** Normalised convolution with a Gaussian. The result is 0 where all nearby weights are 0. */
export function blurCellsWeighted(
  values: Float32Array,
  weights: Float32Array,
  sigmaMm: number,
): Float32Array {
  const sums = blurCells(
    values.map((value, cell) => value * weights[cell]),
    sigmaMm,
  );
  const totals = blurCells(weights, sigmaMm);
  return sums.map((sum, cell) => sum / (totals[cell] + 1e-6));
}
