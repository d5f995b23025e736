/** What a user can request. `auto`, the default, is chosen by the scan's kind and slice spacing. */
export const INTERPOLATIONS = ['auto', 'cubic', 'linear', 'nearest'] as const;
export type Interpolation = (typeof INTERPOLATIONS)[number];
