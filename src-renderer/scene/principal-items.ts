import type { Affine } from '@shared/geometry/affine';
import { addScaled } from '@shared/geometry/vector';
import type { PrincipalAxesEvidence } from '@shared/results/plane-result';
import { COLOURS } from '../theme/colours';
import type { SceneItem } from './scene-item';

export const AXIS_COLOURS = [COLOURS.red, COLOURS.green, COLOURS.blue];
/** In half-lengths of the head's ellipsoid, so that each stands clear of the surface. */
const AXIS_REACH = 1.45;
const PLANE_REACH = 1.1;

/** The three principal axes, and the plane across each in the same colour. */
export function createPrincipalItems(
  { centroid, axes, semiAxesMm }: PrincipalAxesEvidence,
  transform?: Affine,
): SceneItem[] {
  const sizeMm = 2 * PLANE_REACH * Math.max(...semiAxesMm);
  return axes.flatMap((axis, index): SceneItem[] => {
    const style = { colour: AXIS_COLOURS[index], transform };
    const ends = [-1, 1].map((sign) =>
      addScaled(centroid, axis, sign * AXIS_REACH * semiAxesMm[index]),
    );
    return [
      { kind: 'plane', plane: { normal: axis, point: centroid }, sizeMm, opacity: 0.12, ...style },
      { kind: 'lines', lines: [ends], widthPx: 3, ...style },
    ];
  });
}
