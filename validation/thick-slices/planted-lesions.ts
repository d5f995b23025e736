import { transformPoint, type Point } from '@shared/geometry/affine';
import { distance, vec3 } from '@shared/geometry/vector';
import { mean } from '../../src-main/core/statistics';
import { computePointsBox, cropVolume, expandBox } from '../../src-main/core/volume/boxes';
import { listMaskIndices, sampleMaskPositions } from '../../src-main/core/volume/masks';
import { erode } from '../../src-main/core/volume/morphology';
import {
  thresholdImage,
  toImage,
  type Image,
  type Mask,
  type Volume,
} from '../../src-main/core/volume/volume';

const MAX_LESION_COUNT = 12;
/** A prime, so that a stride of 17 visits every candidate. */
const CANDIDATE_COUNT = 41;
const MARGIN_MM = 7;

export interface Lesion {
  readonly centre: Point<'world'>;
  readonly radiusMm: number;
}

/** Spheres spread through `brain` that do not touch each other. Some lie against its surface. */
export function placeLesions(brain: Mask, diameterMm: number): Lesion[] {
  const radiusMm = diameterMm / 2;
  const candidates = sampleMaskPositions(erode(brain, radiusMm + 1), CANDIDATE_COUNT);
  const lesions: Lesion[] = [];
  for (
    let candidate = 0;
    candidate < CANDIDATE_COUNT && lesions.length < MAX_LESION_COUNT;
    candidate++
  ) {
    // The candidates lie on slice centres, so the lesions are staggered across the slice thickness.
    const staggerMm = 5 * ((lesions.length + 0.5) / MAX_LESION_COUNT - 0.5);
    const offset = 3 * ((17 * candidate) % CANDIDATE_COUNT);
    const centre = vec3((axis) => candidates[offset + axis] + (axis === 2 ? staggerMm : 0));
    const isApart = lesions.every(
      (other) => distance(other.centre, centre) > Math.sqrt(3) * (diameterMm + MARGIN_MM),
    );
    if (isApart) lesions.push({ centre, radiusMm });
  }
  return lesions;
}

/** A copy of `source` with `contrast` added inside each lesion. */
export function plantLesions(source: Volume, lesions: readonly Lesion[], contrast: number): Image {
  const image = toImage(source);
  const [nx, ny] = image.shape;
  for (const { centre, radiusMm } of lesions) {
    const { first, last } = expandBox(image, computePointsBox(image, [centre]), radiusMm + 1);
    for (let z = first[2]; z <= last[2]; z++) {
      for (let y = first[1]; y <= last[1]; y++) {
        for (let x = first[0]; x <= last[0]; x++) {
          const depthMm = radiusMm - distance(transformPoint(image.affine, [x, y, z]), centre);
          image.data[x + nx * (y + ny * z)] += contrast * Math.min(1, Math.max(0, depthMm + 0.5));
        }
      }
    }
  }
  return image;
}

export const subtractImages = (a: Image, b: Image): Image => ({
  ...a,
  data: a.data.map((value, index) => value - b.data[index]),
});

/** Each is relative to the same lesion in the head that was scanned straight. */
export interface LesionFidelity {
  /** Of the voxels above half of the straight lesion's peak. */
  readonly volumeRatio: number;
  /** Of the mean over the straight lesion's voxels. */
  readonly contrastRatio: number;
}

/** Both images hold the lesions' signal alone: the head with them, less the head without. */
export function measureLesion(
  actual: Image,
  expected: Image,
  { centre, radiusMm }: Lesion,
): LesionFidelity {
  const box = expandBox(expected, computePointsBox(expected, [centre]), radiusMm + MARGIN_MM);
  const [actualPart, expectedPart] = [actual, expected].map((image) => cropVolume(image, box));
  const level = expectedPart.data.reduce((peak, value) => Math.max(peak, value)) / 2;
  const [actualVoxels, expectedVoxels] = [actualPart, expectedPart].map((part) => [
    ...listMaskIndices(thresholdImage(part, level)),
  ]);
  const getMean = ({ data }: Image): number => mean(expectedVoxels.map((index) => data[index]));
  return {
    volumeRatio: actualVoxels.length / expectedVoxels.length,
    contrastRatio: getMean(actualPart) / getMean(expectedPart),
  };
}
