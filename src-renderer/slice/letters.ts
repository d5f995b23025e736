import type { Vec3 } from '@shared/geometry/vector';

const LETTERS = ['LR', 'PA', 'IS'];

/** A second letter appears once a direction leans about 20° towards it. */
const MIN_SECOND_LETTER_COMPONENT = 0.35;

/** The side of the patient that an RAS unit direction points to, such as "L" or "LA". */
export const getDirectionLetters = (direction: Vec3): string =>
  [0, 1, 2]
    .filter((axis) => Math.abs(direction[axis]) > MIN_SECOND_LETTER_COMPONENT)
    .sort((a, b) => Math.abs(direction[b]) - Math.abs(direction[a]))
    .map((axis) => getAxisLetter(axis, direction[axis]))
    .join('');

export const getAxisLetter = (axis: number, sign: number): string =>
  LETTERS[axis][sign < 0 ? 0 : 1];
