import type { Midline } from '../../src-main/core/midline/find-midline';
import { mean } from '../../src-main/core/statistics';
import type { Cell } from '../manual';
import { getSignedShiftMm } from './detect-midline';

export const formatMeanAndMax = (values: number[], digits: number, unit: string): string =>
  [mean(values), Math.max(...values)].map((value) => value.toFixed(digits)).join(', ') + unit;

export interface ShiftTrial {
  readonly errorMm: number;
  readonly isOk: boolean;
  readonly isWithinUncertainty: boolean;
}

export function compareShift({ shift, quality }: Midline, expectedMm: number): ShiftTrial {
  const errorMm = Math.abs(getSignedShiftMm(shift) - expectedMm);
  const isWithinUncertainty = shift !== undefined && errorMm <= shift.uncertaintyMm;
  return { errorMm, isOk: quality.verdict === 'ok', isWithinUncertainty };
}

export const listTrialColumns = (toleranceMm: number): string[] => [
  'Cases',
  'Error',
  'Within the uncertainty',
  '`ok`',
  `\`ok\` but over ${toleranceMm} mm off`,
];

export const summariseTrials = (trials: readonly ShiftTrial[], toleranceMm: number): Cell[] => [
  trials.length,
  formatMeanAndMax(
    trials.map(({ errorMm }) => errorMm),
    1,
    ' mm',
  ),
  trials.filter(({ isWithinUncertainty }) => isWithinUncertainty).length,
  trials.filter(({ isOk }) => isOk).length,
  trials.filter(({ isOk, errorMm }) => isOk && !(errorMm <= toleranceMm)).length,
];
