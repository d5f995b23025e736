// After a craniectomy no bone separates the brain from the scalp, and both have the same density.
import { runKernel } from '../../kernels/parallel';
import { modifyInScratch } from '../../kernels/scratch';
import { fillHoles } from '../volume/components';
import { AIR_HOUNSFIELD } from '../volume/hounsfield';
import { selectVoxels } from '../volume/select-voxels';
import { closeMask, erode } from '../volume/morphology';
import { createVolume, type Image } from '../volume/volume';

/** Several times the area of the foramen magnum and all other openings of an intact skull. */
export const MIN_SKULL_DEFECT_CM2 = 30;
/** More than a bilateral craniectomy. A mask with more boneless surface has leaked. */
export const MAX_SKULL_DEFECT_CM2 = 300;
/** A typical scalp flap. More would cut into the cortex under a sunken flap. */
const SCALP_THICKNESS_MM = 8;
const SKIN_HOUNSFIELD = -400;
/** Closes the nose, the sinuses and the ear canals, whose air is not outside the skin. */
const AIRWAY_RADIUS_MM = 9;

export const isSkullDefect = (bonelessAreaCm2: number | undefined): boolean =>
  bonelessAreaCm2 !== undefined &&
  bonelessAreaCm2 > MIN_SKULL_DEFECT_CM2 &&
  bonelessAreaCm2 <= MAX_SKULL_DEFECT_CM2;

/** Replaces the layer under the skin with air. An intact skull keeps the brain below that layer. */
export function removeScalp(hounsfield: Image, inView: Uint8Array): Image {
  const air = selectVoxels(
    hounsfield,
    { inside: inView },
    { values: hounsfield.data, atMost: SKIN_HOUNSFIELD },
  );
  const tissue = selectVoxels(hounsfield, { outside: air.data });
  const underScalp = erode(fillHoles(closeMask(tissue, AIRWAY_RADIUS_MM)), SCALP_THICKNESS_MM).data;
  const data = hounsfield.data.slice();
  modifyInScratch(data, (address, scratch) => {
    const mask = scratch.copy(Uint8Array, underScalp).byteOffset;
    runKernel('replaceUnmaskedValues', Math.ceil(data.length / 4), address, mask, AIR_HOUNSFIELD);
  });
  return createVolume(hounsfield, data);
}
