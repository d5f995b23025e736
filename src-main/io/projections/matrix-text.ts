import { type Camera } from '../../core/cone-beam/camera';

/** The tokens between spaces, brackets, commas and semicolons, as numbers. A word becomes NaN. */
export const parseMatrixNumbers = (text: string): number[] =>
  (text.match(/[^\s[\],;]+/g) ?? []).map(Number);

/** `[a b c d; e f g h; i j k l]`, with every digit. */
export const formatBracketedMatrix = (camera: Camera): string =>
  `[${[0, 1, 2].map((row) => camera[row].join(' ')).join('; ')}]`;
