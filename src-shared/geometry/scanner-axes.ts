import { createAffine, type Affine } from './affine';
import { vec3, type Vec3 } from './vector';

const OPPOSITE_DIRECTIONS = ['LR', 'PA', 'SI'];
const AXIS_ORDERS = [
  [0, 1, 2],
  [0, 2, 1],
  [1, 0, 2],
  [1, 2, 0],
  [2, 0, 1],
  [2, 1, 0],
];

/** All 48 codes, starting with LPS. */
export const AXIS_CODES = AXIS_ORDERS.flatMap((order) =>
  order.reduce(
    (codes, axis) =>
      codes.flatMap((code) => [...OPPOSITE_DIRECTIONS[axis]].map((letter) => code + letter)),
    [''],
  ),
);

export interface AxesOption {
  /** Where the matrices' x, y and z point on the patient. The default is LPS, as in ITK. */
  readonly axes?: string;
}

export function getRasFromScanner({ axes = 'LPS' }: AxesOption): Affine<'world', 'world'> {
  const getDirection = (letter: string): Vec3 =>
    vec3((i) => Number(letter === 'RAS'[i]) - Number(letter === 'LPI'[i]));
  return createAffine(getDirection(axes[0]), getDirection(axes[1]), getDirection(axes[2]));
}
