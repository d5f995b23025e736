import {
  getPlaneAngleDeg,
  getSignedDistance,
  recentrePlane,
  type Plane,
} from '@shared/geometry/plane';
import { distance, scale as scaleVector } from '@shared/geometry/vector';
import { extractHead } from '../plane/head';
import { fitCoarsePlane, withPreparedInterior } from '../plane/interior';
import { refineMirrorPlane } from '../plane/refine';
import { measureSubject, prepareSearchInput } from '../plane/subject-size';
import type { Image, Volume } from '../volume/volume';

/** The search for the cerebrum starts at the plane's point, if that is this near the head's centre. */
const MAX_CENTRE_DISTANCE_MM = 40;
/** A mirror plane further than this from the given plane is another optimum, and is not used. */
const MAX_REFINEMENT_DEG = 7;
const MAX_REFINEMENT_MM = 7;

/** A head in a world where it has about an adult's size. Its own world is `scale` times as large. */
export interface MidlineInput {
  readonly volume: Volume;
  /** The same on voxels of about 2 mm. */
  readonly image: Image;
  /** Within a few degrees of the fissure. */
  readonly start: Plane;
  readonly scale: number;
}

/**
 * The template's registration changes by a few millimetres with the plane that it starts from. With
 * `refinesPlane`, every plane near the fissure leads to the mirror plane that `detect` starts from.
 */
export function prepareMidlineInput(
  volume: Volume,
  plane: Plane,
  refinesPlane: boolean,
): MidlineInput & { readonly initialPlane: Plane } {
  const { scaledVolume, scale, body } = prepareSearchInput(volume);
  const centred = recentrePlane(plane, measureSubject(volume).centre);
  const initialPlane =
    distance(plane.point, centred.point) > MAX_CENTRE_DISTANCE_MM * scale ? centred : plane;
  const start = { ...initialPlane, point: scaleVector(initialPlane.point, 1 / scale) };
  const input = { volume: scaledVolume, image: body.image, start, scale, initialPlane };
  if (!refinesPlane) return input;
  const refined = withPreparedInterior(
    extractHead(body),
    (interior) => refineMirrorPlane(interior, fitCoarsePlane(interior, start)).plane,
  );
  const isNear =
    getPlaneAngleDeg(refined, start) <= MAX_REFINEMENT_DEG &&
    Math.abs(getSignedDistance(start, refined.point)) <= MAX_REFINEMENT_MM;
  return { ...input, start: isNear ? refined : start };
}
