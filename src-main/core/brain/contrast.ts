import type { BrainContrast } from '@shared/results/brain-result';
import { median, percentile } from '../statistics';
import type { Image } from '../volume/volume';
import { MAX_FLUID_T1 } from './atlas';

/** In T1 even the brighter cortex is no brighter than white matter. In FLAIR it is. */
const MAX_T1_CORTEX = 1.02;
/** A young brain's ventricles fill little more than this fraction of the template's. */
const MIN_FLUID_FRACTION = 0.1;

/**
 * Returns the signal of fluid if it is brighter than tissue. The template's fluid covers both fluid
 * and tissue in a scan, so fluid is the tail of those values that lies further from the tissue's
 * signal.
 */
export function measureBrightFluid(
  { data }: Image,
  t1: Float32Array,
  deep: readonly number[],
): number | undefined {
  const tissue = median(deep.map((i) => data[i]));
  const values = deep.filter((i) => t1[i] < MAX_FLUID_T1).map((i) => data[i]);
  const [dark, bright] = [MIN_FLUID_FRACTION, 1 - MIN_FLUID_FRACTION].map((fraction) =>
    percentile(values, fraction),
  );
  return bright * dark > tissue ** 2 ? bright : undefined;
}

/** Classifies an MR scan by its values in the template's cortex, with white matter at 1. */
export function classifyMrContrast(
  cortex: readonly number[],
  fluid: number | undefined,
): BrainContrast {
  if (fluid !== undefined) return 'T2';
  return percentile(cortex, 0.75) > MAX_T1_CORTEX ? 'FLAIR' : 'T1';
}

/** The signal halfway between cortex and bright fluid. */
export const getFluidThreshold = ({
  grey,
  fluid = Infinity,
}: {
  grey: number;
  fluid?: number;
}): number => (grey + fluid) / 2;
