// The editable calliper of a midline shift. It stays perpendicular to the falx line, because an
// oblique one would overstate the shift.
import { createAffine, invertAffine, type Affine, type Point } from '../geometry/affine';
import { add, addScaled, cross, dot, normalise, subtract, type Vec3 } from '../geometry/vector';
import type { Shift } from './midline-result';

/** The geometry of a shift in its slice. Its length and side follow from these points. */
export type Calliper = Pick<Shift, 'calliper' | 'falx' | 'up'>;
export type CalliperEnd = 'falx' | 'septum';

/** The patient's directions in the slice. */
function getSliceAxes({ falx: [front, back], up }: Calliper): { right: Vec3; forwards: Vec3 } {
  const forwards = normalise(subtract(front, back));
  return { right: normalise(cross(forwards, up)), forwards };
}

/** The frame whose axial sections are parallel to the slice, with the falx line upright at x = 0. */
export function computeSliceFromWorld(geometry: Calliper): Affine<'world', 'aligned'> {
  const { right, forwards } = getSliceAxes(geometry);
  const up = cross(right, forwards);
  return invertAffine(createAffine<'aligned', 'world'>(right, forwards, up, geometry.calliper[0]));
}

export function measureCalliper(geometry: Calliper): Pick<Shift, 'shiftMm' | 'towards'> {
  const [onFalx, onSeptum] = geometry.calliper;
  const rightwardsMm = dot(subtract(onSeptum, onFalx), getSliceAxes(geometry).right);
  return { shiftMm: Math.abs(rightwardsMm), towards: rightwardsMm > 0 ? 'right' : 'left' };
}

/**
 * Moves one end to `target`, which may lie in another slice. The other end keeps its left-right
 * coordinate and takes the other two from `target`. The falx line is translated with its own end.
 */
export function moveCalliperEnd(
  geometry: Calliper,
  end: CalliperEnd,
  target: Point<'world'>,
): Calliper {
  const { right, forwards } = getSliceAxes(geometry);
  const [onFalx, onSeptum] = geometry.calliper;
  const projectOntoCalliperLine = (point: Vec3): Vec3 =>
    addScaled(target, right, dot(subtract(point, target), right));
  const calliper: Calliper['calliper'] =
    end === 'falx'
      ? [target, projectOntoCalliperLine(onSeptum)]
      : [projectOntoCalliperLine(onFalx), target];
  const moved = subtract(calliper[0], onFalx);
  const across = addScaled(moved, forwards, -dot(moved, forwards));
  const [front, back] = geometry.falx;
  return { calliper, falx: [add(front, across), add(back, across)], up: geometry.up };
}
