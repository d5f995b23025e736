import {
  transformPoint,
  composeAffines,
  createTranslation,
  type Affine,
  type Point,
} from './affine';
import { createReflection, createPlaneAlignment, type Plane } from './plane';

/** The parameters of an alignment transform. They do not depend on the scan that is aligned. */
export interface Alignment {
  readonly plane: Plane;
  /** Positive lifts the nose. */
  readonly pitchDeg?: number;
  /** This point is mapped to y = z = 0. The plane remains x = 0. */
  readonly origin?: Point<'world'>;
  /** Reflects the result in x = 0. */
  readonly mirrored?: boolean;
}

const LEFT_RIGHT_REFLECTION = createReflection<'aligned'>({ normal: [1, 0, 0], point: [0, 0, 0] });

type AlignedFromWorld = Affine<'world', 'aligned'>;

function moveOrigin(rotation: AlignedFromWorld, origin: Point<'world'>): AlignedFromWorld {
  const [, y, z] = transformPoint(rotation, origin);
  return composeAffines(createTranslation<'aligned'>([0, -y, -z]), rotation);
}

export function computeAlignmentTransform({
  plane,
  pitchDeg,
  origin,
  mirrored,
}: Alignment): AlignedFromWorld {
  const rotation = createPlaneAlignment(plane, pitchDeg);
  const transform = origin ? moveOrigin(rotation, origin) : rotation;
  return mirrored ? composeAffines(LEFT_RIGHT_REFLECTION, transform) : transform;
}
