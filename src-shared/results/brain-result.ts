import type { Point } from '../geometry/affine';
import type { Plane } from '../geometry/plane';
import type { Quality } from '../diagnostics/quality';

export const BRAIN_METHODS = ['auto', 'classic'] as const;
export type BrainMethod = (typeof BRAIN_METHODS)[number];

/** The apparent contrast. Enhanced T1 counts as T1, and diffusion and PET count as FLAIR. */
export type BrainContrast = 'T1' | 'T2' | 'FLAIR' | 'CT';

/** The outputs of brain extraction. */
export const BRAIN_PRODUCTS = ['mask', 'stripped', 'mesh'] as const;
export type BrainProduct = (typeof BRAIN_PRODUCTS)[number];

/** The paper's four parameters, each as a multiple of the noise's standard deviation σ. */
export interface BrainParameters {
  /** K: diffusion smooths differences below this and keeps those above. */
  readonly diffusion: number;
  /** D1: the largest step between neighbours in the first growth. */
  readonly smoothStep: number;
  /** D2: the largest rise between neighbours in the second, downhill growth. */
  readonly uphillStep: number;
  /** Tcutoff: the second growth takes nothing darker. */
  readonly cutoff: number;
}

export const PAPER_PARAMETERS: BrainParameters = {
  diffusion: 2,
  smoothStep: 0.3,
  uphillStep: 0.3,
  cutoff: 5,
};

/** The largest value that each parameter may take. The smallest is 0. */
export const PARAMETER_LIMITS: BrainParameters = {
  diffusion: 20,
  smoothStep: 10,
  uphillStep: 10,
  cutoff: 100,
};

/** An absent option is measured, or has the paper's value. */
export interface BrainOptions extends Partial<BrainParameters> {
  readonly method?: BrainMethod;
  /** A point in the cerebral white matter. */
  readonly seed?: Point<'world'>;
  /** σ, in the scan's own values. */
  readonly noise?: number;
}

/** Whether any option controls the region growing. */
export const hasGrowthOptions = (options: BrainOptions): boolean =>
  options.method === 'classic' ||
  (['seed', 'noise', ...Object.keys(PAPER_PARAMETERS)] as (keyof BrainOptions)[]).some(
    (name) => options[name] !== undefined,
  );

export interface BrainResult {
  readonly method: BrainMethod;
  /** The contrast of the scan that was segmented. */
  readonly contrast: BrainContrast;
  /** The scan that the mask was found in, where it is another of the same study. */
  readonly reference?: string;
  /** The mask's volume: the brain with the fluid in its ventricles and sulci. */
  readonly volumeMl: number;
  /** The mask's two sides, with their halves of cerebellum and brainstem. */
  readonly hemispheres: { readonly leftMl: number; readonly rightMl: number };
  /** The sides meet at the traced midline, or at `plane` where that was given or none was traced. */
  readonly partedBy: 'midline' | 'plane';
  readonly plane: Plane;
  readonly seed: Point<'world'>;
  readonly noise: number;
  readonly parameters: BrainParameters;
  readonly quality: Quality;
}
