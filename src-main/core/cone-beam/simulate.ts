import type { ViewPose } from '@shared/results/cone-beam';
import {
  composeAffines,
  createPoseTransform,
  createTranslation,
  type Affine,
} from '@shared/geometry/affine';
import { getGridCentre } from '@shared/geometry/grid';
import { RADIANS_PER_DEGREE, scale, type Vec3 } from '@shared/geometry/vector';
import { ignoreProgress, type Progress } from '@shared/progress';
import { createSeededRandom, type Random } from '../random';
import { createCamera, withPixelGrid, type Camera } from './camera';
import { ZERO_POSE, applyPosesToCameras } from './poses';
import { transformBalls } from './phantom';
import type { Projections } from './projections';
import { computeProjections, type ProjectionSubject } from './projector';

/** A circular scan about z, in LPS millimetres, with the subject's middle at the isocentre. */
export interface ScanProtocol {
  readonly views: number;
  /** A step between views is the arc over their number, so 360 does not repeat the first view. */
  readonly arcDeg: number;
  readonly width: number;
  readonly height: number;
  readonly pixelMm: number;
  readonly sourceToAxisMm: number;
  readonly sourceToDetectorMm: number;
  /** The angle between the subject's plane x = 0 and the scan's axis: a turn about y. */
  readonly tiltDeg: number;
  /** A rotation about the scan's axis, after the tilt. */
  readonly yawDeg: number;
  readonly shiftMm: Vec3;
  /** Photons that reach a pixel through air. Without it there is no noise. */
  readonly photons?: number;
  /** The maximum translation along, and rotation about, each axis. */
  readonly motionMm: number;
  readonly motionDeg: number;
  readonly seed: number;
}

export const DEFAULT_PROTOCOL: ScanProtocol = {
  views: 124,
  arcDeg: 200,
  width: 256,
  height: 256,
  pixelMm: 2,
  sourceToAxisMm: 750,
  sourceToDetectorMm: 1200,
  tiltDeg: 30,
  yawDeg: 0,
  shiftMm: [0, 0, 0],
  motionMm: 0,
  motionDeg: 0,
  seed: 1,
};

export interface Simulation {
  /** With the nominal cameras, which do not include the motion. */
  readonly projections: Projections;
  readonly poses: readonly ViewPose[];
  /** Takes the subject's own coordinates to the scanner's. */
  readonly placement: Affine<'world', 'world'>;
}

/** The range of each random curve's sine waves, in periods over the scan. */
const MIN_WAVE_PERIODS = 0.5;
const MAX_WAVE_PERIODS = 2.5;
const WAVES = 3;

export function createCircularCameras(protocol: ScanProtocol): Camera[] {
  const focal = protocol.sourceToDetectorMm / protocol.pixelMm;
  const corner = [(1 - protocol.width) / 2, (1 - protocol.height) / 2];
  return Array.from({ length: protocol.views }, (_, view) => {
    const angle = ((view * protocol.arcDeg) / protocol.views) * RADIANS_PER_DEGREE;
    const cos = Math.cos(angle);
    const sin = Math.sin(angle);
    const across = [focal * sin, focal * cos, 0, 0];
    const values = [...across, 0, 0, -focal, 0, -cos, sin, 0, protocol.sourceToAxisMm];
    return withPixelGrid(createCamera(values), corner);
  });
}

/** A smooth curve with a mean of zero that reaches ±1. */
function createRandomCurve(views: number, random: Random): number[] {
  const waves = Array.from({ length: WAVES }, () => ({
    periods: MIN_WAVE_PERIODS + (MAX_WAVE_PERIODS - MIN_WAVE_PERIODS) * random.uniform(),
    phase: random.uniform(),
  }));
  const curve = Array.from({ length: views }, (_, view) =>
    waves.reduce(
      (sum, { periods, phase }) =>
        sum + Math.sin(2 * Math.PI * ((periods * view) / views + phase)) / periods,
      0,
    ),
  );
  const mean = curve.reduce((a, b) => a + b) / views;
  const largest = Math.max(...curve.map((value) => Math.abs(value - mean))) || 1;
  return curve.map((value) => (value - mean) / largest);
}

export function createRandomMotion({ views, motionMm, motionDeg, seed }: ScanProtocol): ViewPose[] {
  const random = createSeededRandom(seed);
  const curves = ZERO_POSE.map(() => createRandomCurve(views, random));
  return Array.from({ length: views }, (_, view) =>
    curves.map((curve, i) => curve[view] * (i < 3 ? motionMm : motionDeg)),
  );
}

/** Counting noise, in the normal approximation to Poisson's. */
function addNoise(view: Float32Array, photons: number, random: Random): void {
  for (let i = 0; i < view.length; i++) {
    const expected = photons * Math.exp(-view[i]);
    view[i] = Math.log(photons / Math.max(1, expected + Math.sqrt(expected) * random.normal()));
  }
}

export function simulateProjections(
  subject: ProjectionSubject,
  protocol: ScanProtocol,
  progress: Progress = ignoreProgress,
  poses: readonly ViewPose[] = createRandomMotion(protocol),
): Simulation {
  const { width, height, tiltDeg: rollDeg, yawDeg, shiftMm, photons } = protocol;
  const middle: Vec3 = 'data' in subject ? getGridCentre(subject) : [0, 0, 0];
  const placement = composeAffines(
    createPoseTransform<'world'>({ rollDeg, yawDeg, shiftMm }),
    createTranslation<'world'>(scale(middle, -1)),
  );
  const placed =
    'data' in subject
      ? { ...subject, affine: composeAffines(placement, subject.affine) }
      : transformBalls(placement, subject);
  const cameras = createCircularCameras(protocol);
  const views = computeProjections(
    placed,
    applyPosesToCameras(cameras, poses, [0, 0, 0]),
    protocol,
    (view) => progress('Projecting', view / cameras.length),
  );
  const random = createSeededRandom(protocol.seed + 1);
  if (photons) for (const view of views) addNoise(view, photons, random);
  return {
    projections: { width, height, cameras, view: (index) => views[index] },
    poses,
    placement,
  };
}
