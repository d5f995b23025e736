export type Vec3 = readonly [number, number, number];

export const RADIANS_PER_DEGREE = Math.PI / 180;

export const vec3 = (getComponent: (axis: number) => number): Vec3 => [
  getComponent(0),
  getComponent(1),
  getComponent(2),
];
export const add = (a: Vec3, b: Vec3): Vec3 => [a[0] + b[0], a[1] + b[1], a[2] + b[2]];
export const subtract = (a: Vec3, b: Vec3): Vec3 => [a[0] - b[0], a[1] - b[1], a[2] - b[2]];
export const scale = (a: Vec3, factor: number): Vec3 => [
  a[0] * factor,
  a[1] * factor,
  a[2] * factor,
];
export const dot = (a: readonly [...Vec3, ...number[]], b: Vec3): number =>
  a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
export const norm = (a: Vec3): number => Math.sqrt(dot(a, a));
export const distance = (a: Vec3, b: Vec3): number => norm(subtract(a, b));
export const normalise = (a: Vec3): Vec3 => scale(a, 1 / norm(a));

/** `start + direction × factor`. */
export const addScaled = (start: Vec3, direction: Vec3, factor: number): Vec3 =>
  add(start, scale(direction, factor));

export const cross = (a: Vec3, b: Vec3): Vec3 => [
  a[1] * b[2] - a[2] * b[1],
  a[2] * b[0] - a[0] * b[2],
  a[0] * b[1] - a[1] * b[0],
];

export const getVectorAngleDeg = (a: Vec3, b: Vec3): number =>
  Math.atan2(norm(cross(a, b)), dot(a, b)) / RADIANS_PER_DEGREE;

/** Two unit vectors that make a right-handed frame with the unit vector `axis`. */
export function createPerpendicularAxes(axis: Vec3): [Vec3, Vec3] {
  const first = normalise(cross(Math.abs(axis[2]) < 0.9 ? [0, 0, 1] : [1, 0, 0], axis));
  return [first, cross(axis, first)];
}

export const clamp = (value: number, min: number, max: number): number =>
  Math.min(max, Math.max(min, value));
