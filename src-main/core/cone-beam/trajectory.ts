import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import { InputError } from '@shared/errors';
import {
  RADIANS_PER_DEGREE,
  add,
  cross,
  distance,
  dot,
  norm,
  normalise,
  createPerpendicularAxes,
  scale,
  subtract,
  type Vec3,
} from '@shared/geometry/vector';
import { findIsocentre, getSourcePosition, type Camera } from './camera';

/** The circle that the sources follow. */
export interface Trajectory {
  readonly centre: Vec3;
  /** The sources turn right-handedly about it. */
  readonly axis: Vec3;
  readonly radiusMm: number;
  /** Each view's angle in radians, counted from the start of the arc. */
  readonly angles: readonly number[];
  /** The views in order of angle. */
  readonly order: readonly number[];
  /** From the first source to the last, in radians. */
  readonly arc: number;
  readonly isFullCircle: boolean;
}

const FULL_CIRCLE = 2 * Math.PI;
/** A circle counts as closed when its widest gap is no more than this many average steps. */
const MAX_CLOSED_GAP_STEPS = 3;
/** The gap must also be smaller than this, however few the views are. */
const MAX_CLOSED_GAP = 30 * RADIANS_PER_DEGREE;

function fitRotationAxis(radii: readonly Vec3[]): Vec3 {
  const normals = radii.slice(1).map((radius, i) => cross(radii[i], radius));
  const longest = normals.reduce((a, b) => (norm(b) > norm(a) ? b : a), [0, 0, 0]);
  if (!(norm(longest) > 1e-6 * dot(radii[0], radii[0]))) {
    throw new InputError(createDiagnostic('cone-beam.no-rotation'));
  }
  const oriented = normals.map((normal) => scale(normal, Math.sign(dot(normal, longest))));
  return normalise(oriented.reduce(add));
}

export function fitTrajectory(cameras: readonly Camera[]): Trajectory {
  const centre = findIsocentre(cameras);
  const sources = cameras.map(getSourcePosition);
  const radii = sources.map((source) => subtract(source, centre));
  const axis = fitRotationAxis(radii);
  const [x, y] = createPerpendicularAxes(axis);
  const raw = radii.map((radius) => Math.atan2(dot(radius, y), dot(radius, x)));
  const sorted = [...raw].sort((a, b) => a - b);
  const gaps = sorted.map(
    (angle, i) => angle - (i > 0 ? sorted[i - 1] : sorted.at(-1)! - FULL_CIRCLE),
  );
  const widest = Math.max(...gaps);
  const start = sorted[gaps.indexOf(widest)];
  const angles = raw.map((angle) => (angle - start + FULL_CIRCLE) % FULL_CIRCLE);
  return {
    centre,
    axis,
    radiusMm: sources.reduce((sum, source) => sum + distance(source, centre), 0) / sources.length,
    angles,
    order: angles.map((_, view) => view).sort((a, b) => angles[a] - angles[b]),
    arc: FULL_CIRCLE - widest,
    isFullCircle:
      widest <= Math.min((MAX_CLOSED_GAP_STEPS * FULL_CIRCLE) / raw.length, MAX_CLOSED_GAP) + 1e-6,
  };
}

/** The angle between the acquired and the mirrored trajectory planes, from 0 to 90 degrees. */
export function computeXAngleDeg(axis: Vec3, normal: Vec3): number {
  const doubled = (2 * Math.asin(Math.min(1, Math.abs(dot(axis, normal))))) / RADIANS_PER_DEGREE;
  return Math.min(doubled, 180 - doubled);
}
