// Early infarction lowers CT density by a few HU over a large territory. That is below the noise of
// a voxel, so the parenchyma of each side is pooled in the symmetric template's space and compared there.
import { composeAffines, createAffine, transformPoint } from '@shared/geometry/affine';
import { countVoxels, getSpacingMm, unravelIndex, type Grid } from '@shared/geometry/grid';
import { add, scale, type Vec3 } from '@shared/geometry/vector';
import type { Side } from '@shared/results/midline-result';
import { LATERAL_VENTRICLE } from '@shared/results/region-labels';
import type { DarkerTerritory } from '@shared/results/region-result';
import { gatherValues } from '../asymmetry/mask-tools';
import { warpImage } from '../registration/displacement-field';
import { resample } from '../resample/resample';
import { mean, median, sampleStratified } from '../statistics';
import { findConnectedComponents } from '../volume/components';
import { downsample } from '../volume/downsample';
import { AIR_HOUNSFIELD } from '../volume/hounsfield';
import {
  intersectMasks,
  subtractMasks,
  convertVoxelsToMl,
  createMask,
  createMaskFromIndices,
  listMaskIndices,
} from '../volume/masks';
import { computeDepthInMask, dilate } from '../volume/morphology';
import { smooth } from '../volume/smooth';
import { thresholdImage, createVolume, type Image, type Mask, type Volume } from '../volume/volume';
import { findRegionNames } from './name-region';
import { createRegionLabels, type RegionRegistration } from './register-regions';

const CELL_MM = 4;
const HALF_GRID_ORIGIN: Vec3 = [2, -110, -76];
/** One hemisphere of the template, from the midline outwards. */
const HALF_GRID: Grid = {
  shape: [20, 48, 42],
  affine: createAffine([CELL_MM, 0, 0], [0, CELL_MM, 0], [0, 0, CELL_MM], HALF_GRID_ORIGIN),
};
const CELL_COUNT = countVoxels(HALF_GRID);
/** Parenchyma lies within this range of the brain's median, which excludes fluid, blood and calcium. */
const PARENCHYMA_RANGE_HU = 17;
const MEDIAN_SAMPLE_COUNT = 20_000;
const DENOISE_SIGMA_MM = 1.2;
/** Partial volume and beam hardening alter the voxels this close to the skull. */
const SKULL_MARGIN_MM = 4.5;
const VENTRICLE_MARGIN_MM = 3;
/** Larger pools lower the noise, and blur a territory's edge. */
const POOLING_SIGMA_MM = 6;
/** Both sides must have parenchyma in this fraction of a pool. */
const MIN_POOL_FRACTION = 0.25;
/** A territory extends as far as the pooled difference exceeds this. */
const EDGE_DIFFERENCE_HU = 2;
/** It is reported if its mean difference and its volume reach these limits. */
const MIN_DIFFERENCE_HU = 2.8;
const MIN_VOLUME_ML = 25;
/**
 * Blood or effaced sulci can make the other side denser. So a territory must also lie this far below
 * what is typical for such tissue in this head. Normal tissue opposite a bleed reaches 2.6 HU.
 */
const MIN_DEFICIT_HU = { reported: 2.7, certain: 3 };
/** The side is certain only if that deficit also explains this fraction of the difference. */
const MIN_OWN_FRACTION = 0.65;
/** Typical density is estimated in strata of the template's tissue, height and depth under the skull. */
const STRATUM = { t1Step: 14, heightMm: 20, depthMm: 6, maxDepthMm: 24 };

export interface OutlinedTerritory extends DarkerTerritory {
  /** Its parenchyma, on the registration's grid. */
  readonly mask: Mask;
}

/** The voxels of the registration's grid that are compared. The other arrays follow the order of `indices`. */
interface Parenchyma {
  readonly indices: Int32Array;
  readonly hounsfield: Float32Array;
  /** The density minus the median of the voxel's stratum. */
  readonly residuals: Float32Array;
  /** The voxel's cell of `HALF_GRID`, plus `CELL_COUNT` on the right side, or −1. */
  readonly cells: Int32Array;
}

interface SidePool {
  readonly firstCell: number;
  readonly means: Float32Array;
  readonly residualMeans: Float32Array;
}

const createList = (): number[] => [];

