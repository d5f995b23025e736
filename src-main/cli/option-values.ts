import { InvalidArgumentError } from 'commander';
import type { Vec3 } from '@shared/geometry/vector';

const toNumber = (text: string): number => (text.trim() === '' ? NaN : Number(text));

export function parseNumber(text: string): number {
  if (!Number.isFinite(toNumber(text))) throw new InvalidArgumentError('Expected a number.');
  return toNumber(text);
}

export const createRangeParser =
  (min: number, max: number) =>
  (text: string): number => {
    const value = toNumber(text);
    if (value >= min && value <= max) return value;
    throw new InvalidArgumentError(`Expected a number from ${min} to ${max}.`);
  };

export const createIntegerParser =
  (min: number, max: number) =>
  (text: string): number => {
    const value = toNumber(text);
    if (Number.isInteger(value) && value >= min && value <= max) return value;
    throw new InvalidArgumentError(`Expected an integer from ${min} to ${max}.`);
  };

export function parseVector(text: string): Vec3 {
  const values = text.split(',').map(toNumber);
  if (values.length === 3 && values.every(Number.isFinite)) {
    return [values[0], values[1], values[2]];
  }
  throw new InvalidArgumentError('Expected three comma-separated numbers, such as 12,-30.5,4.');
}

export const parseLabelNumber = createIntegerParser(1, 2 ** 32);

/** For an option that may be given several times. */
export const createListParser =
  <Value>(parse: (text: string) => Value) =>
  (text: string, previous: Value[] = []): Value[] => [...previous, parse(text)];
