import { createIdentity, type Affine } from '@shared/geometry/affine';
import { createReflection, type Plane } from '@shared/geometry/plane';
import { addScaled, type Vec3 } from '@shared/geometry/vector';
import { runKernel } from '../../kernels/parallel';
import type { Scratch } from '../../kernels/scratch';
import { sampleHemisphere } from '../plane/direction';
import { createSeededRandom } from '../random';
import { getSourcePosition } from './camera';
import { CAMERA_FLOATS, packCameras, type RadonTables } from './radon-tables';
import { fitTrajectory } from './trajectory';

/** Compares the acquired views with the mirrored ones, on one fixed set of epipolar planes. */
export interface MirrorAgreement {
  /** The correlation of the two: 1 for a perfect mirror plane, 0 for chance. */
  computeScore(plane: Plane): number;
  /** The differences, as fractions of a typical value. */
  computeResiduals(plane: Plane): Float32Array;
  /** For each residual, the point of its plane that is nearest the object's centre. */
  listFootPoints(): Vec3[];
}

/** Neighbouring sources further apart than this many average steps are not interpolated between. */
const MAX_CONNECTED_STEPS = 4;
const CONNECTED_FLAG_INDEX = 13;

/** Sets of parallel, evenly spaced planes. */
interface PlaneStacks {
  readonly firstPlanes: readonly Plane[];
  readonly planesPerStack: number;
  readonly spacingMm: number;
}

/** Evenly spread planes make the comparison that of the object with its mirror image (Plancherel). */
function samplePlanes(
  { extent }: RadonTables,
  normals: number,
  planesPerStack: number,
): PlaneStacks {
  const random = createSeededRandom(1);
  const spacingMm = (2 * extent.radiusMm) / planesPerStack;
  const firstPlanes = sampleHemisphere(normals).map((normal) => ({
    normal,
    point: addScaled(extent.centre, normal, random.uniform() * spacingMm - extent.radiusMm),
  }));
  return { firstPlanes, planesPerStack, spacingMm };
}

/** Returns a function that transforms the planes, and samples a value and a confidence for each. */
function createPlaneSampler(
  scratch: Scratch,
  tables: RadonTables,
  { firstPlanes, planesPerStack, spacingMm }: PlaneStacks,
): (transform: Affine) => Float32Array {
  const { order, angles, arc, isFullCircle } = fitTrajectory(tables.cameras);
  const path = isFullCircle ? [...order, order[0]] : order;
  const cameras = path.map((view) => tables.cameras[view]);
  const packed = packCameras(scratch, tables, cameras, (index) => path[index]);
  const stride = 4 * Math.ceil(path.length / 4);
  const sources = scratch.allocate(Float32Array, 3 * stride).fill(0);
  cameras.forEach((camera, i) => {
    getSourcePosition(camera).forEach((value, axis) => (sources[axis * stride + i] = value));
    const step = angles[path[i + 1]] - angles[path[i]];
    packed[i * CAMERA_FLOATS + CONNECTED_FLAG_INDEX] = Number(
      step <= (MAX_CONNECTED_STEPS * arc) / order.length,
    );
  });
  const packedPlanes = scratch.copy(
    Float32Array,
    firstPlanes.flatMap(({ normal, point }) => [...normal, ...point]),
  );
  const workspaceFloats = firstPlanes.length * (60 * planesPerStack + stride + 12);
  const workspace = scratch.allocate(Float32Array, workspaceFloats);
  const matrix = scratch.allocate(Float32Array, 16);
  const results = scratch.allocate(Float32Array, 2 * firstPlanes.length * planesPerStack);
  return (transform) => {
    matrix.set(transform.flat());
    runKernel(
      'planeIntegrals',
      firstPlanes.length,
      packedPlanes.byteOffset,
      planesPerStack,
      spacingMm,
      matrix.byteOffset,
      packed.byteOffset,
      cameras.length,
      sources.byteOffset,
      stride,
      tables.slopes,
      tables.offsets,
      workspace.byteOffset,
      results.byteOffset,
    );
    return results;
  };
}

/**
 * A mirrored view measures a plane as its original measures the reflected plane. At a small tilt,
 * pairs of views share only planes near the trajectory's own, which do not constrain a vertical
 * mirror plane. The planes are therefore sampled first, and each is interpolated from the sources
 * on either side of it.
 */
export function createMirrorAgreement(
  scratch: Scratch,
  tables: RadonTables,
  normals: number,
  planesPerNormal: number,
): MirrorAgreement {
  const planes = samplePlanes(tables, normals, planesPerNormal);
  const read = createPlaneSampler(scratch, tables, planes);
  const acquired = read(createIdentity()).slice();
  let energy = 0;
  let weight = 0;
  for (let i = 0; i < acquired.length; i += 2) {
    energy += acquired[i + 1] * acquired[i] ** 2;
    weight += acquired[i + 1];
  }
  const typical = Math.sqrt(energy / weight) || 1;

  function computeScore(plane: Plane): number {
    const mirrored = read(createReflection(plane));
    let product = 0;
    let squares = 0;
    for (let i = 0; i < acquired.length; i += 2) {
      const confidence = Math.min(acquired[i + 1], mirrored[i + 1]);
      product += confidence * acquired[i] * mirrored[i];
      squares += confidence * (acquired[i] ** 2 + mirrored[i] ** 2);
    }
    return squares > 0 ? (2 * product) / squares : 0;
  }

  function computeResiduals(plane: Plane): Float32Array {
    const mirrored = read(createReflection(plane));
    const differences = new Float32Array(acquired.length / 2);
    for (let i = 0; i < acquired.length; i += 2) {
      const confidence = Math.min(acquired[i + 1], mirrored[i + 1]);
      differences[i >> 1] = (Math.sqrt(confidence) * (acquired[i] - mirrored[i])) / typical;
    }
    return differences;
  }

  const listFootPoints = (): Vec3[] =>
    planes.firstPlanes.flatMap(({ normal, point }) =>
      Array.from({ length: planesPerNormal }, (_, i) =>
        addScaled(point, normal, i * planes.spacingMm),
      ),
    );

  return { computeScore, computeResiduals, listFootPoints };
}