function listParenchymaVoxels(
  registration: RegionRegistration,
  denoised: Image,
  depth: Image,
): Int32Array {
  const labels = createRegionLabels(registration, denoised).data;
  const isVentricle = new Uint8Array(2 ** 16);
  for (const label of [...LATERAL_VENTRICLE.left, ...LATERAL_VENTRICLE.right])
    isVentricle[label] = 1;
  const ventricles = new Uint8Array(labels.length);
  const labelled = new Uint8Array(labels.length);
  for (let index = 0; index < labels.length; index++) {
    ventricles[index] = isVentricle[labels[index]];
    labelled[index] = Math.min(1, labels[index]);
  }
  const medianHu = median(sampleStratified(denoised.data, MEDIAN_SAMPLE_COUNT, labelled));
  const tissue = intersectMasks(
    thresholdImage(denoised, medianHu - PARENCHYMA_RANGE_HU, medianHu + PARENCHYMA_RANGE_HU),
    thresholdImage(depth, SKULL_MARGIN_MM),
    { data: labelled },
  );
  return listMaskIndices(
    subtractMasks(tissue, dilate(createVolume(depth, ventricles), VENTRICLE_MARGIN_MM)),
  );
}

/** The median density of each voxel's stratum. */
function computeTypicalDensities(
  { template, field, templateFromWorld }: RegionRegistration,
  denoised: Image,
  depthMm: Float32Array,
  indices: Int32Array,
): Float32Array {
  const t1 = warpImage(
    resample(template.image, field, {
      interpolation: 'linear',
      sourceFromTarget: templateFromWorld,
      outside: 0,
    }),
    field,
  ).data;
  const [nx, ny] = field.shape;
  const voxelsPerLayer = (nx * ny * STRATUM.heightMm) / getSpacingMm(field)[2];
  const strata = new Map<number, number[]>();
  for (let position = 0; position < indices.length; position++) {
    const index = indices[position];
    const tissue = Math.floor(t1[index] / STRATUM.t1Step);
    const depth = Math.floor(depthMm[index] / STRATUM.depthMm);
    const stratum = tissue + 100 * (depth + 100 * Math.floor(index / voxelsPerLayer));
    strata.getOrInsertComputed(stratum, createList).push(position);
  }
  const densities = gatherValues(denoised.data, indices);
  for (const positions of strata.values()) {
    const typicalHu = median(gatherValues(densities, positions));
    for (let member = 0; member < positions.length; member++)
      densities[positions[member]] = typicalHu;
  }
  return densities;
}

/** See `Parenchyma.cells`. */
function assignTemplateCells(
  { field, templateFromWorld }: RegionRegistration,
  indices: Int32Array,
): Int32Array {
  const [mx, my, mz] = composeAffines(templateFromWorld, field.affine);
  const [width, height] = field.shape;
  const [nx, ny, nz] = HALF_GRID.shape;
  const [x0, y0, z0] = HALF_GRID_ORIGIN;
  const [dx, dy, dz] = field.components;
  const cells = new Int32Array(indices.length).fill(-1);
  for (let position = 0; position < indices.length; position++) {
    const index = indices[position];
    const row = Math.floor(index / width);
    const slice = Math.floor(row / height);
    const u = index - row * width + dx[index];
    const v = row - slice * height + dy[index];
    const w = slice + dz[index];
    const x = mx[0] * u + mx[1] * v + mx[2] * w + mx[3];
    const i = Math.round((Math.abs(x) - x0) / CELL_MM);
    const j = Math.round((my[0] * u + my[1] * v + my[2] * w + my[3] - y0) / CELL_MM);
    const k = Math.round((mz[0] * u + mz[1] * v + mz[2] * w + mz[3] - z0) / CELL_MM);
    if (i >= nx || j < 0 || j >= ny || k < 0 || k >= nz) continue;
    cells[position] = i + nx * (j + ny * k) + (x < 0 ? 0 : CELL_COUNT);
  }
  return cells;
}

function measureParenchyma(
  registration: RegionRegistration,
  ct: Image,
  brainMask: Mask,
): Parenchyma {
  const depth = computeDepthInMask(
    resample(brainMask, ct, { interpolation: 'nearest', outside: 0 }),
    STRATUM.maxDepthMm,
  );
  const denoised = smooth(ct, DENOISE_SIGMA_MM);
  const indices = listParenchymaVoxels(registration, denoised, depth);
  const hounsfield = gatherValues(ct.data, indices);
  const residuals = computeTypicalDensities(registration, denoised, depth.data, indices);
  for (let position = 0; position < indices.length; position++)
    residuals[position] = hounsfield[position] - residuals[position];
  return { indices, hounsfield, residuals, cells: assignTemplateCells(registration, indices) };
}

