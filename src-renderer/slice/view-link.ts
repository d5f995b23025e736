import type { Point } from '@shared/geometry/affine';
import { getGridCentre, getSpacingMm } from '@shared/geometry/grid';
import { recentrePlane, type Plane } from '@shared/geometry/plane';
import { vec3, type Vec3 } from '@shared/geometry/vector';
import { forEachSampledVoxel } from '@shared/scans/sample-voxels';
import { shallowReactive } from 'vue';
import { memoisePerVolume, type Voxels } from './voxels';
import { getValueRange } from './grey-window';

export type Ruler = readonly [Vec3, Vec3];

/** What linked views share. Its points are in world space, so each view shows the same anatomy. */
export interface ViewLink {
  /** Every linked section passes through this point. */
  crosshair: Point<'world'>;
  /** The point in the middle of each view. */
  centre: Point<'world'>;
  /** The length that fits a view's shorter side. */
  fieldMm: number;
  rulers: readonly Ruler[];
}

/** When fitting the view, a voxel above this fraction of the value range belongs to the object. */
const OBJECT_LEVEL = 0.15;
/** Leaves room for the letters around the object. */
const MARGIN = 1.2;

const getObjectFit = memoisePerVolume((volume): Pick<ViewLink, 'centre' | 'fieldMm'> => {
  const { low, high } = getValueRange(volume);
  const minimum = [Infinity, Infinity, Infinity];
  const maximum = [-Infinity, -Infinity, -Infinity];
  forEachSampledVoxel(volume, (value, i, j, k) => {
    if (value < low + OBJECT_LEVEL * (high - low)) return;
    for (let axis = 0; axis < 3; axis++) {
      const row = volume.affine[axis];
      const mm = row[0] * i + row[1] * j + row[2] * k + row[3];
      minimum[axis] = Math.min(minimum[axis], mm);
      maximum[axis] = Math.max(maximum[axis], mm);
    }
  });
  const objectMm = Math.max(...vec3((axis) => maximum[axis] - minimum[axis]));
  if (objectMm > 0) {
    return {
      centre: vec3((axis) => (minimum[axis] + maximum[axis]) / 2),
      fieldMm: objectMm * MARGIN,
    };
  }
  const gridMm = Math.max(...getSpacingMm(volume).map((mm, axis) => mm * volume.shape[axis]));
  return { centre: vec3((axis) => getGridCentre(volume)[axis]), fieldMm: gridMm };
});

/** The centre and the field that show the object in a volume, without the air around it. */
export const getViewFit = (volume: Voxels): Pick<ViewLink, 'centre' | 'fieldMm'> =>
  getObjectFit(volume.reference ?? volume);

export function createLink(volume: Voxels): ViewLink {
  const fit = getViewFit(volume);
  return shallowReactive({ ...fit, crosshair: fit.centre, rulers: [] });
}

/** Puts the crosshair, and the middle of each view, on a plane. */
export function lookAtPlane(link: ViewLink, plane: Plane): void {
  link.crosshair = plane.point;
  link.centre = recentrePlane(plane, link.centre).point;
}

const getOwnViewLink = memoisePerVolume(createLink);

/** The default link of all views of this volume's study. */
export const getViewLink = (volume: Voxels): ViewLink => getOwnViewLink(volume.reference ?? volume);
