import { RADIANS_PER_DEGREE, add, addScaled, clamp, cross, scale } from '@shared/geometry/vector';
import type { Vec3 } from '@shared/geometry/vector';
import { shallowReactive } from 'vue';
import type { ScreenAxes } from '../slice/slice-geometry';

/** Where a 3D view is seen from. Views that share one turn together. */
export interface Orbit {
  /** From the front towards the right. */
  azimuthDeg: number;
  elevationDeg: number;
  zoom: number;
  panMm: Vec3;
}

/** Seen from above and from below, the front is at the top. */
export const VIEWPOINTS = {
  oblique: [-32, 16],
  right: [90, 0],
  left: [-90, 0],
  above: [180, 90],
  below: [0, -90],
} as const;
export type Viewpoint = keyof typeof VIEWPOINTS;

export function getViewpointOrbit(viewpoint: Viewpoint): Orbit {
  const [azimuthDeg, elevationDeg] = VIEWPOINTS[viewpoint];
  return { azimuthDeg, elevationDeg, zoom: 1, panMm: [0, 0, 0] };
}

export const createOrbit = (viewpoint: Viewpoint = 'oblique'): Orbit =>
  shallowReactive(getViewpointOrbit(viewpoint));

export function getOrbitAxes({ azimuthDeg, elevationDeg }: Orbit): ScreenAxes & { toEye: Vec3 } {
  const [azimuth, elevation] = [azimuthDeg, elevationDeg].map((deg) => deg * RADIANS_PER_DEGREE);
  const level: Vec3 = [Math.sin(azimuth), Math.cos(azimuth), 0];
  const toEye = addScaled(scale(level, Math.cos(elevation)), [0, 0, 1], Math.sin(elevation));
  const right = cross([0, 0, 1], level);
  return { toEye, right, down: cross(right, toEye) };
}

export function rotateOrbit(orbit: Orbit, rightDeg: number, downDeg: number): void {
  orbit.azimuthDeg += rightDeg;
  orbit.elevationDeg = clamp(orbit.elevationDeg + downDeg, -90, 90);
}

export function panOrbit(orbit: Orbit, rightMm: number, downMm: number): void {
  const { right, down } = getOrbitAxes(orbit);
  orbit.panMm = add(orbit.panMm, add(scale(right, -rightMm), scale(down, -downMm)));
}

export function zoomOrbit(orbit: Orbit, factor: number): void {
  orbit.zoom = clamp(orbit.zoom * factor, 0.2, 30);
}
