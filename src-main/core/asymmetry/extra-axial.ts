// A collection between the skull and the brain can have any density. Each side's density is pooled
// in thin layers under its own inner table, so that an asymmetric skull makes no difference.
import {
  createTranslation,
  composeAffines,
  createAffine,
  invertAffine,
} from '@shared/geometry/affine';
import { countVoxels, type Grid } from '@shared/geometry/grid';
import { vec3, type Vec3 } from '@shared/geometry/vector';
import { runKernel } from '../../kernels/parallel';
import { withScratch } from '../../kernels/scratch';
import { mean, median } from '../statistics';
import { fillHoles } from '../volume/components';
import {
  intersectMasks,
  createMask,
  createMaskFromIndices,
  listMaskIndices,
} from '../volume/masks';
import { closeMask } from '../volume/morphology';
import { smooth } from '../volume/smooth';
import { createVolume } from '../volume/volume';
import { MAX_CAVITY_DEPTH_MM, type CtCavity } from './ct-cavity';
import type { CtOutline } from './describe';
import { listComponents } from './mask-tools';

const CELL_MM = 4;
const CELLS_ACROSS = 56;
const COLUMN_COUNT = CELLS_ACROSS ** 2;
const LAYER_MM = 1.5;
const LAYER_COUNT = Math.floor(MAX_CAVITY_DEPTH_MM / LAYER_MM);
/** Converts angles at the brain's centre to distances along the skull. */
const SKULL_RADIUS_MM = 70;
/** One hemisphere in an azimuthal projection about its lateral pole. The third axis is depth. */
const LAYER_GRID: Grid = {
  shape: [CELLS_ACROSS, CELLS_ACROSS, LAYER_COUNT],
  affine: createAffine([CELL_MM, 0, 0], [0, CELL_MM, 0], [0, 0, LAYER_MM]),
};
const CELL_COUNT = countVoxels(LAYER_GRID);
const COLUMN_GRID: Grid = { ...LAYER_GRID, shape: [CELLS_ACROSS, CELLS_ACROSS, 1] };
const POOLING_SIGMA_MM: Vec3 = [6, 6, 0.8];
/** The skull base has streaks and uneven bone. The convexity ends this far below the brain's centre. */
const MIN_ELEVATION_SINE = -0.4;
/** The layers from 1.5 to 6 mm, in which a collection is sought. */
const SURFACE_LAYERS = [1, 2, 3];
/** Opposite a light collection there may be a thinner layer of fluid, so deeper bands count too. */
const GAP_BANDS = [SURFACE_LAYERS, [3, 4, 5], [5, 6, 7]];
/** The number of layers under a collection in which the displaced cortex is sought. */
const BENEATH_LAYER_COUNT = 4;
/** A collection extends as far as the surface layers have this contrast. */
const EDGE_CONTRAST_HU = 4.5;
/** It is reported if they have this contrast over this area. */
const DENSE_SEED_CONTRAST_HU = 8;
const LIGHT_SEED_CONTRAST_HU = 7;
const MIN_SEED_AREA_MM2 = 1500;
/** A collection is a sheet. What is thicker, relative to its width, lies in the brain. */
const MAX_THICKNESS_RATIO = 0.3;
/** Under a light collection lies displaced cortex, which is denser than the white matter opposite. */
const MIN_BENEATH_HU = 0;
const CERTAIN_BENEATH_HU = 0.5;
/** Normal fluid over the brain is thinner than this number of layers. */
const MIN_LIGHT_LAYER_COUNT = 5;
/** A cell has no mean if it pools less than this fraction of the typical number of voxels. */
const MIN_POOL_FRACTION = 0.2;
const CLOSING_MM = 3;

interface SideLayers {
  /** Selects among this side's voxels, by their index and the cell of `LAYER_GRID` that they lie in. */
  readonly filterVoxels: (predicate: (index: number, cell: number) => boolean) => number[];
  /** The pooled excess density of each cell, or NaN. */
  readonly means: Float32Array;
}

/** Deeper layers are smaller, so their cells hold fewer voxels. */
const computeAreaRatio = (cell: number): number =>
  (1 - (Math.floor(cell / COLUMN_COUNT) * LAYER_MM) / SKULL_RADIUS_MM) ** 2;

