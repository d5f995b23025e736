// The part of a scan around the third ventricle, in the template's orientation and at the scan's
// scale.
import {
  transformPoint,
  getColumn,
  composeAffines,
  createAffine,
  invertAffine,
  type Affine,
  type Point,
} from '@shared/geometry/affine';
import { getGridCorners, type Grid } from '@shared/geometry/grid';
import { cross, normalise, vec3, type Vec3 } from '@shared/geometry/vector';
import { runKernel } from '../../kernels/parallel';
import { withScratch, type Scratch } from '../../kernels/scratch';
import { computePointsBox, cropVolume, expandBox } from '../volume/boxes';
import { downsample } from '../volume/downsample';
import { resample } from '../resample/resample';
import { smoothInPlace } from '../volume/smooth';
import { createVolume, type Image, type Volume } from '../volume/volume';

/** The template's point halfway between its commissures. */
export const MID_COMMISSURAL_POINT: Vec3 = [0, -9.3, -3];
const VOXEL_MM = 0.8;
const HALF_SHAPE: Vec3 = [20, 54, 42];
const GRID: Grid<'aligned'> = {
  shape: vec3((axis) => 2 * HALF_SHAPE[axis] + 1),
  affine: createAffine(
    [VOXEL_MM, 0, 0],
    [0, VOXEL_MM, 0],
    [0, 0, VOXEL_MM],
    vec3((axis) => -VOXEL_MM * HALF_SHAPE[axis]),
  ),
};

/** The commissures and a margin around them. */
const VENTRICLE: Grid<'aligned'> = {
  shape: [2, 2, 2],
  affine: createAffine([12, 0, 0], [0, 40, 0], [0, 0, 14], [-6, -20, -7]),
};

export interface VentricleBlock {
  readonly image: Image<'aligned'>;
  /** Rigid. The block's origin is about halfway between the commissures. */
  readonly worldFromBlock: Affine<'aligned', 'world'>;
  /** The extent of the scan's voxels along each of the block's axes. */
  readonly voxelMm: Vec3;
}

export const isInsideVolume = ({ affine, shape }: Volume, point: Point<'world'>): boolean =>
  transformPoint(invertAffine(affine), point).every(
    (index, axis) => index >= -0.5 && index <= shape[axis] - 0.5,
  );

/**
 * Undefined unless the scan contains the third ventricle, because the scan's edge could match the
 * template.
 */
export function extractVentricleBlock(
  volume: Volume,
  worldFromTemplate: Affine<'aligned', 'world'>,
): VentricleBlock | undefined {
  const anterior = normalise(getColumn(worldFromTemplate, 1));
  const right = normalise(cross(anterior, getColumn(worldFromTemplate, 2)));
  const origin = transformPoint(worldFromTemplate, MID_COMMISSURAL_POINT);
  const worldFromBlock = createAffine<'aligned', 'world'>(
    right,
    anterior,
    cross(right, anterior),
    origin,
  );

  if (
    !getGridCorners(VENTRICLE).every((corner) =>
      isInsideVolume(volume, transformPoint(worldFromBlock, corner)),
    )
  )
    return;

  const corners = getGridCorners(GRID).map((corner) => transformPoint(worldFromBlock, corner));
  const box = expandBox(volume, computePointsBox(volume, corners), 4);
  const source = downsample(cropVolume(volume, box), VOXEL_MM);
  const blockFromVoxel = composeAffines(invertAffine(worldFromBlock), volume.affine);
  return {
    image: resample(source, GRID, { sourceFromTarget: worldFromBlock, outside: 0 }),
    worldFromBlock,
    voxelMm: vec3((axis) => Math.hypot(...blockFromVoxel[axis].slice(0, 3))),
  };
}

/** A difference of Gaussians, which removes the coil's bias field. The result is in `scratch`. */
export function applyBandPass(
  scratch: Scratch,
  image: Image<'aligned'>,
  [fineMm, coarseMm]: readonly [number, number],
): Image<'aligned'> {
  const fine = createVolume(image, scratch.copy(Float32Array, image.data));
  smoothInPlace(fine, fineMm);
  withScratch((inner) => {
    const coarse = createVolume(image, inner.copy(Float32Array, image.data));
    smoothInPlace(coarse, coarseMm);
    const vectorCount = Math.ceil(image.data.length / 4);
    runKernel('subtractValues', vectorCount, fine.data.byteOffset, coarse.data.byteOffset);
  });
  return fine;
}
