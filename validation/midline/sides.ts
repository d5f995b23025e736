// The traced surface against label maps of the two hemispheres.
import { countVoxels } from '@shared/geometry/grid';
import type { Volume } from '../../src-main/core/volume/volume';

/** The fraction of a map's labelled voxels that `sides`, on the same grid, puts on the other side. */
export function computeWrongSideFraction(sides: Volume, labels: Volume): number {
  let labelledCount = 0;
  let wrongCount = 0;
  for (let i = 0; i < countVoxels(labels); i++) {
    if (labels.data[i] === 0) continue;
    labelledCount++;
    if (labels.data[i] !== sides.data[i]) wrongCount++;
  }
  return wrongCount / labelledCount;
}
