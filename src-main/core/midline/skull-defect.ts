import { transformPoint, type Affine } from '@shared/geometry/affine';
import { RADIANS_PER_DEGREE, addScaled, normalise, subtract } from '@shared/geometry/vector';
import { samplePositions } from '../volume/sample-positions';
import type { Image } from '../volume/volume';

/** The thin bone of the temple still reaches this on voxels of 2 mm. */
const THIN_BONE_HU = 150;
/** From this level of the template upwards, rays pass above the orbits and the temporal bones. */
const START = [0, -18, 22] as const;
const MIN_RADIUS_MM = 35;
const MAX_RADIUS_MM = 115;
const STEP_MM = 1.5;
const STEP_COUNT = Math.ceil((MAX_RADIUS_MM - MIN_RADIUS_MM) / STEP_MM);
const RAY_COUNT = 300;
const GOLDEN_ANGLE_DEG = 137.508;

/** The x, y, z of each step along each ray. */
function createRayPositions(worldFromTemplate: Affine<'aligned', 'world'>): Float32Array {
  const start = transformPoint(worldFromTemplate, START);
  const positions = new Float32Array(3 * RAY_COUNT * STEP_COUNT);
  for (let ray = 0; ray < RAY_COUNT; ray++) {
    const up = (ray + 0.5) / RAY_COUNT;
    const azimuth = ray * GOLDEN_ANGLE_DEG * RADIANS_PER_DEGREE;
    const horizontal = Math.sqrt(1 - up * up);
    const target = addScaled(
      START,
      [horizontal * Math.cos(azimuth), horizontal * Math.sin(azimuth), up],
      1,
    );
    const direction = normalise(subtract(transformPoint(worldFromTemplate, target), start));
    for (let step = 0; step < STEP_COUNT; step++) {
      const mm = MIN_RADIUS_MM + step * STEP_MM;
      const offset = 3 * (ray * STEP_COUNT + step);
      positions[offset] = start[0] + direction[0] * mm;
      positions[offset + 1] = start[1] + direction[1] * mm;
      positions[offset + 2] = start[2] + direction[2] * mm;
    }
  }
  return positions;
}

/** In CT, the fraction of the vault where a ray from the middle of the brain meets no bone. */
export function measureSkullDefectFraction(
  image: Image,
  worldFromTemplate: Affine<'aligned', 'world'>,
): number {
  const samples = samplePositions(image, createRayPositions(worldFromTemplate));
  let boneRayCount = 0;
  let defectRayCount = 0;
  for (let first = 0; first < samples.length; first += STEP_COUNT) {
    // A ray that leaves the scan while still in the head is not counted.
    let value = 0;
    for (let index = first; index < first + STEP_COUNT && value < THIN_BONE_HU; index++) {
      if (Number.isNaN(samples[index])) break;
      value = samples[index];
    }
    if (value >= THIN_BONE_HU) boneRayCount++;
    else if (value < -THIN_BONE_HU) defectRayCount++;
  }
  return defectRayCount / Math.max(1, boneRayCount + defectRayCount);
}
