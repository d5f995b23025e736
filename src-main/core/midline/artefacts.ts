// Metal, catheters, calcifications and air in CT. Each is symmetric about its own centre and has far
// more contrast than the septum, so it would attract the trace.
import { runKernel } from '../../kernels/parallel';
import { modifyInScratch, type Scratch } from '../../kernels/scratch';
import { smoothInPlace } from '../volume/smooth';
import { createVolume, type Image } from '../volume/volume';
import { CEREBRUM, SKULL_BASE_Z } from './anatomy';
import { CELL_COUNT, getCellDepthMm, getCellsInside, getCellZ } from './cells';

/** Brain, fluid and blood lie within this range. */
const MIN_TISSUE_HU = -30;
const MAX_TISSUE_HU = 100;
/** Air causes no streaks, so its excess is limited to this. */
const MAX_AIR_EXCESS_HU = 60;
/** With this blur and threshold, the mask extends about 3 mm from a catheter and 6 mm from metal. */
const BLUR_MM = 2;
const MASK_THRESHOLD_HU = 20;
/** Nearer the vault, dense voxels are the skull. */
const MIN_DEPTH_MM = 10;

/** How far each voxel lies outside the range of tissue, blurred so that denser objects reach further. */
export function computeArtefactStrength(scratch: Scratch, ct: Image): Image {
  const excessHu = createVolume(ct, scratch.copy(Float32Array, ct.data));
  const limits = [MIN_TISSUE_HU, MAX_TISSUE_HU, MAX_AIR_EXCESS_HU] as const;
  runKernel(
    'measureRangeExcess',
    Math.ceil(ct.data.length / 4),
    excessHu.data.byteOffset,
    ...limits,
  );
  smoothInPlace(excessHu, BLUR_MM);
  return excessHu;
}

/**
 * Replaces each masked run of layers in `values` by linear interpolation between its two neighbours,
 * which adds no ridge. `strength` is on the same grid. Returns the mask of the replaced samples. A
 * run that reaches either end of the slab is the skull.
 */
export function inpaintArtefacts(values: Float32Array, strength: Float32Array): Uint8Array {
  const cells = getCellsInside(CEREBRUM).filter(
    (cell) => getCellZ(cell) >= SKULL_BASE_Z && getCellDepthMm(cell) >= MIN_DEPTH_MM,
  );
  return modifyInScratch(values, (address, scratch) => {
    const mask = scratch.allocate(Uint8Array, values.length).fill(0);
    const slab = [address, CELL_COUNT, values.length / CELL_COUNT] as const;
    const masking = [scratch.getReadableAddress(strength), MASK_THRESHOLD_HU] as const;
    const cellList = scratch.copy(Int32Array, cells).byteOffset;
    runKernel(
      'interpolateMaskedRuns',
      cells.length,
      cellList,
      ...slab,
      ...masking,
      mask.byteOffset,
    );
    return mask.slice();
  });
}
