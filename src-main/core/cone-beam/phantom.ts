import { transformPoint, transformVector, type Affine } from '@shared/geometry/affine';
import type { Vec3 } from '@shared/geometry/vector';

/** Linear attenuation of water at about 70 keV. */
export const WATER_PER_MM = 0.02;

export interface PhantomBall {
  readonly centre: Vec3;
  readonly radiusMm: number;
  readonly attenuationPerMm: number;
  /** For a half sphere, the direction from its flat face to its pole. */
  readonly pole?: Vec3;
}

/** Placed so that x = 0 is the only plane of symmetry. */
const ONE_SIDE: readonly PhantomBall[] = [
  { centre: [9, 4, -3], radiusMm: 46, attenuationPerMm: WATER_PER_MM, pole: [1, 0, 0] },
  { centre: [34, -54, 20], radiusMm: 11, attenuationPerMm: 3 * WATER_PER_MM },
  { centre: [22, 30, 54], radiusMm: 8, attenuationPerMm: 4 * WATER_PER_MM },
];

const reflectX = ([x, y, z]: Vec3): Vec3 => [-x, y, z];

/** Four small balls and two half spheres, after Preuhs and others (2018), who give no sizes. */
export const PHANTOM: readonly PhantomBall[] = ONE_SIDE.flatMap((ball) => [
  ball,
  { ...ball, centre: reflectX(ball.centre), pole: ball.pole && reflectX(ball.pole) },
]);

export const transformBalls = (rigid: Affine, balls: readonly PhantomBall[]): PhantomBall[] =>
  balls.map((ball) => ({
    ...ball,
    centre: transformPoint(rigid, ball.centre),
    pole: ball.pole && transformVector(rigid, ball.pole),
  }));
