import { getSpacingMm } from '@shared/geometry/grid';
import type { Plane } from '@shared/geometry/plane';
import { HOUNSFIELD_PER_PERCENT } from '@shared/results/asymmetry-result';
import type { OutlinedTerritory } from '../regions/darker-territories';
import { resample } from '../resample/resample';
import { downsample } from '../volume/downsample';
import { listMaskIndices } from '../volume/masks';
import { closeMask } from '../volume/morphology';
import type { Volume } from '../volume/volume';
import { describeCtOutline } from './describe';
import type { Candidate } from './outlines';

/** A territory is measured in parenchyma alone. Its outline also includes the sulci. */
const CLOSING_MM = 4;

/** A territory of a CT that is a few HU darker than the other side, as a candidate finding. */
export function describeTerritory(
  ct: Volume,
  plane: Plane,
  { mask, differenceHu, sideCertain }: OutlinedTerritory,
): Candidate {
  const hounsfield = resample(downsample(ct, getSpacingMm(mask)[0]), mask, {
    interpolation: 'linear',
  });
  const { finding } = describeCtOutline(hounsfield, plane, {
    indices: listMaskIndices(mask),
    sideCertain,
    pattern: 'territory',
  });
  // The registration matches the sides better than the reflection, so its difference is kept.
  return {
    finding: {
      ...finding,
      appearance: 'darker',
      mirrorValue: finding.value - differenceHu,
      differenceHu,
      differencePercent: differenceHu / HOUNSFIELD_PER_PERCENT,
    },
    mask: closeMask(mask, CLOSING_MM),
  };
}
