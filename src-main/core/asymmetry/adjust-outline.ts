// Changes the extent of one finding in a label map.
import { invertAffine, transformPoint } from '@shared/geometry/affine';
import { unravelIndex } from '@shared/geometry/grid';
import { add } from '@shared/geometry/vector';
import { computeMaskBox, cropVolume, expandBox } from '../volume/boxes';
import { dilate, erode } from '../volume/morphology';
import { createVolume, type Mask } from '../volume/volume';
import type { OutlineLabels } from './outlines';

/** The voxels of `label`, dilated by `marginMm` or eroded if that is negative, in a cropped mask. */
export function createOutlineMask(outlines: OutlineLabels, label: number, marginMm = 0): Mask {
  const { data } = outlines;
  const fullMask = createVolume(outlines, new Uint8Array(data.length));
  for (let index = data.indexOf(label); index >= 0; index = data.indexOf(label, index + 1))
    fullMask.data[index] = 1;
  // The box includes at least one background voxel around the result.
  const box = expandBox(outlines, computeMaskBox(fullMask), Math.max(0, marginMm) + 1e-3);
  const mask = cropVolume(fullMask, box);
  if (marginMm === 0) return mask;
  return marginMm > 0 ? dilate(mask, marginMm) : erode(mask, -marginMm);
}

/** The indices in `outlines` of the voxels of a mask from `createOutlineMask`. */
export function listOutlineVoxels(outlines: OutlineLabels, mask: Mask): number[] {
  const offset = transformPoint(
    invertAffine(outlines.affine),
    transformPoint(mask.affine, [0, 0, 0]),
  );
  const [columnCount, rowCount] = outlines.shape;
  const indices: number[] = [];
  mask.data.forEach((isInside, index) => {
    if (!isInside) return;
    const [x, y, z] = add(unravelIndex(mask, index), offset).map(Math.round);
    indices.push(x + columnCount * (y + rowCount * z));
  });
  return indices;
}