/** The smoothed means of each cell of a side, which are NaN where too little parenchyma is near. */
function poolSide(
  { hounsfield, residuals, cells }: Parenchyma,
  firstCell: number,
  voxelMm: number,
): SidePool {
  const totals = [0, 1, 2].map(() => new Float32Array(CELL_COUNT));
  const [sums, residualSums, counts] = totals;
  for (let position = 0; position < cells.length; position++) {
    const cell = cells[position] - firstCell;
    if (cell < 0 || cell >= CELL_COUNT) continue;
    sums[cell] += hounsfield[position];
    residualSums[cell] += residuals[position];
    counts[cell]++;
  }
  const [means, residualMeans, pooledCounts] = totals.map(
    (values) => smooth(createVolume(HALF_GRID, values), POOLING_SIGMA_MM).data,
  );
  const minCount = MIN_POOL_FRACTION * (CELL_MM / voxelMm) ** 3;
  for (let cell = 0; cell < CELL_COUNT; cell++) {
    const count = pooledCounts[cell] > minCount ? pooledCounts[cell] : NaN;
    means[cell] /= count;
    residualMeans[cell] /= count;
  }
  return { firstCell, means, residualMeans };
}

/** The positions in `cells` of one side's voxels, by the label of their cell. Label 0 is omitted. */
function groupByCellLabel(
  cells: Int32Array,
  { firstCell }: SidePool,
  labels: Int32Array,
): Map<number, number[]> {
  const groups = new Map<number, number[]>();
  for (let position = 0; position < cells.length; position++) {
    const cell = cells[position] - firstCell;
    if (cell >= 0 && cell < CELL_COUNT && labels[cell])
      groups.getOrInsertComputed(labels[cell], createList).push(position);
  }
  return groups;
}

/** The territories of a CT that are darker than the other side, the largest first. */
export function findDarkerTerritories(
  registration: RegionRegistration,
  ct: Volume,
  brainMask: Mask,
): OutlinedTerritory[] {
  const { field } = registration;
  const [voxelMm] = getSpacingMm(field);
  const image = resample(downsample(ct, voxelMm), field, {
    interpolation: 'linear',
    outside: AIR_HOUNSFIELD,
  });
  const parenchyma = measureParenchyma(registration, image, brainMask);
  const { hounsfield, residuals, cells } = parenchyma;
  const [left, right] = [0, CELL_COUNT].map((firstCell) =>
    poolSide(parenchyma, firstCell, voxelMm),
  );

  function findOnSide(side: Side, own: SidePool, opposite: SidePool): OutlinedTerritory[] {
    const { labels } = findConnectedComponents(
      createMask(
        HALF_GRID,
        (cell) =>
          own.means[cell] - opposite.means[cell] < -EDGE_DIFFERENCE_HU &&
          own.residualMeans[cell] < -EDGE_DIFFERENCE_HU / 2,
      ),
    );
    const [ownGroups, oppositeGroups] = [own, opposite].map((pool) =>
      groupByCellLabel(cells, pool, labels),
    );
    const computeMeanHu = (positions: number[] = []): number =>
      mean(gatherValues(hounsfield, positions));
    return [...ownGroups].flatMap(([component, positions]) => {
      const volumeMl = convertVoxelsToMl(field, positions.length);
      const differenceHu = computeMeanHu(positions) - computeMeanHu(oppositeGroups.get(component));
      if (!(volumeMl >= MIN_VOLUME_ML && differenceHu <= -MIN_DIFFERENCE_HU)) return [];
      const residualHu = mean(gatherValues(residuals, positions));
      if (residualHu > -MIN_DEFICIT_HU.reported) return [];
      const sideCertain =
        residualHu <= Math.min(-MIN_DEFICIT_HU.certain, MIN_OWN_FRACTION * differenceHu);
      const indices = positions.map((position) => parenchyma.indices[position]);
      const centroid = scale(
        indices.map((index) => unravelIndex(field, index)).reduce(add),
        1 / indices.length,
      );
      const mask = createMaskFromIndices(field, indices);
      const regions = findRegionNames(registration, mask);
      const centre = transformPoint(field.affine, centroid);
      return [{ side, regions, centre, volumeMl, differenceHu, sideCertain, mask }];
    });
  }
  return [...findOnSide('left', left, right), ...findOnSide('right', right, left)].sort(
    (a, b) => b.volumeMl - a.volumeMl,
  );
}
