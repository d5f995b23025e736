// The geometry of drawing and adjusting a box on sections along the world's axes.
import { computeWorldBounds, type WorldBox } from '@shared/geometry/box';
import { add, scale, subtract, vec3, type Vec3 } from '@shared/geometry/vector';

export type Face = readonly [axis: number, side: keyof WorldBox];

/** The world axis that a direction of an untilted section runs along. */
export const getWorldAxis = (direction: Vec3): number =>
  direction.findIndex((part) => Math.abs(part) > 0.5);

export const getBoxSize = ({ low, high }: WorldBox): Vec3 => subtract(high, low);

export const getBoxCentre = ({ low, high }: WorldBox): Vec3 => scale(add(low, high), 0.5);

/**
 * The box with two opposite corners on a section. Its depth is like its width and height, as a
 * head's is.
 */
export function createBoxFromCorners(from: Vec3, to: Vec3, normal: Vec3): WorldBox {
  const flat = computeWorldBounds([from, to]);
  const reachMm = getBoxSize(flat).reduce((sum, mm) => sum + mm) / 4;
  const depth = scale(normal, reachMm);
  return computeWorldBounds([add(from, depth), subtract(to, depth)]);
}

/** The box with some faces moved. A face that passes the opposite one is swapped with it. */
export function withFacesMoved(box: WorldBox, faces: readonly Face[], by: Vec3): WorldBox {
  const corner = (side: keyof WorldBox): Vec3 =>
    vec3((axis) => {
      const isMoved = faces.some((face) => face[0] === axis && face[1] === side);
      return box[side][axis] + (isMoved ? by[axis] : 0);
    });
  return computeWorldBounds([corner('low'), corner('high')]);
}
