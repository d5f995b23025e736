import {
  getColumn,
  composeAffines,
  invertAffine,
  createTranslation,
  type Affine,
} from '@shared/geometry/affine';
import { runKernel } from '../../kernels/parallel';
import { withScratch, type Scratch } from '../../kernels/scratch';
import type { Image } from '../volume/volume';
import type { Camera } from './camera';
import type { PhantomBall } from './phantom';

/** Attenuation per millimetre, as voxels or as exact shapes. */
export type ProjectionSubject = Image | readonly PhantomBall[];

interface Detector {
  readonly width: number;
  readonly height: number;
}

function packRays(scratch: Scratch, camera: Affine): number {
  const rays = invertAffine(camera);
  return scratch.copy(
    Float64Array,
    [3, 2, 0, 1].flatMap((index) => getColumn(rays, index)),
  ).byteOffset;
}

function copyWithBorder(scratch: Scratch, { data, shape: [nx, ny, nz] }: Image): Float32Array {
  const padded = scratch.allocate(Float32Array, (nx + 2) * (ny + 2) * (nz + 2)).fill(0);
  for (let row = 0; row < ny * nz; row++) {
    const y = (row % ny) + 1;
    const z = Math.floor(row / ny) + 1;
    padded.set(data.subarray(row * nx, (row + 1) * nx), (z * (ny + 2) + y) * (nx + 2) + 1);
  }
  return padded;
}

type Projector = (camera: Camera, image: number) => void;

function createVoxelProjector(
  scratch: Scratch,
  volume: Image,
  { width, height }: Detector,
): Projector {
  const voxels = copyWithBorder(scratch, volume).byteOffset;
  const [nx, ny, nz] = volume.shape.map((size) => size + 2);
  const layout = scratch.copy(Int32Array, [nx, ny, nz, 4, 4 * nx, 4 * nx * ny]).byteOffset;
  const worldFromPadded: Affine = composeAffines(
    volume.affine,
    createTranslation<'voxel'>([-1, -1, -1]),
  );
  return (camera, image) => {
    const rays = packRays(scratch, camera);
    const voxelRays = packRays(scratch, composeAffines(camera, worldFromPadded));
    runKernel('projectVoxels', height, image, width, rays, voxelRays, voxels, layout);
  };
}

function createBallProjector(
  scratch: Scratch,
  balls: readonly PhantomBall[],
  { width, height }: Detector,
): Projector {
  const packed = scratch.copy(
    Float64Array,
    balls.flatMap((b) => [...b.centre, b.radiusMm, b.attenuationPerMm, ...(b.pole ?? [0, 0, 0])]),
  ).byteOffset;
  return (camera, image) =>
    runKernel(
      'projectBalls',
      height,
      image,
      width,
      packRays(scratch, camera),
      packed,
      balls.length,
    );
}

/** The line integrals for each camera. `onView` is called before each view. */
export function computeProjections(
  subject: ProjectionSubject,
  cameras: readonly Camera[],
  detector: Detector,
  onView?: (index: number) => void,
): Float32Array[] {
  return withScratch((scratch) => {
    const projectView =
      'data' in subject
        ? createVoxelProjector(scratch, subject, detector)
        : createBallProjector(scratch, subject, detector);
    const image = scratch.allocate(Float32Array, detector.width * detector.height);
    return cameras.map((camera, index) => {
      onView?.(index);
      projectView(camera, image.byteOffset);
      return image.slice();
    });
  });
}