/** For each of the cavity's indices: its cell, plus `CELL_COUNT` on the right side, or −1. */
function assignCells({ mask, indices, depthMm }: CtCavity, mirrorGrid: Grid): Int32Array {
  const centre = vec3((axis) => -(mirrorGrid.shape[axis] - 1) / 2);
  const matrix = composeAffines(
    createTranslation<'voxel'>(centre),
    composeAffines(invertAffine(mirrorGrid.affine), mask.affine),
  );
  return withScratch((scratch) => {
    const cells = scratch.copy(Int32Array, indices);
    runKernel(
      'replaceByLayerCells',
      cells.length,
      cells.byteOffset,
      scratch.getReadableAddress(depthMm),
      mask.shape[0],
      mask.shape[1],
      scratch.copy(Float32Array, [...matrix[0], ...matrix[1], ...matrix[2]]).byteOffset,
      MIN_ELEVATION_SINE,
      SKULL_RADIUS_MM / CELL_MM,
      CELLS_ACROSS,
      LAYER_MM,
      LAYER_COUNT,
    );
    return cells.slice();
  });
}

function poolLayers(cavity: CtCavity, mirrorGrid: Grid): SideLayers[] {
  const { indices } = cavity;
  const excess = cavity.excess.data;
  const cells = assignCells(cavity, mirrorGrid);
  const bothSums = new Float32Array(2 * CELL_COUNT);
  const bothCounts = new Float32Array(2 * CELL_COUNT);
  for (let position = 0; position < cells.length; position++) {
    if (cells[position] < 0) continue;
    bothSums[cells[position]] += excess[indices[position]];
    bothCounts[cells[position]]++;
  }
  return [0, CELL_COUNT].map((firstCell) => {
    const [sums, counts] = [bothSums, bothCounts].map((values) =>
      values.subarray(firstCell, firstCell + CELL_COUNT),
    );
    const filterVoxels: SideLayers['filterVoxels'] = (predicate) => {
      const selected: number[] = [];
      for (let position = 0; position < cells.length; position++) {
        const cell = cells[position] - firstCell;
        if (cell >= 0 && cell < CELL_COUNT && predicate(indices[position], cell))
          selected.push(indices[position]);
      }
      return selected;
    };
    const [pooledSums, pooledCounts] = [sums, counts].map(
      (values) => smooth(createVolume(LAYER_GRID, values), POOLING_SIGMA_MM).data,
    );
    const minCount =
      MIN_POOL_FRACTION *
      median(
        pooledCounts.subarray(2 * COLUMN_COUNT, 3 * COLUMN_COUNT).filter((count) => count > 0),
      );
    return {
      filterVoxels,
      means: pooledSums.map((sum, cell) =>
        pooledCounts[cell] > minCount * computeAreaRatio(cell) ? sum / pooledCounts[cell] : NaN,
      ),
    };
  });
}

const computeLayerMean = ({ means }: SideLayers, column: number, layers = SURFACE_LAYERS): number =>
  mean(layers.map((layer) => means[column + COLUMN_COUNT * layer]));

/** One side with its opposite. `sign` is 1 for collections denser than cortex, and −1 for lighter ones. */
interface LayerComparison {
  readonly own: SideLayers;
  readonly opposite: SideLayers;
  readonly sign: number;
}

/** By how much a column's surface differs from both the other side and typical cortex, in HU. */
function computeContrast({ own, opposite, sign }: LayerComparison, column: number): number {
  const excessHu = computeLayerMean(own, column);
  const differences = (sign > 0 ? [SURFACE_LAYERS] : GAP_BANDS).map((layers) => {
    const bandHu = computeLayerMean(own, column, layers);
    return Math.min(sign * bandHu, sign * (bandHu - computeLayerMean(opposite, column, layers)));
  });
  return Math.min(sign * excessHu, Math.max(...differences));
}

