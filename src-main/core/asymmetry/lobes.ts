import { computeAsymmetryIndex, type LobeIndex } from '@shared/results/asymmetry-result';
import { transformPoint, composeAffines, invertAffine } from '@shared/geometry/affine';
import { unravelIndex } from '@shared/geometry/grid';
import { add, scale, type Vec3 } from '@shared/geometry/vector';
import type { PlacedTemplate } from '../brain/atlas';
import { mean } from '../statistics';
import { listMaskIndices, convertVoxelsToMl } from '../volume/masks';
import { getMirrorIndex, type MirrorPair } from './mirror-pair';

export const LOBES = [
  'Frontal',
  'Parietal',
  'Temporal',
  'Occipital',
  'Deep grey',
  'Cerebellum',
] as const;
type Lobe = (typeof LOBES)[number];

/** A smaller visible part of a lobe lies at the edge of a slab, and is omitted. */
const MIN_LOBE_ML = 10;

/** The lobe at a point in MNI space, by planar borders. The brainstem has none. */
export function getLobeAt([signedX, y, z]: Vec3): Lobe | undefined {
  const x = Math.abs(signedX);
  const tentorium = -24 + Math.max(0, 27 - 0.55 * x - 0.5 * Math.max(0, -55 - y));
  const parietoOccipital = -60 - 0.45 * Math.max(0, z - 10) - 0.3 * Math.max(0, x - 20);
  const sylvian = Math.min(20, -4 - 0.5 * y);
  const central = -8 - 0.4 * (z - 20);
  if (x <= 16 && y > -42 && y < 0 && z <= -9) return undefined;
  if (y < -32 && z < tentorium) return 'Cerebellum';
  if (x < 33 && y > -32 && y < 24 && z > -9 && z < 22) return 'Deep grey';
  if (y < parietoOccipital) return 'Occipital';
  if (z < sylvian && y < 26 && x > 16) return 'Temporal';
  return y > central ? 'Frontal' : 'Parietal';
}

/** The cerebral hemispheres, and then each part, over voxels that mirror each other exactly. */
export function computeLobeIndices(
  { image, mapped }: MirrorPair,
  placed: PlacedTemplate,
): LobeIndex[] {
  const templateFromVoxel = composeAffines(invertAffine(placed.worldFromTemplate), image.affine);
  const getTemplatePosition = (index: number): Vec3 =>
    transformPoint(templateFromVoxel, unravelIndex(image, index));
  const parts = new Map(['Hemisphere', ...LOBES].map((name): [string, number[]] => [name, []]));
  for (const right of listMaskIndices(mapped)) {
    const left = getMirrorIndex(image, right);
    if (right < left) continue;
    const [x, y, z] = getTemplatePosition(left);
    const lobe = getLobeAt(scale(add(getTemplatePosition(right), [-x, y, z]), 0.5));
    if (lobe) parts.get(lobe)?.push(right);
    if (lobe && lobe !== 'Cerebellum') parts.get('Hemisphere')?.push(right);
  }
  return [...parts]
    .filter(([, right]) => convertVoxelsToMl(image, right.length) >= MIN_LOBE_ML)
    .map(([name, right]) => {
      const leftMean = mean(right.map((i) => image.data[getMirrorIndex(image, i)]));
      const rightMean = mean(right.map((i) => image.data[i]));
      return {
        name,
        leftMean,
        rightMean,
        asymmetryIndex: computeAsymmetryIndex(leftMean, rightMean),
      };
    });
}
