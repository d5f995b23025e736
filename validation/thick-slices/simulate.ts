import {
  createAffine,
  createPoseTransform,
  invertAffine,
  type Affine,
  type Pose,
} from '@shared/geometry/affine';
import { getGridCentre, getGridCorners, getSpacingMm, type Grid } from '@shared/geometry/grid';
import { vec3 } from '@shared/geometry/vector';
import { resample } from '../../src-main/core/resample/resample';
import type { InterpolationMethod } from '../../src-main/core/resample/select-method';
import { isHounsfield } from '../../src-main/core/volume/hounsfield';
import { createFieldOfViewMask } from '../../src-main/core/volume/masks';
import { erode } from '../../src-main/core/volume/morphology';
import type { Image, Mask, Volume } from '../../src-main/core/volume/volume';

const SLAB_MM = 5;
const DEFAULT_POSE: Pose = { yawDeg: 8, rollDeg: 10 };

/** One head, scanned in thick slices twice. */
export interface ThickSlicePair {
  readonly straight: Image;
  readonly tilted: Image;
  readonly tiltedFromStraight: Affine<'world', 'world'>;
  /** The voxels of `straight` that are at least one slice inside both fields of view. */
  readonly covered: Mask;
}

function createSlabGrid(source: Grid): Grid {
  const pixelMm = Math.min(...getSpacingMm(source));
  const steps = [pixelMm, pixelMm, SLAB_MM];
  const corners = getGridCorners(source);
  const low = vec3((axis) => Math.min(...corners.map((corner) => corner[axis])));
  const high = vec3((axis) => Math.max(...corners.map((corner) => corner[axis])));
  return {
    shape: vec3((axis) => Math.floor((high[axis] - low[axis]) / steps[axis]) + 1),
    affine: createAffine([pixelMm, 0, 0], [0, pixelMm, 0], [0, 0, SLAB_MM], low),
  };
}

/** Averages a thin-slice head into 5 mm slabs: once as it is, and once in `pose`. */
export function simulateThickSlices(source: Volume, pose: Pose = DEFAULT_POSE): ThickSlicePair {
  const grid = createSlabGrid(source);
  const tiltedFromStraight = createPoseTransform<'world'>(pose, getGridCentre(grid));
  const scanInSlabs = (sourceFromTarget?: Affine<'world', 'world'>): Image => ({
    ...resample(source, grid, {
      sourceFromTarget,
      interpolation: 'linear',
      samplesPerSlice: 2 * SLAB_MM,
      type: 'float32',
    }),
    hounsfield: isHounsfield(source),
  });
  const inSource = createFieldOfViewMask(source, grid).data;
  const inTilted = createFieldOfViewMask(grid, grid, tiltedFromStraight).data;
  const sliceSize = grid.shape[0] * grid.shape[1];
  const inBoth = inSource
    .map((value, index) => value & inTilted[index])
    .fill(0, 0, sliceSize)
    .fill(0, -sliceSize);
  return {
    straight: scanInSlabs(),
    tilted: scanInSlabs(invertAffine(tiltedFromStraight)),
    tiltedFromStraight,
    covered: erode({ ...grid, data: inBoth }, SLAB_MM),
  };
}

export const straightenTilted = (
  { straight, tilted, tiltedFromStraight }: ThickSlicePair,
  interpolation: InterpolationMethod,
): Image => resample(tilted, straight, { sourceFromTarget: tiltedFromStraight, interpolation });

/** The RMS difference within `region`, after both images are clamped to `window`. */
export function measureRmsError(
  actual: Image,
  expected: Image,
  region: Mask,
  [low, high] = [-Infinity, Infinity],
): number {
  let sum = 0;
  let count = 0;
  for (let index = 0; index < region.data.length; index++) {
    if (!region.data[index]) continue;
    sum +=
      (Math.min(high, Math.max(low, actual.data[index])) -
        Math.min(high, Math.max(low, expected.data[index]))) **
      2;
    count++;
  }
  return Math.sqrt(sum / count);
}
