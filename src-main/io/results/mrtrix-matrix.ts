import { invertAffine, type Affine, type Space } from '@shared/geometry/affine';

/** For `mrtransform -linear`: a 4×4 matrix in RAS, from output points to source points. */
export const formatMrtrixMatrix = (outputFromSource: Affine<'world', Space>): string =>
  invertAffine(outputFromSource)
    .map((row) => `${row.join(' ')}\n`)
    .join('');
