// The findings of a head CT that do not start from the difference map.
import { getSpacingMm } from '@shared/geometry/grid';
import type { Plane } from '@shared/geometry/plane';
import { mean, median } from '../statistics';
import { createMaskFromIndices } from '../volume/masks';
import type { Volume } from '../volume/volume';
import { createCtCavity } from './ct-cavity';
import { listDenseRegions } from './dense-regions';
import { describeCtOutline, type CtOutline } from './describe';
import { findExtraAxialCollections } from './extra-axial';
import { gatherValues } from './mask-tools';
import type { MirrorPair } from './mirror-pair';
import type { Candidate } from './outlines';

/** With larger pixels, partial volume with bone cannot be told from blood. */
const MAX_PIXEL_MM = 2.1;

/** Regions with the density of acute blood, and collections along the skull. Only a CT of the head has any. */
export function findCtCandidates(volume: Volume, pair: MirrorPair, plane: Plane): Candidate[] {
  if (!pair.cavity?.data.includes(1) || !pair.searched.data.includes(1)) return [];
  if (median(getSpacingMm(volume)) > MAX_PIXEL_MM) return [];
  const cavity = createCtCavity(volume, pair.image, pair.cavity, plane);
  const { dense, light } = findExtraAxialCollections(cavity, pair.image);
  const collections = createMaskFromIndices(
    cavity.mask,
    dense.flatMap(({ indices }) => Array.from(indices)),
  );

  const denseOutlines = listDenseRegions(cavity, collections).map((indices): CtOutline => ({
    indices,
    sideCertain: true,
    pattern: mean(gatherValues(collections.data, indices)) > 0.5 ? 'extra-axial' : 'hyperdense',
  }));
  return [...denseOutlines, ...light].map((outline) =>
    describeCtOutline(cavity.image, plane, outline),
  );
}
