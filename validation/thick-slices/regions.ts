import { fillHoles, keepLargestComponent } from '../../src-main/core/volume/components';
import { createMask } from '../../src-main/core/volume/masks';
import { dilate, erode } from '../../src-main/core/volume/morphology';
import type { Image, Mask } from '../../src-main/core/volume/volume';
import { percentile, sampleStratified } from '../../src-main/core/statistics';

const SOFT_TISSUE_HU = { low: -20, high: 100 };
/** Separates the brain from the scalp and the neck. */
const OPENING_MM = 8;

/** The soft tissue inside the skull, up to the first voxel that bone brightens past 100 HU. */
export function findCranialCavity(ct: Image): Mask {
  const soft = createMask(
    ct,
    (index) => ct.data[index] > SOFT_TISSUE_HU.low && ct.data[index] < SOFT_TISSUE_HU.high,
  );
  const core = keepLargestComponent(erode(soft, OPENING_MM));
  const reach = dilate(core, OPENING_MM + 2).data;
  return fillHoles(
    createMask(ct, (index) => reach[index] + soft.data[index] === 2),
    2,
  );
}

export function findHeadRegion(mr: Image): Mask {
  const level = 0.1 * percentile(sampleStratified(mr.data, 20_000), 0.99);
  return fillHoles(keepLargestComponent(createMask(mr, (index) => mr.data[index] > level)), 2);
}

export const intersectMasks = (a: Mask, b: Mask): Mask =>
  createMask(a, (index) => a.data[index] + b.data[index] === 2);
