// Changes to a scan whose effect on the regions is known.
import {
  castAffine,
  composeAffines,
  createAffine,
  invertAffine,
  transformPoint,
  type Point,
} from '@shared/geometry/affine';
import { unravelIndex, type Grid } from '@shared/geometry/grid';
import { createPlaneAlignment } from '@shared/geometry/plane';
import type { Side } from '@shared/results/midline-result';
import { BRAIN_CENTRE } from '../../src-main/core/brain/atlas';
import { resample } from '../../src-main/core/resample/resample';
import { createMask } from '../../src-main/core/volume/masks';
import { createVolume, toImage, type Image, type Mask } from '../../src-main/core/volume/volume';
import type { SurveyedHead } from '../brains/surveyed-heads';

/** The head, straightened, with its left half replaced by the mirror image of its right half. */
export function createMirroredHead({ scan, sides, survey }: SurveyedHead, voxelMm: number): Image {
  const alignment = castAffine<'world', 'world'>(createPlaneAlignment(sides.plane));
  const centre = transformPoint(
    alignment,
    transformPoint(survey.placed.worldFromTemplate, BRAIN_CENTRE),
  );
  const [width, length, height] = [190, 240, 210].map((sizeMm) => Math.round(sizeMm / voxelMm));
  const origin = [(-voxelMm * (width - 1)) / 2, centre[1] - 115, centre[2] - 110] as const;
  const grid: Grid = {
    shape: [width, length, height],
    affine: createAffine([voxelMm, 0, 0], [0, voxelMm, 0], [0, 0, voxelMm], origin),
  };
  const { data } = resample(toImage(scan.volume), grid, {
    interpolation: 'linear',
    sourceFromTarget: invertAffine(alignment),
  });
  for (let start = 0; start < data.length; start += width) {
    for (let x = 0; x < width / 2; x++) data[start + x] = data[start + width - 1 - x];
  }
  return createVolume(grid, data);
}

/** An ellipsoid of about 100 mL in the territory of the middle cerebral artery, in the template. */
const TERRITORY = { centre: [42, -8, 18], radiiMm: [22, 46, 30] };

/** The soft tissue of that territory, on the scan's grid. */
export function createTerritoryMask({ scan, survey }: SurveyedHead, side: Side): Mask {
  const { data } = toImage(scan.volume);
  const templateFromVoxel = composeAffines(
    invertAffine(survey.placed.worldFromTemplate),
    scan.volume.affine,
  );
  const isInside = ([x, y, z]: Point<'world'>): boolean =>
    Math.hypot(
      ...[side === 'left' ? -x : x, y, z].map(
        (mm, axis) => (mm - TERRITORY.centre[axis]) / TERRITORY.radiiMm[axis],
      ),
    ) < 1;
  return createMask(
    scan.volume,
    (index) =>
      data[index] > 15 &&
      data[index] < 80 &&
      isInside(transformPoint(templateFromVoxel, unravelIndex(scan.volume, index))),
  );
}

/** The CT with `changeHu` added inside the mask. */
export function addDensity({ scan }: SurveyedHead, mask: Mask, changeHu: number): Image {
  const image = toImage(scan.volume);
  for (let index = 0; index < image.data.length; index++)
    image.data[index] += changeHu * mask.data[index];
  return image;
}
