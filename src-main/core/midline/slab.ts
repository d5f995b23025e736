import { transformPoint, getColumn, type Affine } from '@shared/geometry/affine';
import { getGridCorners, getSpacingMm } from '@shared/geometry/grid';
import { clamp, dot, norm, normalise, vec3 } from '@shared/geometry/vector';
import { median, percentile, sampleStratified } from '../statistics';
import { runKernel } from '../../kernels/parallel';
import { withScratch, type Scratch } from '../../kernels/scratch';
import { computePointsBox, isBoxEmpty, expandBox } from '../volume/boxes';
import { downsample } from '../volume/downsample';
import { clampValues } from '../volume/clamp-values';
import { resample } from '../resample/resample';
import { createVolume, type Image, type Volume } from '../volume/volume';
import { computeArtefactStrength, inpaintArtefacts } from './artefacts';
import { CEREBRUM, type SagittalOutline } from './anatomy';
import { CELL_COUNT, createLayerGrid, getCellsInside } from './cells';

export const LAYER_MM = 0.75;
/** Layers on each side of the plane: the largest offset, and a window beyond it. */
export const CENTRE_LAYER = 54;
export const LAYER_COUNT = 2 * CENTRE_LAYER + 1;
/** Voxels are averaged to about these sizes first, so that the slab's samples miss none. */
const ACROSS_MM = 0.9;
const ALONG_MM = 2;
/** A cell is covered when the scan reaches this many layers to each side of the plane. */
const COVERED_LAYERS = 16;
const COVERAGE_STEP_LAYERS = 4;
const MIN_RELATIVE_CHANGE = 1e-3;
/** Fluid, brain, blood and the falx lie within these. Bone and air would dominate the scores. */
export const MIDLINE_CT_WINDOW = [-20, 90] as const;
/** In MR, fat and enhancing vessels are clamped to this percentile for the same reason. */
const MR_CEILING = 0.99;

/** The scan about the plane, in layers of cells. */
export interface MidlineSlab {
  /** In the kernels' memory. Beyond the scan, each cell's last value repeats. */
  readonly image: Image<'aligned'>;
  /** 1 for the cells where the scan shows something on both sides of the plane. */
  readonly covered: Uint8Array;
  readonly isCt: boolean;
  /** The extent of one voxel across the plane and upwards, at the size of a typical adult. */
  readonly voxelWidthMm: number;
  readonly voxelHeightMm: number;
  /** The median value of the cerebrum. */
  readonly brainLevel: number;
  /** In CT, 1 for each sample that was replaced because of metal, a catheter, calcium or air. */
  readonly artefacts?: Uint8Array;
}

function downsampleNearPlane(volume: Volume, worldFromTemplate: Affine<'aligned', 'world'>): Image {
  const corners = getGridCorners(createLayerGrid(LAYER_COUNT, LAYER_MM));
  const points = corners.map((corner) => transformPoint(worldFromTemplate, corner));
  const box = expandBox(volume, computePointsBox(volume, points), 2 * ALONG_MM);
  const right = getColumn(worldFromTemplate, 0);
  const spacing = getSpacingMm(volume);
  const sizesMm = vec3((axis) => {
    const across = Math.abs(dot(normalise(right), getColumn(volume.affine, axis))) / spacing[axis];
    return norm(right) * clamp(ACROSS_MM / across, ACROSS_MM, ALONG_MM);
  });
  return downsample(volume, sizesMm, isBoxEmpty(box) ? undefined : box);
}

/** Where the values never change across the plane, there is only padding, bone or a blanked skull. */
const findCoveredCells = (values: Float32Array): Uint8Array =>
  withScratch((scratch) => {
    const covered = scratch.allocate(Uint8Array, CELL_COUNT);
    const plane = values.subarray(CENTRE_LAYER * CELL_COUNT).byteOffset;
    const steps = [COVERAGE_STEP_LAYERS, (2 * COVERED_LAYERS) / COVERAGE_STEP_LAYERS] as const;
    const output = [MIN_RELATIVE_CHANGE, covered.byteOffset] as const;
    runKernel('markVaryingCells', CELL_COUNT / 4, plane, CELL_COUNT, ...steps, ...output);
    return covered.slice();
  });

/** Values from inside `outline`, within `radiusLayers` of the plane and symmetric about it. */
export function sampleSlabValues(
  values: Float32Array,
  outline: SagittalOutline,
  radiusLayers: number,
): Float32Array {
  const cells = getCellsInside(outline);
  const samples = new Float32Array(2 * cells.length);
  for (let i = 0; i < cells.length; i++) {
    const distance = (7 * i) % (radiusLayers + 1);
    samples[2 * i] = values[(CENTRE_LAYER - distance) * CELL_COUNT + cells[i]];
    samples[2 * i + 1] = values[(CENTRE_LAYER + distance) * CELL_COUNT + cells[i]];
  }
  return samples;
}

/** The slab's image is in `scratch`. */
export function sampleMidlineSlab(
  scratch: Scratch,
  volume: Volume,
  worldFromTemplate: Affine<'aligned', 'world'>,
  isCt: boolean,
): MidlineSlab {
  const grid = createLayerGrid(LAYER_COUNT, LAYER_MM);
  const source = downsampleNearPlane(volume, worldFromTemplate);
  const options = { sourceFromTarget: worldFromTemplate };
  const strength =
    isCt &&
    withScratch((inner) =>
      resample(computeArtefactStrength(inner, source), grid, {
        ...options,
        interpolation: 'linear',
        outside: 0,
      }),
    );
  // The window comes first, or the spline would ring beside bone between thick slices.
  if (isCt) clampValues(source.data, ...MIDLINE_CT_WINDOW);
  const data = scratch.copy(
    Float32Array,
    resample(source, grid, { ...options, outside: NaN }).data,
  );
  const covered = findCoveredCells(data);
  if (!isCt) clampValues(data, -Infinity, percentile(sampleStratified(data, 5000), MR_CEILING));
  runKernel('padLayersOutwards', CELL_COUNT / 4, data.byteOffset, CELL_COUNT, CENTRE_LAYER);
  const artefacts = strength ? inpaintArtefacts(data, strength.data) : undefined;
  const brainLevel = median(sampleSlabValues(data, CEREBRUM, 40));
  const computeVoxelExtent = (templateAxis: number): number => {
    const direction = normalise(getColumn(worldFromTemplate, templateAxis));
    const extents = vec3((axis) => dot(direction, getColumn(volume.affine, axis)));
    return norm(extents) / norm(getColumn(worldFromTemplate, 0));
  };
  return {
    image: createVolume(grid, data),
    covered,
    isCt,
    voxelWidthMm: computeVoxelExtent(0),
    voxelHeightMm: computeVoxelExtent(2),
    brainLevel,
    artefacts,
  };
}
