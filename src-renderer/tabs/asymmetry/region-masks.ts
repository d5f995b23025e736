import type { RegionsResponse } from '@shared/api/regions';
import { transformPoint, type Point } from '@shared/geometry/affine';
import { unravelIndex } from '@shared/geometry/grid';
import { TEMPLATE_REGIONS } from '@shared/results/region-labels';
import type { Side } from '@shared/results/midline-result';
import type { Voxels } from '../../slice/voxels';
import { COLOURS } from '../../theme/colours';

export const SIDE_COLOURS = { left: COLOURS.blue, right: COLOURS.orange } as const;

export interface RegionMask {
  readonly side: Side;
  readonly volume: Voxels;
  /** A point inside the region, in its median slice. Absent if the region is out of view. */
  readonly point?: Point<'world'>;
}

/** The left and the right mask of the template region called `name`. */
export function createRegionMasks(
  { shape, affine, data: labels }: NonNullable<RegionsResponse['labels']>,
  name: string,
): RegionMask[] {
  const region = TEMPLATE_REGIONS.find((candidate) => candidate.name === name)!;
  return (['left', 'right'] as const).map((side) => {
    const sideLabels = new Set(region[side]);
    const volume = { shape, affine, data: new Uint8Array(labels.length) };
    const indices: number[] = [];
    for (let index = 0; index < labels.length; index++) {
      if (labels[index] === 0 || !sideLabels.has(labels[index])) continue;
      volume.data[index] = 1;
      indices.push(index);
    }
    const medianIndex = indices.at(indices.length >> 1);
    const point =
      medianIndex === undefined
        ? undefined
        : transformPoint(affine, unravelIndex(volume, medianIndex));
    return { side, volume, point };
  });
}
