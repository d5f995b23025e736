// The emergency CTs of `lesions/`, with their model-labelled planes and shifts.
import { readFileSync } from 'node:fs';
import { composeAffines, createAffine, createPoseTransform } from '@shared/geometry/affine';
import { transformPlane, type Plane } from '@shared/geometry/plane';
import type { Volume } from '../../src-main/core/volume/volume';
import { getRealScanPath } from '../prerequisites';

export interface Patient {
  /** The file name within `lesions/`. */
  readonly scan: string;
  readonly plane: Plane;
  readonly shiftRightMm: number;
}

/** No setting of the midline was chosen on these. */
export const HELD_OUT_PATIENTS = ['ct-58d2ebfa', 'ct-87385103', 'ct-ab1ba874'];

export function readPatients(): Patient[] {
  const entries = JSON.parse(
    readFileSync(getRealScanPath('lesions/reference.json'), 'utf8'),
  ) as Partial<Patient>[];
  return entries.filter((entry): entry is Patient => entry.shiftRightMm !== undefined);
}

/** The plane, rotated by 2° about its point in each of four directions. */
export const perturbPlane = (plane: Plane): Plane[] =>
  [{ yawDeg: 2 }, { yawDeg: -2 }, { rollDeg: 2 }, { rollDeg: -2 }].map((pose) =>
    transformPlane(createPoseTransform<'world'>(pose, plane.point), plane),
  );

export const mirrorVolume = (volume: Volume): Volume => ({
  ...volume,
  affine: composeAffines(
    createAffine<'world', 'world'>([-1, 0, 0], [0, 1, 0], [0, 0, 1]),
    volume.affine,
  ),
});