/** The number of layers until a column's excess density falls to half its peak. */
function measureThickness({ own, sign }: LayerComparison, column: number): number {
  let peakHu = 0;
  for (let layer = SURFACE_LAYERS[0]; layer < LAYER_COUNT; layer++) {
    const excessHu = sign * own.means[column + COLUMN_COUNT * layer];
    peakHu = Math.max(peakHu, excessHu);
    if (layer > SURFACE_LAYERS[1] && !(excessHu > peakHu / 2)) return layer;
  }
  return LAYER_COUNT;
}

/** The median density of the band under a collection, less that of the other side at the same depth. */
function measureDifferenceBeneath(
  { own, opposite }: LayerComparison,
  columns: readonly number[],
  thickness: ReadonlyMap<number, number>,
): number {
  const differences = columns.map((column) => {
    const layers = Array.from(
      { length: BENEATH_LAYER_COUNT },
      (_, offset) => thickness.get(column)! + 2 + offset,
    );
    return computeLayerMean(own, column, layers) - computeLayerMean(opposite, column, layers);
  });
  return median(differences.filter(Number.isFinite));
}

function outlineCollection(
  { excess, mask }: CtCavity,
  comparison: LayerComparison,
  columns: readonly number[],
): CtOutline[] {
  const { own, opposite, sign } = comparison;
  const seedColumns = columns.filter(
    (column) =>
      computeContrast(comparison, column) >
      (sign > 0 ? DENSE_SEED_CONTRAST_HU : LIGHT_SEED_CONTRAST_HU),
  );
  const areaMm2 = seedColumns.length * CELL_MM ** 2;
  if (areaMm2 < MIN_SEED_AREA_MM2) return [];
  const thickness = new Map(
    columns.map((column) => [column, measureThickness(comparison, column)]),
  );
  const thicknessMm = LAYER_MM * median(seedColumns.map((column) => thickness.get(column)!));
  const oppositeHu = median(seedColumns.map((column) => computeLayerMean(opposite, column)));
  const beneathHu = measureDifferenceBeneath(comparison, seedColumns, thickness);
  if (thicknessMm > MAX_THICKNESS_RATIO * Math.sqrt(areaMm2)) return [];
  // Open sulci also look light beside a side that is dense or swollen.
  if (sign < 0 && (oppositeHu > EDGE_CONTRAST_HU || !(beneathHu > MIN_BENEATH_HU))) return [];
  const minExcess = new Map(
    columns.map((column) => [column, (sign * computeLayerMean(own, column)) / 2]),
  );
  const indices = own.filterVoxels((index, cell) => {
    const column = cell % COLUMN_COUNT;
    const layer = Math.floor(cell / COLUMN_COUNT);
    const layerCount = thickness.get(column) ?? 0;
    return (
      layer < layerCount &&
      (sign > 0 || layerCount >= MIN_LIGHT_LAYER_COUNT) &&
      sign * excess.data[index] > minExcess.get(column)!
    );
  });
  const outline = intersectMasks(
    fillHoles(closeMask(createMaskFromIndices(mask, indices), CLOSING_MM)),
    mask,
  );
  return [
    {
      indices: listMaskIndices(outline),
      sideCertain: sign > 0 || beneathHu > CERTAIN_BENEATH_HU,
      pattern: 'extra-axial',
    },
  ];
}

/** Layers along the skull that differ from the other side. `mirrorGrid` is centred on the brain. */
export function findExtraAxialCollections(
  cavity: CtCavity,
  mirrorGrid: Grid,
): { dense: CtOutline[]; light: CtOutline[] } {
  const sides = poolLayers(cavity, mirrorGrid);
  const [dense, light] = [1, -1].map((sign) =>
    [sides, sides.toReversed()].flatMap(([own, opposite]) => {
      const comparison = { own, opposite, sign };
      // A light collection continues where there is as wide a layer of fluid opposite it.
      const differing = createMask(
        COLUMN_GRID,
        (column) =>
          (sign > 0 ? computeContrast(comparison, column) : -computeLayerMean(own, column)) >
          EDGE_CONTRAST_HU,
      );
      return listComponents(differing).flatMap((columns) =>
        outlineCollection(cavity, comparison, columns),
      );
    }),
  );
  return { dense, light };
}
