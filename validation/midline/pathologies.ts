// Simulated findings beside the septum of a CT. None of them moves the septum.
import { composeAffines, invertAffine, transformPoint, type Affine } from '@shared/geometry/affine';
import { unravelIndex } from '@shared/geometry/grid';
import { clamp, type Vec3 } from '@shared/geometry/vector';
import { interpolateCells } from '../../src-main/core/midline/cells';
import type { MidlineSurface } from '../../src-main/core/midline/trace';
import { createSampler } from '../../src-main/core/volume/sampler';
import { toImage, type Image, type Volume } from '../../src-main/core/volume/volume';

/**
 * The new value at a point in the template's millimetres, with x measured from the midline.
 * `sampleAtX` reads the original scan at another x.
 */
export type Pathology = (point: Vec3, hu: number, sampleAtX: (x: number) => number) => number;

/** A pathology changes nothing further than this from the septum. */
const MAX_RADIUS_MM = 55;
const FLUID_HU = 8;
const BLOOD_HU = 66;

/** 1 about the lateral ventricles, falling to 0 at an ellipse around them. */
const getVentricleWeight = (y: number, z: number): number =>
  clamp(2 * (1 - Math.hypot((y - 2) / 48, (z - 14) / 30)), 0, 1);

/** The left ventricle is compressed to a third of its width, and the right one is dilated. */
const compressVentricle: Pathology = ([x, y, z], _hu, sampleAtX) => {
  const widthMm = 16;
  const factor = 1 + (x < 0 ? -2 / 3 : 0.3) * getVentricleWeight(y, z);
  const outerFraction = (Math.abs(x) - widthMm * factor) / (MAX_RADIUS_MM - widthMm * factor);
  if (outerFraction < 0) return sampleAtX(x / factor);
  return sampleAtX(Math.sign(x) * (widthMm + outerFraction * (MAX_RADIUS_MM - widthMm)));
};

/** A drain of 3.6 mm that ends in the right frontal horn. */
const addCatheter: Pathology = ([x, y, z], hu) => {
  const heightMm = z - 8;
  const distanceMm = Math.hypot(x - 6 - 0.35 * heightMm, y - 8 - 0.5 * heightMm);
  return heightMm > -2 && distanceMm < 1.8 ? 1200 : hu;
};

const fillVentricleWithBlood: Pathology = ([x, y, z], hu) => {
  const isInside = x < -1.2 && x > -22 && y > -40 && y < 22 && z > 0 && z < 30;
  return isInside ? hu + clamp((25 - hu) / 13, 0, 1) * (BLOOD_HU - hu) : hu;
};

/** A haematoma of the left basal ganglia, with a rim of oedema. */
const addHaematoma: Pathology = ([x, y, z], hu) => {
  const radius = Math.hypot((x + 30) / 15, (y - 2) / 24, (z - 12) / 17);
  if (radius < 1) return BLOOD_HU;
  return radius < 1.25 ? Math.min(hu, 20) : hu;
};

/** A cavum septi pellucidi of 7 mm. */
const addCavum: Pathology = ([x, y, z], hu, sampleAtX) => {
  const halfWidthMm = 3.5 * Math.sqrt(Math.max(0, 1 - ((y - 6) / 18) ** 2 - ((z - 11) / 12) ** 2));
  if (halfWidthMm < 0.5) return hu;
  if (Math.abs(x) < halfWidthMm) return FLUID_HU;
  const displacementMm = (halfWidthMm + 0.4) * clamp((30 - Math.abs(x)) / 20, 0, 1);
  return sampleAtX(Math.sign(x) * Math.max(0, Math.abs(x) - displacementMm));
};

export const PATHOLOGIES = {
  'One ventricle compressed': compressVentricle,
  'A catheter in one horn': addCatheter,
  'Blood in one ventricle': fillVentricleWithBlood,
  'A haematoma beside one ventricle': addHaematoma,
  'A cavum septi pellucidi': addCavum,
} satisfies Record<string, Pathology>;

export function applyPathology(
  ct: Volume,
  { worldFromTemplate, offsetsMm }: MidlineSurface,
  pathology: Pathology,
): Image {
  const image = toImage(ct);
  const sample = createSampler(ct, 0);
  const templateFromVoxel: Affine<'voxel', 'aligned'> = composeAffines(
    invertAffine(worldFromTemplate),
    ct.affine,
  );
  for (let i = 0; i < image.data.length; i++) {
    const [x, y, z] = transformPoint(templateFromVoxel, unravelIndex(ct, i));
    if (Math.max(Math.abs(x), Math.abs(y), Math.abs(z - 10)) > MAX_RADIUS_MM) continue;
    const midlineMm = interpolateCells(offsetsMm, y, z);
    image.data[i] = pathology([x - midlineMm, y, z], image.data[i], (sourceX) =>
      sample(transformPoint(worldFromTemplate, [midlineMm + sourceX, y, z])),
    );
  }
  return { ...image, hounsfield: true };
}
