// Large synthetic lesions of any brightness, planted in real heads.
import {
  composeAffines,
  createAffine,
  invertAffine,
  transformPoint,
} from '@shared/geometry/affine';
import { getVoxelVolumeMm3, unravelIndex } from '@shared/geometry/grid';
import { createPlaneAlignment } from '@shared/geometry/plane';
import { add, norm, type Vec3 } from '@shared/geometry/vector';
import { segmentHead } from '../../src-main/core/plane/head';
import { measureSubject } from '../../src-main/core/plane/subject-size';
import { createSeededRandom } from '../../src-main/core/random';
import { resample } from '../../src-main/core/resample/resample';
import { createVolume } from '../../src-main/core/volume/volume';
import { estimateTissueLevel, withPose, withThickSlices, type Degradation } from './degrade';
import type { RandomDegradation } from './random-degradation';

const BRAIN_ML = 1250;
/** A narrower subject is a skull-stripped brain, so a lesion may reach its surface. */
const MAX_BRAIN_WIDTH_MM = 150;
const SCALP_AND_SKULL_MM = 12;
const BRAIN_HOUNSFIELD = 35;

export interface LargeLesion {
  /** Millimetres right, anterior and superior of the centre of the brain. */
  readonly positionMm: Vec3;
  /** The relative lengths of the ellipsoid's right, anterior and superior axes. */
  readonly axisRatios: Vec3;
  /** The lesion's volume as a fraction of an adult's brain. */
  readonly brainFraction: number;
  /** The lesion's intensity as a multiple of the tissue level. */
  readonly brightness: number;
  /** Multiplies the voxels by `brightness`. Otherwise the lesion is uniform. */
  readonly isTextured?: boolean;
}

/** Grows an ellipsoid within the cranium until it has the lesion's volume. */
export const withLargeLesion =
  ({ positionMm, axisRatios, brainFraction, brightness, isTextured }: LargeLesion): Degradation =>
  (head) => {
    const { volume, plane } = head;
    const { depth, isCt } = segmentHead(volume);
    const depthsMm = resample(depth, volume, { interpolation: 'linear', outside: 0 }).data;
    const isStripped = measureSubject(volume).widthMm < MAX_BRAIN_WIDTH_MM;
    const minDepthMm = isStripped ? 2 : SCALP_AND_SKULL_MM;
    const alignedFromVoxel = composeAffines(createPlaneAlignment(plane), volume.affine);
    const centre = add([0, plane.point[1], plane.point[2]], positionMm);
    const [x, y, z] = axisRatios;
    const alignedFromEllipsoid = createAffine<'body', 'aligned'>(
      [x, 0, 0],
      [0, y, 0],
      [0, 0, z],
      centre,
    );
    const ellipsoidFromVoxel = composeAffines(invertAffine(alignedFromEllipsoid), alignedFromVoxel);
    const radii = depthsMm.map((depthMm, index) => {
      if (depthMm <= minDepthMm) return Infinity;
      return norm(transformPoint(ellipsoidFromVoxel, unravelIndex(volume, index)));
    });
    const voxelCount = Math.round((1000 * BRAIN_ML * brainFraction) / getVoxelVolumeMm3(volume));
    const maxRadius = radii.filter(Number.isFinite).sort()[voxelCount];
    const level = brightness * (isCt ? BRAIN_HOUNSFIELD : estimateTissueLevel(head));
    const data = volume.data.map((value, index) => {
      const isBoneOrAir = isCt && Math.abs(value) > 100;
      if (!(radii[index] < maxRadius) || isBoneOrAir) return value;
      return isTextured ? brightness * value : level;
    });
    return { ...head, volume: createVolume(volume, data) };
  };

/** A lesion at a random position in one hemisphere, in a random pose and in axial slices of 5 mm. */
export function createRandomLesion(
  seed: number,
  brainFraction: number,
  brightness: number,
): RandomDegradation {
  const { uniform } = createSeededRandom(seed);
  const draw = (min: number, max: number): number => Math.round(min + (max - min) * uniform());
  const side = uniform() < 0.5 ? -1 : 1;
  const lesion: LargeLesion = {
    positionMm: [side * draw(30, 50), draw(-25, 25), draw(0, 25)],
    axisRatios: uniform() < 0.5 ? [1, 1, 1] : [1, 2, 1.5],
    isTextured: uniform() < 0.5,
    brainFraction,
    brightness,
  };
  const pose = { yawDeg: draw(-20, 20), rollDeg: draw(-15, 15), pitchDeg: draw(-15, 15) };
  return {
    name: JSON.stringify({ ...lesion, ...pose }),
    degradations: [withPose(pose), withLargeLesion(lesion), withThickSlices(5)],
  };
}
